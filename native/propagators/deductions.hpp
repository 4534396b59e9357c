// A propagator that has no scope of its own, and draws on the relations of others.
#pragma once

#include "engine/explanation.hpp"

namespace maxrpc {

// It watches nothing, and keeps the variables that each of its deductions follows from.
class Deducer : public Propagator {
 public:
  Deducer() : Propagator(Cost::constant) {}

  bool explain(ExplanationContext& context) override {
    std::size_t latest = live_;
    while (deductions_[--latest].time > context.time()) MAXRPC_ASSERT(latest > 0);
    for (int x : deductions_[latest].reasons) context.as_it_is(x);
    return true;
  }
  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool waits_to_be_run() const override { return true; }

 protected:
  // Before its changes, or its failure. It follows from the domains of those variables.
  void note_deduction(Store& store, std::vector<int> reasons) {
    scope = reasons;
    History& history = store.history();
    if (!history.is_on() || !store.is_below_the_root()) return;
    history.follow(store.network().depth());
    deductions_.resize(live_);
    deductions_.push_back({history.size(), std::move(reasons)});
    store.set(live_, deductions_.size());
  }

 private:
  struct Deduction {
    int time;  // In the history.
    std::vector<int> reasons;
  };

  std::vector<Deduction> deductions_;
  Trailed<std::size_t> live_;  // Those after so many are from branches that have been left.
};

}  // namespace maxrpc
