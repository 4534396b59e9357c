// The value of an expression in many cells at once.
//
// A cell is in doubt if solvers may differ on any part of the expression there.
#pragma once

#include <span>

#include "filter/expression.hpp"

namespace maxrpc::relaxations {

// A number in each cell.
struct Lane {
  const Value* values;  // Null if `value` is in them all.
  Value value;
  Value reach;  // No magnitude is larger. While that is small, overflow needs no checking.

  static Lane all(Value value) { return {nullptr, value, std::abs(value)}; }
  static Lane each(std::span<const Value> values);
  Lane from(std::size_t cell) const { return {values ? values + cell : nullptr, value, reach}; }
  Value operator[](std::size_t cell) const { return values ? values[cell] : value; }
};

class Evaluation {
 public:
  static constexpr std::size_t kMostCells = 512;

  // The result, and `doubts`, are valid until the next call.
  Lane run(const Expression& expression, bool is_truth, std::span<const Lane> variables,
           std::size_t cells);
  bool has_doubts() const { return !doubts_.empty(); }
  bool is_in_doubt(std::size_t cell) const { return has_doubts() && doubts_[cell]; }

 private:
  // Each may write to the buffers from `slot` on, and leaves its result in the first if in any.
  Lane number(const Expression& expression, std::size_t slot);
  Lane truth(const Expression& expression, std::size_t slot);
  Lane comparison(const Expression& expression, std::size_t slot);
  Lane equivalence(const Expression& expression, std::size_t slot);
  Lane combined(Operator name, Lane a, Lane b, std::size_t slot);

  template <class Function>
  Lane mapped(Lane a, Lane b, std::size_t slot, Value reach, Function function);
  template <class Function>
  Lane checked(Lane a, Lane b, std::size_t slot, WideValue reach, Function function);
  template <class Test>
  void doubt_where(Lane a, Lane b, Test test);

  std::span<const Lane> variables_;
  std::size_t cells_ = 0;
  std::deque<Numbers> buffers_;
  std::vector<char> doubts_;
};

}  // namespace maxrpc::relaxations
