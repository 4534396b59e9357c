// Which choices to try out at the root, and for how long: singleton consistency, within a budget.
#pragma once

#include "search/choice.hpp"
#include "search/parameters.hpp"

namespace maxrpc {

class Probing {
 public:
  Probing(const Store& store, const Parameters::Probing& parameters)
      : store_(store),
        parameters_(parameters),
        share_(parameters.share),
        credit_(parameters.first_credit) {}

  // Probes earn a share of the work since the last ones. Refutations earn more, out of a reserve.
  void start(std::uint64_t work) {
    const double searched = double(work - std::exchange(reckoned_at_, work));
    credit_ += share_ * searched;
    reserve_ += parameters_.share_in_reserve * searched;
    fruitless_variables_ = 0;
  }

  void grant(double work) { credit_ += work; }

  // Goes round the variables. There is none once the budget is spent, or a round has found nothing.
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
    const double probes =
        parameters_.probes_for_a_refutation * std::min(1.0, parameters_.few_values / left);
    const double reward = std::min(reserve_, probes * mean_cost_);
    reserve_ -= reward;
    credit_ += reward;
    fruitless_variables_ = 0;
    share_ = parameters_.share;
  }

 private:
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
  const Parameters::Probing& parameters_;
  int variable_ = 0, step_ = 0, fruitless_variables_ = 0;
  double share_, credit_, reserve_ = 0, mean_cost_ = 0;
  std::uint64_t reckoned_at_ = 0;
};

}  // namespace maxrpc
