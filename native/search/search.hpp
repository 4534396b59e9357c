// Backtracking search with two-way branching, as a loop that can pause at any node.
#pragma once

#include "search/aim.hpp"
#include "search/assumptions.hpp"
#include "search/branching/brancher.hpp"
#include "search/branching/hints.hpp"
#include "search/costs/cost_search.hpp"
#include "search/enumeration.hpp"
#include "search/exchange.hpp"
#include "search/inprocessing.hpp"
#include "search/learning/learner.hpp"
#include "search/local_search.hpp"
#include "search/lp_search.hpp"
#include "search/neighbourhoods/neighbourhoods.hpp"
#include "search/shaving.hpp"
#include "search/symmetry.hpp"

namespace maxrpc {

// When `Search::run` should pause.
struct Quota {
  std::uint64_t solutions;  // To list, at least. Zero only counts, and lists a few as samples.
  std::uint64_t nodes;      // In all, since the search began.
  double seconds;           // Soft: it waits for a node where the work can be split.
};

class Search {
 public:
  // The node has all its propagators, and has not been pushed.
  Search(Node& node, Guidance guidance, LpSolverMaker make_lp_solver,
         local::StatementReader read_statement);
  Search(const Search&) = delete;

  // Starts again. What has been learnt about branching is kept, as are the nogoods that hold for
  // the whole model.
  void enter(Subproblem subproblem);
  // Starts a query in the current subproblem, for a first solution. It keeps all nogoods, and does
  // not lower the bound on the cost.
  void assume(std::vector<Restriction> assumptions);
  // Returns true once there is nothing left. After an exception, nothing may follow. A branch that
  // is over the memory limit throws `std::bad_alloc`.
  bool run(Quota quota);
  // In place of `run`: removes values at the root by the cost network, by the LP and by probing,
  // for so much work each. Whatever has gone when an exception ends it is in no solution of the
  // subtree.
  void prune_the_root(double cost_work, double lp_work, double probing_work);
  // Subtrees that together hold exactly the solutions not found yet.
  std::vector<Path> frontier() const { return branch_.frontier(!failed_); }

  // From the first call on, it is a worker of a portfolio, and must be at the whole problem.
  Exchange& exchange();
  // Its own best: a position for each listed variable, and a value for each interval.
  std::span<const Value> solution() const { return solution_; }

  // After a query that has no solution. It is empty if the subproblem has none.
  std::vector<int> core() const { return assumptions_.core().value_or(std::vector<int>()); }
  bool has_failed() const { return failed_; }
  LinearProgram* solved_lp() { return lp_ ? lp_->solved_program() : nullptr; }
  void prefer(Path hints);
  Enumeration& enumeration() { return enumeration_; }

 private:
  void leave();
  bool restrict_the_root();
  bool is_root_spent() const { return has_lost_solutions_ || (failed_ && node_.is_root()); }

  void decide(Choice choice);
  bool decide_together(std::span<const Choice> batch);
  void count_a_node();
  bool turn_to_the_best_subtree();
  bool walk();
  bool heed_the_cost_network();
  void take_a_suggestion(Path values);
  bool follow_a_hint();
  bool shape_the_neighbourhood();
  bool split_a_fraction();
  bool follow_the_costs();
  void decide_on(Selection selection);
  bool is_leaf(Selection selection, bool only_counts) const;
  void take_solutions(bool only_counts);
  void note_solution(std::span<const Value> values, bool is_own);

  bool recover();
  bool backtrack();
  bool backjump();
  void note_core(Nogood core);

  bool is_run_over() const;
  void restart();
  void end_run();
  bool hear_from_the_others();
  void start_run();
  bool walk_if_due();
  void take_aim();
  bool raise_the_bound();
  void name_the_strategy();
  bool optimises() const { return node_.objective.exists() && !is_a_query_; }
  bool is_led_by_the_lp() const { return lp_ && lp_->leads(); }
  bool is_best_first() const { return costs_ && costs_->leads(); }
  bool is_walking() const { return local_ && local_->leads(); }
  bool is_in_a_neighbourhood() const { return neighbourhoods_ && neighbourhoods_->is_inside(); }

  Node& node_;
  const Guidance guidance_;
  const local::StatementReader read_statement_;
  std::optional<LpSearch> lp_;  // It comes first, since it adds a propagator.
  Subproblem subproblem_;
  Assumptions assumptions_;
  Branch branch_;
  Brancher brancher_;
  Hints hints_;
  std::optional<Aim> aim_;
  ValueSymmetry symmetry_;
  RestartSchedule restarts_;
  Learner learner_;
  Enumeration enumeration_;
  std::optional<Shaving> shaving_;
  std::optional<Inprocessing> inprocessing_;
  std::optional<CostSearch> costs_;
  std::optional<Neighbourhoods> neighbourhoods_;
  std::optional<LocalSearch> local_;
  std::optional<Exchange> exchange_;
  std::vector<Value> solution_;
  bool failed_ = false;  // The node has been refuted, or its solutions have been taken.
  bool is_a_query_ = false;
  bool follows_the_costs_ = false;   // The cost network makes this run's decisions.
  bool has_lost_solutions_ = false;  // The root no longer has some that have been found.
  std::uint64_t node_limit_ = 0;
};

}  // namespace maxrpc
