// Branch and bound: each solution must cost less than the one before.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

class Objective {
 public:
  bool exists() const { return variable_ >= 0; }
  int variable() const { return variable_; }
  Value most_cost() const { return most_cost_; }
  Value least_cost(const Store& store) const { return exists() ? store.min(variable_) : 0; }

  // No solution of the subproblem costs less, as far as has been proved. A subtree has none.
  Value bound() const { return bound_; }
  void note_root(const Store& store) {
    if (is_whole_ && exists()) bound_ = std::max(bound_, store.min(variable_));
  }

  // Without an interval to minimise, it is -1.
  void start(int interval, Value most_cost, bool is_the_whole_problem) {
    variable_ = interval;
    bound_ = -kInfinity;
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
  void note_solution(Value cost, bool is_own) {
    most_cost_ = cost - 1;
    has_improved_ |= is_own;
  }
  void note_restart() { has_improved_ = false; }

 private:
  int variable_ = -1;
  Value most_cost_ = kInfinity, bound_ = -kInfinity;
  bool is_whole_ = false, has_improved_ = false;
};

}  // namespace maxrpc
