// The LP's part in search: solving it at the root and below, and the runs that it leads.
#pragma once

#include "search/branching/pseudo_costs.hpp"
#include "search/lp_schedule.hpp"

namespace maxrpc {

// A run that it leads is branch and bound as in a MIP solver: the LP is solved at each node, and a
// fractional column is split. Other runs have only the root's implied sum: solving the LP in
// them too, after large subtrees, was no faster.
class LpSearch {
 public:
  // Before the first `push`.
  LpSearch(Node& node, LpSolverMaker make_solver);

  // At the model's root, which has the objective of the next subproblem but not its bound.
  void note_subproblem();
  // Between runs, with any work that it is `granted` beyond its share. Returns false if the root is
  // refuted.
  bool work_at_the_root(double granted = 0);
  // For each variable, its value in the root's solution, or NaN. It is empty unless the LP pays.
  std::span<const double> root_values() const;
  // Null unless it has been solved at the root.
  LinearProgram* solved_program() { return lp_ && root_.is_solved ? &*lp_ : nullptr; }
  bool admits_the_node() const { return !lp_ || lp_->admits_the_node(); }

  // The next run is led by the LP if that has not had its share of the work.
  bool lead_if_due();
  void lead_in_a_neighbourhood() { lead_ = Lead::neighbourhood; }
  bool leads() const { return lead_ != Lead::none; }
  bool is_run_over() const { return schedule_->is_run_over(); }
  void end_run();

  // The rest is for a run that it leads. `is_due` is whether to `solve` before branching.
  bool is_due();
  // Returns false if the node is refuted.
  bool solve();
  std::optional<Choice> split_a_fraction();
  // If nothing is fractional, the usual variable takes the LP's value.
  Choice adapt(Choice usual);
  void note_failure();
  // Search has gone back, perhaps to the opposite of a decision.
  void note_backtrack(bool is_opposite);

 private:
  enum class Lead { none, run, neighbourhood };
  using Outcome = LinearProgram::Status;
  struct Root {
    bool is_solved = false;
    std::vector<double> point, values;  // The point is empty while there may be rows to add.
    int cut_rounds = 0, idle_cut_rounds = 0;
    double cost_before_cuts = 0;
  };

  void build();
  bool solve_the_root();
  bool add_cuts();
  bool solve_once();

  Node& node_;
  const Parameters::Lp& parameters_;
  LpSolverMaker make_solver_;  // It is dropped if there is to be no LP.
  ImpliedSums& sums_;
  std::optional<LpSchedule> schedule_;
  PseudoCosts pseudo_costs_;
  std::optional<LinearProgram> lp_;
  int objective_ = -1;  // The one that it is written for.
  bool is_for_any_subproblem_ = false;
  Root root_;

  Lead lead_ = Lead::none;
  bool is_current_ = false;  // Its solution is that of this node, or of one above.
  std::uint64_t asked_at_ = -1, deductions_before_ = 0;  // The first is a number of nodes.
  std::vector<double> values_;                           // Of that solution, once they are needed.
};

}  // namespace maxrpc
