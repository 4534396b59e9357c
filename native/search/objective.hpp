// Branch and bound: each solution must cost less than the one before.
#pragma once

#include <optional>

#include "search/choice.hpp"

namespace maxrpc {

class Objective {
 public:
  void minimise(int interval) { variable_ = interval; }
  bool exists() const { return variable_ >= 0; }
  int variable() const { return variable_; }
  Value most_cost() const { return most_cost_; }
  Value least_cost(const Store& store) const { return exists() ? store.min(variable_) : 0; }

  // No solution of the whole problem costs less, as far as has been proved.
  Value bound() const { return bound_; }
  void note_root(const Store& store) {
    if (is_whole_ && exists()) bound_ = std::max(bound_, store.min(variable_));
  }

  void start(Value most_cost, bool is_the_whole_problem) {
    is_whole_ = is_the_whole_problem;
    most_cost_ = most_cost;
    has_improved_ = false;
  }

  bool is_bound_imposed(const Store& store) const {
    return !exists() || store.max(variable_) <= most_cost_;
  }
  bool impose_bound(Store& store) const {
    return !exists() || store.set_max(variable_, most_cost_);
  }

  // Since the last restart.
  bool has_improved() const { return has_improved_; }
  void note_solution(const Store& store) {
    most_cost_ = store.min(variable_) - 1;
    has_improved_ = true;
  }

  void note_restart() {
    stride_ = has_improved_ ? 2 * stride_ + 1 : 0;
    has_improved_ = false;
  }

  // Asking for just one less can take as many solutions as the objective has values. So while runs
  // keep finding solutions, each starts by deciding on twice the improvement of the one before.
  std::optional<Choice> aim_lower(const Store& store) {
    stride_ = std::min(stride_, (store.max(variable_) - store.min(variable_) + 1) / 2);
    if (stride_ <= 1) return {};
    return Choice{store.max(variable_) - stride_, variable_, true};
  }

 private:
  int variable_ = -1;
  Value most_cost_ = kInfinity, bound_ = -kInfinity, stride_ = 0;
  bool is_whole_ = false, has_improved_ = false;
};

}  // namespace maxrpc
