// Globals that count how often each value is taken.
#pragma once

#include <map>

#include "local/model/global.hpp"

namespace maxrpc::local {

// `allDifferent` and `cardinality`: by how much all the counts are outside their limits.
struct Occurrences : Global {
  Occurrences(std::map<Value, Range> own_limits, Value most_of_others)
      : limits(std::move(own_limits)), others{0, most_of_others} {}

  Range limits_of(Value value) const {
    const auto own = limits.find(value);
    return own == limits.end() ? others : own->second;
  }
  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;
  WideValue most(std::span<const Range> bounds) const override;

  const std::map<Value, Range> limits;
  const Range others;
};

// The state of `Occurrences`, which moves consult so as to keep it.
class Counts : public Invariant {
 public:
  virtual bool has_room_for(Value value) = 0;
  virtual bool can_spare(Value value) = 0;
  // The place of an operand with that value, or -1.
  virtual int any_holder(Value value, Random& random) = 0;
};

// The number of distinct values. If it has a limit, that is its last operand, and it is how many
// items would have to change to meet that.
struct Distinct : Global {
  Distinct(std::vector<Value> own_exceptions, bool is_limited)
      : exceptions(std::move(own_exceptions)), has_a_limit(is_limited) {}

  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;

  const std::vector<Value> exceptions;
  const bool has_a_limit;
};

}  // namespace maxrpc::local
