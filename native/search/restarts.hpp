// When a run ends, and whether the next one learns from its conflicts.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

// Learning is a waste where nogoods are as long as the branch, and vital where they are short. So
// both kinds of run get a share of the work, which depends on how the nogoods have turned out.
class RestartSchedule {
 public:
  RestartSchedule(const Node& node, bool may_learn)
      : node_(node),
        restarts_(node.parameters.restarts),
        learning_(node.parameters.learning),
        may_learn_(may_learn),
        has_edges_only_(!node.store.enforcing()),
        lbd_(learning_.first_lbd) {}

  bool is_on() const { return is_on_; }
  bool learns() const { return learns_; }
  bool always_learns() const { return always_learns_; }
  std::uint64_t conflicts() const { return node_.statistics.conflicts - conflicts_before_; }
  bool is_run_over() const {
    return double(conflicts()) >= (learns_ ? learning_cutoff() : cutoff_);
  }
  // Whether the problem has shown that it is not trivial.
  bool is_warm() const { return all_conflicts_[always_learns_] >= restarts_.warm_up_conflicts; }
  bool does_learning_pay() const { return learning_share() >= learning_.share_that_pays; }
  // Of a nogood that is to outlast learning that does not pay.
  std::size_t facts_worth_keeping() const {
    return has_edges_only_ ? learning_.facts_kept_on_edges : learning_.facts_kept;
  }

  void note_nogood(int lbd, int depth) {
    lbd_ += (double(lbd) / depth - lbd_) / learning_.conflicts_remembered;
  }

  void start(bool is_on, bool must_learn = false) {
    is_on_ = is_on;
    learns_ = always_learns_ = is_on && (must_learn || (may_learn_ && learning_.always));
    round_ = luby_ = 1;
    cutoff_ = restarts_.first_cutoff;
    skip_run();
  }
  void stop() { is_on_ = false; }

  // The run that has ended is charged to neither kind.
  void skip_run() {
    work_before_ = node_.clock.work();
    conflicts_before_ = node_.statistics.conflicts;
  }

  // A run that has improved on the best solution costs its kind little, and a plain one goes on.
  void next_run(bool has_improved) {
    const double charge = has_improved ? learning_.cost_of_improving : 1;
    const double spent = double(node_.clock.work() - work_before_) * charge;
    all_work_[learns_] += spent / (learns_ ? learning_share() : 1 - learning_share());
    all_conflicts_[learns_] += conflicts();
    skip_run();
    if (has_improved && !learns_) return;
    if (learns_)
      advance_luby();
    else
      cutoff_ *= may_learn_ ? restarts_.growth : restarts_.growth_without_learning;
    const bool is_due = is_warm() && all_work_[true] < all_work_[false];
    learns_ = always_learns_ || (may_learn_ && is_due);
  }

 private:
  double learning_cutoff() const { return restarts_.luby_unit * double(luby_); }

  double learning_share() const {
    if (!has_edges_only_)
      return lbd_ < learning_.short_lbd ? learning_.share_if_short : learning_.share_if_long;
    const bool is_on_trial = all_conflicts_[true] < learning_.trial_conflicts;
    return is_on_trial ? learning_.share_in_trial : learning_.share_on_edges;
  }

  // By Knuth's pair of numbers.
  void advance_luby() {
    const bool is_peak = (round_ & -round_) == luby_;
    round_ += is_peak;
    luby_ = is_peak ? 1 : 2 * luby_;
  }

  const Node& node_;
  const Parameters::Restarts& restarts_;
  const Parameters::Learning& learning_;
  const bool may_learn_, has_edges_only_;
  bool is_on_ = false, learns_ = false, always_learns_ = false;
  std::uint64_t conflicts_before_ = 0, work_before_ = 0;  // This run.
  std::uint64_t round_ = 1, luby_ = 1;
  double cutoff_ = 0;
  // Of runs that do not learn, and of those that do. The work is divided by its share.
  std::uint64_t all_conflicts_[2] = {};
  double all_work_[2] = {};
  double lbd_;  // Of recent nogoods, as a share of the depth.
};

}  // namespace maxrpc
