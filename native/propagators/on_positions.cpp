#include "propagators/on_positions.hpp"

#include <limits>

#include "engine/explanation.hpp"
#include "engine/linearisation.hpp"

namespace maxrpc {

WeightedSum::WeightedSum(std::vector<int> variables, std::vector<std::vector<Value>> weights,
                         Value low, Value high)
    : Propagator(Cost::linear),
      weights_(std::move(weights)),
      least_(variables.size()),
      most_(variables.size()),
      low_(low),
      high_(high) {
  watch(variables, Event::domain);
  double magnitude = std::max(std::abs(double(low)), std::abs(double(high)));
  for (const auto& row : weights_)
    magnitude += std::max(-double(std::ranges::min(row)), double(std::ranges::max(row)));
  require(magnitude < 0x1p62, "a sum could overflow");
}

Status WeightedSum::propagate(Store& store) {
  const Domains& domains = store.domains();
  Value least = 0, most = 0;
  for (std::size_t t = 0; t < scope.size(); ++t) {
    Value low = std::numeric_limits<Value>::max(), high = -low;
    domains.each(scope[t], [&](int a) {
      low = std::min(low, weights_[t][a]);
      high = std::max(high, weights_[t][a]);
    });
    least += least_[t] = low;
    most += most_[t] = high;
  }
  if (least > high_ || most < low_) return Status::failed;
  if (least >= low_ && most <= high_) return Status::entailed;
  for (std::size_t t = 0; t < scope.size(); ++t) {
    const Value low = low_ - (most - most_[t]), high = high_ - (least - least_[t]);
    if (least_[t] >= low && most_[t] <= high) continue;
    for (int w = 0; w < domains.width(scope[t]); ++w) {
      Word lost = 0;
      for (int a : Members{domains.of(scope[t])[w], w})
        if (weights_[t][a] < low || weights_[t][a] > high) lost |= bit(a);
      if (!store.remove(scope[t], w, lost)) return Status::failed;
    }
  }
  return Status::consistent;
}

bool WeightedSum::summarise(const Store& store, std::vector<Value>& numbers) const {
  Value& total = numbers.emplace_back(0);
  for (std::size_t t = 0; t < scope.size(); ++t)
    if (store.domains().size(scope[t]) == 1) total += weights_[t][store.domains().value(scope[t])];
  return true;
}

bool WeightedSum::explain(ExplanationContext& context) {
  return explain(context, 1, high_) || explain(context, -1, -low_);
}

// Why `sign` times the sum is over the limit. The slack goes to the latest changes.
bool WeightedSum::explain(ExplanationContext& context, int sign, Value limit) {
  WideValue slack = -WideValue{limit} - 1;
  for (std::size_t t = 0; t < scope.size(); ++t) {
    least_[t] = std::numeric_limits<Value>::max();
    context.all_positions(scope[t], [&](int a) {
      least_[t] = std::min(least_[t], sign * weights_[t][a]);
      return true;
    });
    slack += least_[t];
  }
  if (slack < 0) return false;
  std::vector<int> places = context.changed_places(scope);
  std::ranges::reverse(places);
  for (int t : places) {
    WideValue used = 0;
    context.lacks_those(scope[t], [&](int a) {
      const WideValue fall = WideValue{least_[t]} - sign * weights_[t][a];
      if (fall <= slack) used = std::max(used, fall);
      return fall > slack;
    });
    slack -= used;
  }
  return true;
}

// Weights that rise evenly with the values need only the variable's own column.
void WeightedSum::linearise(Linearisation& out) const {
  const Store& store = out.store;
  Sum sum;
  for (std::size_t t = 0; t < scope.size(); ++t) {
    const int x = scope[t];
    const Sum value = out.value(x);
    const auto weight = [&](Value own) { return weights_[t][store.list(x).find(own)]; };
    const Value least = store.min(x), span = std::max<Value>(1, store.max(x) - least);
    const WideValue slope = (WideValue{weight(store.max(x))} - weight(least)) / span;
    bool is_even = true;
    store.each(x,
               [&](Value own) { is_even &= weight(own) == weight(least) + slope * (own - least); });
    if (is_even) {
      sum += slope * (value - least) + weight(least);
    } else if (out.encode(x)) {
      store.each(x, [&](Value own) { sum.add(weight(own), out.takes(x, own)); });
    } else {
      return;
    }
  }
  out.require_between(std::move(sum), low_, high_);
}

Callback::Callback(std::vector<int> variables, Function function)
    : Propagator(Cost::python), function_(std::move(function)), domains_(variables.size()) {
  watch(variables, Event::fixed);
}

Status Callback::propagate(Store& store) {
  const Domains& domains = store.domains();
  for (std::size_t t = 0; t < scope.size(); ++t)
    domains_[t].assign(domains.of(scope[t]), domains.of(scope[t]) + domains.width(scope[t]));
  function_(domains_);
  for (std::size_t t = 0; t < scope.size(); ++t)
    for (int w = 0; w < domains.width(scope[t]); ++w)
      if (!store.remove(scope[t], w, ~domains_[t][w])) return Status::failed;
  return Status::consistent;
}

}  // namespace maxrpc
