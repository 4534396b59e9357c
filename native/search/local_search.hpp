// Local search as one of the strategies: the solutions and the domains that it trades.
#pragma once

#include "local/local_solver.hpp"
#include "search/local_schedule.hpp"
#include "search/subproblem.hpp"

namespace maxrpc {

// It lasts for one subproblem. Its solver is set up only when its first turn has come.
class LocalSearch {
 public:
  // `costs` are the intervals of the ranks.
  LocalSearch(Node& node, const Subproblem& subproblem, std::span<const int> costs,
              const local::StatementReader& read);
  LocalSearch(const LocalSearch&) = delete;

  // At the root. The next run is its own if it has not had its share of the work.
  bool lead_if_due();
  bool leads() const { return leads_; }
  bool is_run_over() const { return !schedule_.has_credit() || is_off_; }
  // Search goes on with the run, and has the suggestion as hints.
  void hand_over() { has_hinted_ = std::exchange(leads_, false); }
  void end_run() { leads_ = has_hinted_ = false; }
  // A few milliseconds of that run. Returns the values of a better solution if it has found one.
  Path take_a_turn();
  void note_check(std::uint64_t work) { schedule_.note_check(work); }

  // Of any strategy. Unless it `is_own`, it is another worker's.
  void note_solution(std::span<const Value> values, bool is_own);

 private:
  void set_up();
  local::Question ask(const local::Statement& statement);
  local::Set choices_if_changed(int x);
  local::Set values_of(const Restriction& restriction) const;
  Value value_at(int x, Value cell) const;
  Value cell_of(int x, Value value) const;

  Node& node_;
  Store& store_;
  const Subproblem& subproblem_;
  const std::span<const int> costs_;
  const local::StatementReader& read_;
  std::optional<local::LocalSolver> solver_;
  std::vector<std::shared_ptr<const local::Domain>> domains_;
  std::vector<std::pair<Value, Value>> known_;  // For each variable, as the solver knows the root.
  std::vector<Value> best_;
  LocalSchedule schedule_;
  bool is_best_unseen_ = false, leads_ = false, has_hinted_ = false, is_off_ = false;
};

}  // namespace maxrpc
