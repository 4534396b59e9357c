// Propagators for variables whose values are Python objects, and so are known only by position.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

// low <= the sum of one weight for each variable's value <= high.
class WeightedSum final : public Propagator {
 public:
  WeightedSum(std::vector<int> variables, std::vector<std::vector<Value>> weights, Value low,
              Value high);
  Status propagate(Store& store) override;
  bool explain(ExplanationContext& context) override;
  void linearise(Linearisation& out) const override;
  bool summarise(const Store& store, std::vector<Value>& numbers) const override;

 private:
  bool explain(ExplanationContext& context, int sign, Value limit);

  std::vector<std::vector<Value>> weights_;
  std::vector<Value> least_, most_;
  Value low_, high_;
};

// A function that narrows the domains of its scope. It is called after every assignment.
class Callback final : public Propagator {
 public:
  using Function = std::function<void(std::vector<Bits>& domains)>;

  Callback(std::vector<int> variables, Function function);
  Status propagate(Store& store) override;

 private:
  Function function_;
  std::vector<Bits> domains_;
};

}  // namespace maxrpc
