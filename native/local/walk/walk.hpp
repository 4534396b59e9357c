// A walk from assignment to assignment, by annealing on the cost plus the weighted violations.
#pragma once

#include "local/walk/best.hpp"
#include "local/walk/cooling.hpp"
#include "local/walk/moves.hpp"
#include "local/walk/weights.hpp"

namespace maxrpc::local {

// Until it has a solution, and if the cost is a bottleneck, it heeds only the violations. It then
// stays cool, and leaves a local minimum by the weights alone.
class Walk {
 public:
  Walk(const Terms& terms, const Formulation& model, std::span<const Family> families,
       Assignment first, std::span<const std::vector<Value>> counterexamples, Random& random,
       Clock& clock);
  Walk(const Walk&) = delete;

  Assignment& assignment() { return state_.assignment; }
  // It has a value for each decision.
  void note_solution(std::span<const Value> values, Value cost);
  // Returns whether it has violated fewer constraints than ever, while it knows of no solution.
  bool run(std::uint64_t work);
  // Whether it has found a better solution, or a first, since it was last asked.
  bool take_the_news() { return std::exchange(has_improved_, false); }
  const std::vector<Value>& best() const { return best_.values(); }
  // That, as the orderings want it and with the pushed variables, unless it is then no solution of
  // the same cost.
  std::optional<std::vector<Value>> sorted_solution();

 private:
  bool can_heed_the_cost() const {
    return model_.cost >= 0 && !model_.is_a_bottleneck && best_.exists();
  }
  void start_a_round();
  void measure_some_moves();
  void try_a_move();
  void adapt();

  void go_to(std::span<const Value> values);
  void take_times_as_priorities();
  void demand_less_than(Value cost);
  void commit();
  void note_the_state();
  bool is_evaluated_aright() const;

  const Terms& terms_;
  const Formulation& model_;
  Random& random_;
  Clock& clock_;
  Orderings orderings_;
  State state_;
  Moves moves_;
  Weights weights_;
  Cooling cooling_;
  Best best_;

  double temperature_ = 0;
  std::size_t moves_left_ = 0, periods_ = 0;  // It adapts after each period of some moves.
  std::size_t periods_astray_ = 0, fewest_violated_ = -1;
  bool heeds_the_cost_ = false, has_been_feasible_ = false, has_improved_ = false;
};

}  // namespace maxrpc::local
