// Traces a wish for a term back to one decision, and a value that may grant it.
#pragma once

#include "local/state/state.hpp"

namespace maxrpc::local {

// It follows one random way down, as in propagation-based local search (Niemetz, Preiner and Biere,
// 2016). A variable that the move on trial has changed is left alone, unless it is wide and is to
// go further the same way.
class Tracer {
 public:
  struct Target {
    int variable;
    Value value;
  };

  Tracer(State& state, Random& random) : state_(state), cells_(state.evaluation), random_(random) {}

  std::optional<Target> lower(int cell, Value most);
  std::uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  using Kind = Evaluation::Kind;
  // An empty range asks for any other value. A cell of -1 is a dead end.
  struct Request {
    int cell;
    Range range;
  };

  Request pass_down(Request request);
  Range totals_for(int cell, Range wanted);
  Request to_a_summand(int cell, Range totals);
  Request to_an_index(int cell, Range wanted);
  Request to_an_extreme(int cell, Range wanted);
  Request to_an_item(int cell, Range wanted);
  Request to_a_factor(int cell, Range wanted);
  Request to_an_operand(int cell);
  Request to_any_input(int cell);
  std::optional<Target> grant(Request request);

  // The values that a cell may get, as far as is known without going further down.
  Range reach_of(int cell) const;
  Value sample(int cell);

  State& state_;
  const Evaluation& cells_;
  Random& random_;
  std::uint64_t work_ = 0;
};

constexpr Value kMostNarrowChoices = 64;  // A variable with more is wide: a time or an amount.

}  // namespace maxrpc::local
