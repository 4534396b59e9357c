// The cost that a run tries to get under. That is its first decision, so search stays complete.
#pragma once

#include <random>

#include "search/node.hpp"

namespace maxrpc {

class Aim {
 public:
  explicit Aim(const Node& node)
      : node_(node),
        parameters_(node.parameters.aims),
        random_(std::uint32_t(node.parameters.seed)) {}

  // Asking for just one less can take as many solutions as the objective has values. So while runs
  // keep finding solutions, each asks for twice the improvement of the one before.
  std::optional<Choice> after(bool has_improved) {
    stride_ = std::min(has_improved ? 2 * stride_ + 1 : 0, (gap() + 1) / 2);
    return stride_ > 1 ? at_most(least() + gap() - stride_) : std::nullopt;
  }

  // For a run that learns. If the aim is met, that is a leap, and if not, the bound rises.
  std::optional<Choice> leap_if_due() {
    if (double(random_() % 100) >= 100 * parameters_.share_of_leaps) return {};
    return at_most(least() + gap() - (gap() >> (1 + random_() % parameters_.most_halvings)));
  }

  // Just above the bound, and twice as far each time that is refuted.
  std::optional<Choice> raise_the_bound() {
    if (least() > low_aim_ || low_aim_ >= least() + gap()) {
      rise_ = std::min(least() > low_aim_ ? 2 * rise_ + 1 : rise_, gap() / 4);
      low_aim_ = least() + rise_;
    }
    return at_most(low_aim_);
  }

 private:
  int variable() const { return node_.objective.variable(); }
  Value least() const { return node_.store.min(variable()); }
  Value gap() const { return node_.store.max(variable()) - least(); }
  std::optional<Choice> at_most(Value cost) const {
    if (cost >= least() + gap()) return {};
    return Choice{cost, variable(), true};
  }

  const Node& node_;
  const Parameters::Aims& parameters_;
  std::minstd_rand random_;
  Value stride_ = 0, rise_ = 0, low_aim_ = -kInfinity;
};

}  // namespace maxrpc
