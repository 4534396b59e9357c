// The sums that LP solutions have shown to be implied, as one propagator.
//
// This is where the LP makes all its deductions: bounds on the cost, reduced-cost fixing, and
// failures. Each sum holds in every solution below the root, so its reasons are those of any sum.
#pragma once

#include "engine/explanation.hpp"
#include "lp/combination.hpp"
#include "propagators/backoff.hpp"

namespace maxrpc {

// One weight for the value of each variable; together they are at most a limit.
class ImpliedSum {
 public:
  // It may propagate at this node and below.
  ImpliedSum(const Combination& sum, std::span<const Column> columns, Store& store);

  bool propagate(Store& store) const;
  bool explain(ExplanationContext& context) const;
  std::vector<int> variables() const;

 private:
  struct Weight {
    WideValue weight;
    int position;
  };
  // A variable has a factor, or else a weight for each position, the least first.
  struct Part {
    int variable;
    Value factor;
    std::size_t start, stop;
    WideValue range;  // Of its weights at the node where the sum was made.
  };

  std::span<const Weight> weights(const Part& part) const {
    return std::span(weights_).subspan(part.start, part.stop - part.start);
  }
  template <class Has>
  WideValue first_weight(const Part& part, Has has) const {
    return std::ranges::find_if(weights(part), has, &Weight::position)->weight;
  }
  WideValue least(const Part& part, const Store& store) const;
  bool confine(const Part& part, Store& store, WideValue slack) const;

  std::vector<Part> parts_;  // The widest first.
  std::vector<Weight> weights_;
  WideValue limit_;
  std::size_t open_ = 0;      // The parts after so many had no range,
  WideValue open_limit_ = 0;  // and have been taken off this.
};

// It watches nothing: the node runs it once the others are stable. It uses the root's sum, and the
// latest on the branch.
class ImpliedSums final : public Propagator {
 public:
  ImpliedSums() : Propagator(Cost::constant) {}

  bool is_empty() const { return !live_; }
  // At the root, it takes the place of all others.
  void add(ImpliedSum sum, Store& store);
  void clear(Store& store) { store.set(live_, 0); }

  Status propagate(Store& store) override;
  bool explain(ExplanationContext& context) override;
  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool waits_to_be_run() const override { return true; }

  std::uint64_t deductions = 0;  // The calls that have failed or pruned.

 private:
  struct Entry {
    ImpliedSum sum;
    int time;  // In the history, when it was made.
  };

  Backoff backoff_;
  std::vector<Entry> entries_;
  Trailed<std::size_t> live_;  // The entries after so many are from branches that have been left.
};

}  // namespace maxrpc
