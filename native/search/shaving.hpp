// Bounds at the root that propagation alone proves, once they are denied.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

// That takes a few dozen propagations, so it is done each time that the work has grown a few times.
// It lasts for one subproblem.
class Shaving {
 public:
  explicit Shaving(Node& node)
      : node_(node),
        parameters_(node.parameters.shaving),
        started_at_(node.clock.work()),
        due_at_(parameters_.first_at) {}

  // These two return false if the root is refuted.
  bool start() {
    ends_at_ = parameters_.first_work;
    return try_the_signs();
  }
  bool run_if_due() {
    if (work() < due_at_) return true;
    due_at_ = parameters_.growth * work();
    ends_at_ = (1 + parameters_.share) * work();
    node_.statistics.turn_to("probing");
    return (node_.objective.is_bound_imposed(node_.store) || node_.propagate(true)) &&
           raise_the_bound() && try_the_signs();
  }

 private:
  double work() const { return double(node_.clock.work() - started_at_); }
  bool has_credit() const { return work() < ends_at_; }

  // By halving. So any propagator that fails under too low a cost gives a bound, as the energy of a
  // resource does for a makespan.
  bool raise_the_bound() {
    const Store& store = node_.store;
    const int cost = node_.objective.variable();
    if (cost < 0 || node_.try_out({store.min(cost), cost, true}, false)) return true;
    Value refuted = store.min(cost), open = store.max(cost) + 1;
    // The first steps may all be above what can be refuted, and would be spent in vain.
    const double overdrawn_at = (1 + parameters_.overdraft) * ends_at_;
    while (open - refuted > 1 && work() < (refuted == store.min(cost) ? overdrawn_at : ends_at_)) {
      const Value middle = refuted + (open - refuted) / 2;
      (node_.try_out({middle, cost, true}, false) ? open : refuted) = middle;
    }
    return node_.impose({refuted, cost, false}, true);
  }

  // Products, quotients and remainders say little until the signs of their operands are known.
  bool try_the_signs() {
    const Store& store = node_.store;
    for (int step = 0; step < store.variables() && has_credit(); ++step) {
      const int x = next_ = (next_ + 1) % store.variables();
      for (const Choice sign : {Choice{0, x, false}, Choice{-1, x, true}})
        if (x != node_.objective.variable() && !store.is_listed(x) && store.min(x) < -1 &&
            store.max(x) > 1 &&
            store.max(x) - store.min(x) > node_.parameters.least_range_to_creep &&
            !node_.try_out(sign, false) && !node_.impose(sign.opposite(), true))
          return false;
    }
    return true;
  }

  Node& node_;
  const Parameters::Shaving& parameters_;
  const std::uint64_t started_at_;
  double due_at_, ends_at_ = 0;
  int next_ = 0;
};

}  // namespace maxrpc
