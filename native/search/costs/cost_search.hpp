// The cost network's part in search: its work at the root, and the runs that it leads.
#pragma once

#include "propagators/backoff.hpp"
#include "search/costs/annealing_schedule.hpp"
#include "search/costs/best_first.hpp"
#include "search/costs/cost_branching.hpp"
#include "search/costs/triangle_schedule.hpp"
#include "search/guidance.hpp"

namespace maxrpc {

// The place among the propagators of an objective's network, or -1. A rank that has none takes that
// of an earlier one, whose optimum it has to keep.
int cost_network_for(const Store& store, const Guidance& guidance, int objective);
// Whether the whole model is in cost networks.
bool has_only_costs(const Store& store, const Guidance& guidance);

// It lasts for one subproblem.
class CostSearch {
 public:
  CostSearch(Node& node, Branch& branch, int network, const Guidance& guidance);
  CostSearch(const CostSearch&) = delete;
  ~CostSearch() { network_.follow(false); }

  const CostTables& tables() const { return network_.tables; }
  // Whether the model has nothing else.
  bool is_all() const { return is_all_; }

  // Before a run, or under its assumptions. It raises the bound, and may make a suggestion. Returns
  // false if the node is refuted.
  bool work_at_the_top();
  // In place of search: removes values at the root for so much work.
  bool prune_the_root(double granted);
  // Between the runs of an optimisation. It may make a suggestion.
  void anneal_if_due();
  // A value for each of the network's variables.
  bool has_a_suggestion() const { return !suggestion_.empty(); }
  Path take_the_suggestion() { return std::exchange(suggestion_, {}); }

  void note_solution(std::span<const Value> values) { annealing_.note_solution(values); }
  void note_query() {
    best_first_.leave(false);
    end_run();
    suggestion_.clear();
    is_eliminated_ = false;
  }

  // The next run is best-first if that has not had its share of the work.
  bool lead_if_due();
  bool leads() const { return leads_; }
  bool is_run_over() const { return node_.is_root() && node_.clock.work() >= run_ends_at_; }
  void end_run();
  BestFirst& best_first() { return best_first_; }
  // Returns false if it is refuted once it has been entered.
  bool enter_the_best_subtree();

  std::optional<Choice> next_decision() { return branching_.next(); }
  void note_conflict() { branching_.note_conflict(node_.store.culprit() == index_); }

 private:
  bool assign_if_due();
  bool ascend_if_due();
  bool eliminate_if_due();
  bool sweep_triangles_if_due();
  void suggest(std::span<const int> positions);
  double share_to_lead() const;
  double work() const { return double(node_.clock.work() - started_at_) + granted_; }

  Node& node_;
  const Parameters::Costs& parameters_;
  const Guidance& guidance_;
  const int index_;
  CostNetwork& network_;
  const bool is_all_;
  BestFirst best_first_;
  CostBranching branching_;
  AnnealingSchedule annealing_;
  TriangleSchedule triangles_;
  Path suggestion_;
  const std::uint64_t started_at_;
  const Value first_bound_;

  double ascending_ = 0, planning_ = 0, leading_ = 0;  // What each has spent.
  double granted_ = 0;                                 // It counts as work that has been done.
  std::size_t assigned_ = 0;  // So many of the capacities have given their bound.
  bool has_converged_ = false, is_eliminated_ = false, leads_ = false;
  Backoff backoff_;  // Of ascent in subtrees.
  std::uint64_t led_since_ = 0, run_ends_at_ = 0;
};

}  // namespace maxrpc
