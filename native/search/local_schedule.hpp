// When local search starts, and how much of the work it gets.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

// It earns its share by what it gains for its work, compared with the other strategies. Gains come
// ever more slowly, so a late one counts for far more than an early one.
class LocalSchedule {
 public:
  explicit LocalSchedule(const Node& node)
      : node_(node),
        parameters_(node.parameters.local),
        started_at_(node.clock.all_work()),
        credit_(parameters_.first_credit) {}

  bool is_due() {
    const double others = work() - spent_;
    credit_ += share() / (1 - share()) * (others - std::exchange(others_, others));
    return work() >= parameters_.start && credit_ > parameters_.least_credit &&
           (spent_ || credit_ >= work_to_set_up());
  }
  bool has_credit() const { return credit_ > 0; }

  // On a large model one propagation takes as long as many turns.
  bool may_suggest() const { return work() >= next_check_at_; }
  void note_check(std::uint64_t took) {
    next_check_at_ = work() + parameters_.wait_after_a_check * double(took);
  }

  void note_turn(std::uint64_t work) {
    credit_ -= double(work);
    spent_ += double(work);
  }
  void note_progress() { spent_at_progress_ = spent_; }
  void note_solution() { has_a_solution_ = true; }
  void note_gain(double gain, bool is_its_own) {
    gains_[is_its_own] += gain * work() * work();
    if (is_its_own) spent_at_progress_ = spent_at_a_gain_ = spent_;
  }

 private:
  double work() const { return double(node_.clock.all_work() - started_at_); }

  double work_to_set_up() {
    if (!operands_) {
      operands_ = node_.store.variables() + node_.graph.arc_count();
      for (int p = 0; p < node_.store.enforcing(); ++p)
        operands_ += double(node_.store.propagator(p).scope.size());
    }
    return parameters_.work_for_an_operand * operands_;
  }

  double share() const {
    return std::max({parameters_.least_share, trial_share(), earned_share()});
  }

  double trial_share() const {
    const bool lacks_a_cost = node_.objective.exists() && !has_a_solution_;
    const double first =
        lacks_a_cost ? parameters_.share_without_a_solution : parameters_.trial_share;
    return first / (1 + (spent_ - spent_at_progress_) / parameters_.trial_work);
  }

  double earned_share() const {
    if (spent_ >= parameters_.patience * spent_at_a_gain_) return 0;
    const double own = gains_[true] / spent_, others = gains_[false] / (1 + others_);
    return parameters_.most_share * (others ? own / (own + others) : 1);
  }

  const Node& node_;
  const Parameters::Local& parameters_;
  const std::uint64_t started_at_;
  double credit_, spent_ = 0, others_ = 0;  // The last is their work, as last reckoned.
  double gains_[2] = {}, spent_at_a_gain_ = 0, spent_at_progress_ = 0;
  double operands_ = 0, next_check_at_ = 0;
  bool has_a_solution_ = false;
};

}  // namespace maxrpc
