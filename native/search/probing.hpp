// Which choices to try out at the root, and for how long: singleton consistency, within a ration.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

class Probing {
 public:
  explicit Probing(const Store& store) : store_(store) {}

  void grant(double work) { credit_ += work; }

  // Probes earn a share of the work since the last ones. Refutations earn more, out of a reserve.
  void start(std::uint64_t work) {
    const double searched = double(work - std::exchange(reckoned_at_, work));
    credit_ += share_ * searched;
    reserve_ += kShareInReserve * searched;
    fruitless_variables_ = 0;
  }

  // Goes round the variables. There is none once the ration is spent, or a round has found nothing.
  std::optional<Choice> next() {
    while (credit_ > 0 && fruitless_variables_ <= store_.variables()) {
      if (const auto choice = choice_on(variable_)) return choice;
      variable_ = (variable_ + 1) % store_.variables();
      step_ = 0;
      ++fruitless_variables_;
    }
    if (credit_ > 0) share_ /= 2;
    credit_ = std::min(credit_, 0.0);
    return {};
  }

  void note(bool was_refuted, std::uint64_t work) {
    const double spent = double(work - std::exchange(reckoned_at_, work));
    mean_cost_ += (spent - mean_cost_) / 16;
    credit_ -= spent;
    if (!was_refuted) return;
    // One value among hundreds is worth little.
    const int left = store_.is_listed(variable_) ? store_.domains().size(variable_) : 1;
    const double probes = kProbesForARefutation * std::min(1.0, kFewValues / left);
    const double reward = std::min(reserve_, probes * mean_cost_);
    reserve_ -= reward;
    credit_ += reward;
    fruitless_variables_ = 0;
    share_ = kShare;
  }

 private:
  static constexpr double kShare = 0.02, kShareInReserve = 0.5;
  static constexpr double kProbesForARefutation = 20, kFewValues = 10;

  // Each value of a listed variable, or the two ends of an interval.
  std::optional<Choice> choice_on(int x) {
    if (!is_open(store_, x)) return {};
    if (store_.is_listed(x)) {
      for (; step_ < store_.list(x).size(); ++step_)
        if (store_.domains().contains(x, step_)) return Choice{step_++, x, true};
      return {};
    }
    if (step_ == 2) return {};
    const Value margin = (store_.max(x) - store_.min(x)) / 16;
    return step_++ ? Choice{store_.max(x) - margin - 1, x, false}
                   : Choice{store_.min(x) + margin, x, true};
  }

  const Store& store_;
  int variable_ = 0, step_ = 0, fruitless_variables_ = 0;
  double share_ = kShare, credit_ = 0, reserve_ = 0, mean_cost_ = 0;
  std::uint64_t reckoned_at_ = 0;
};

}  // namespace maxrpc
