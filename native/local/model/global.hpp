// What local search needs of a global constraint, or of any other term that has a state.
#pragma once

#include <memory>
#include <optional>

#include "basics/random.hpp"
#include "local/model/set.hpp"

namespace maxrpc::local {

// An operand should be in a range or, if that is empty, have any other value.
struct Wish {
  int place;
  Range range{1, 0};
};

// It follows the values of one term's operands. A change is undone by making its opposite.
class Invariant {
 public:
  virtual ~Invariant() = default;

  // Once all operands have their first values.
  virtual void start() {}
  // These two add what they have taken to `work`.
  virtual void note_change(int /*place*/, Value /*before*/) {}
  virtual Value value() = 0;
  // For one that has several results, after `value`.
  virtual Value output(int) const { return 0; }
  // A change that may lower its value, or that output.
  virtual Wish wish(Random& random, int /*output*/) { return {random.below(operands.size())}; }

  std::vector<Value> operands;
  std::uint64_t work = 0;
};

// What is constant about it. Terms may share one. They know the bounds of their operands.
class Global {
 public:
  virtual ~Global() = default;

  virtual std::unique_ptr<Invariant> make(std::span<const Range> bounds) const = 0;
  virtual WideValue most(std::span<const Range> bounds) const { return Value(bounds.size()); }
  // With no more combinations of values than this, it is better looked up.
  virtual std::size_t most_cells() const { return 0; }
  // Its value for each of those, with the last operand changing fastest.
  virtual std::vector<Value> tabulate(std::span<const Range> bounds) const;
};

using GlobalPointer = std::shared_ptr<const Global>;

}  // namespace maxrpc::local
