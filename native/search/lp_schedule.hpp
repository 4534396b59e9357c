// When the LP starts, and how much of the work it gets.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

// Its share starts as a trial that dwindles. It earns more by closing the gap at the root, or by
// causing the conflicts of the runs that it leads.
class LpSchedule {
 public:
  explicit LpSchedule(const Node& node)
      : node_(node), parameters_(node.parameters.lp), run_work_(parameters_.first_run) {}

  bool is_time_to_start() const {
    std::uint64_t all = 0, of_sums = 0;
    for (const auto& [kind, runs] : node_.store.propagations()) {
      all += runs;
      if (std::string_view(kind) == "linear" || std::string_view(kind) == "weighted sum")
        of_sums += runs;
    }
    if (!of_sums && !node_.objective.exists()) return parameters_.always;
    const bool is_all_sums = double(of_sums) > parameters_.share_of_sums * double(all);
    const std::uint64_t early =
        node_.objective.exists() ? parameters_.start_on_costs : parameters_.start_on_sums;
    return node_.clock.work() >= (is_all_sums ? early : parameters_.start);
  }

  void note_start() {
    reckoned_at_ = node_.clock.work();
    credit_ = parameters_.first_run;
    work_of_a_conflict_ = double(reckoned_at_) / double(node_.statistics.conflicts + 1);
    first_bound_ = lp_bound_ = double(node_.objective.least_cost(node_.store));
  }

  // The work since the last call was the LP's, or else that of the rest of search.
  void reckon(bool was_for_the_lp) {
    const std::uint64_t now = node_.clock.work();
    const double work = double(now - std::exchange(reckoned_at_, now));
    credit_ += (share() - was_for_the_lp) * work;
    if (was_for_the_lp) spent_ += work;
  }
  void grant(double work) { credit_ += work; }
  double credit() const { return credit_; }
  bool has_earned_more() const { return earned_share() > trial_share(); }

  void note_root(double cost) { lp_bound_ = cost; }
  void note_solve(std::uint64_t work) { work_of_a_solve_ += (double(work) - work_of_a_solve_) / 8; }

  void start_run() { run_ends_at_ = node_.clock.work() + std::uint64_t(run_work_); }
  bool is_run_over() const { return node_.clock.work() >= run_ends_at_; }
  void note_conflict(bool is_by_the_lp) {
    conflicts_ += 1;
    conflicts_by_the_lp_ += is_by_the_lp;
  }
  void end_run() {
    if (is_run_over()) run_work_ *= parameters_.growth;
    conflicts_ *= parameters_.memory;
    conflicts_by_the_lp_ *= parameters_.memory;
    reckon(true);
  }

 private:
  double share() const { return std::max(trial_share(), earned_share()); }

  double trial_share() const {
    const double dwindled = parameters_.trial_share / (1 + spent_ / parameters_.trial_work);
    return std::max(dwindled, parameters_.least_share);
  }

  // A conflict is worth the less, the more of the others it has cost.
  double earned_share() const {
    const double price =
        work_of_a_solve_ / (parameters_.conflicts_for_a_solve * work_of_a_conflict_);
    const double caused = conflicts_by_the_lp_ / (conflicts_ + 1) / std::max(1.0, price);
    return std::max(parameters_.share_for_conflicts * caused,
                    parameters_.share_for_the_gap * std::pow(closed_gap(), 4));
  }

  // Of that between propagation's bound and the best solution.
  double closed_gap() const {
    const Value most = node_.objective.most_cost();
    if (most == kInfinity || lp_bound_ <= first_bound_) return 0;
    return std::min(1.0,
                    (lp_bound_ - first_bound_) / std::max(1.0, double(most + 1) - first_bound_));
  }

  const Node& node_;
  const Parameters::Lp& parameters_;
  double credit_ = 0, spent_ = 0, run_work_;
  std::uint64_t reckoned_at_ = 0, run_ends_at_ = 0;
  double first_bound_ = 0, lp_bound_ = 0;
  double work_of_a_conflict_ = 1, work_of_a_solve_ = 0;
  double conflicts_ = 0, conflicts_by_the_lp_ = 0;  // Of the runs that it has led.
};

}  // namespace maxrpc
