#include "propagators/on_positions.hpp"

#include <limits>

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

BitTable::BitTable(std::vector<int> variables, const Graph& graph,
                   std::vector<unsigned char> allowed)
    : Propagator(Cost::linear), strides_(variables.size()), allowed_(std::move(allowed)) {
  watch(variables, Event::fixed);
  std::size_t tuples = 1;
  for (std::size_t t = scope.size(); t--;) {
    strides_[t] = tuples;
    tuples *= graph.capacities()[scope[t]];
    require(tuples <= 8 * allowed_.size() && tuples < 1ull << 32, "a table has too few bits");
  }
}

Status BitTable::propagate(Store& store) {
  const Domains& domains = store.domains();
  std::size_t open = 0, base = 0;
  int unassigned = 0;
  for (std::size_t t = 0; t < scope.size(); ++t)
    if (domains.size(scope[t]) > 1) open = t, ++unassigned;
  if (unassigned > 1) return Status::consistent;
  for (std::size_t t = 0; t < scope.size(); ++t)
    if (t != open) base += strides_[t] * domains.value(scope[t]);
  for (int w = 0; w < domains.width(scope[open]); ++w) {
    Word lost = 0;
    for (int a : Members{domains.of(scope[open])[w], w})
      if (const std::size_t at = base + strides_[open] * a; !(allowed_[at / 8] >> at % 8 & 1))
        lost |= bit(a);
    if (!store.remove(scope[open], w, lost)) return Status::failed;
  }
  return Status::entailed;
}

Callback::Callback(std::vector<int> variables, Function function, bool eager)
    : Propagator(Cost::python),
      function_(std::move(function)),
      eager_(eager),
      domains_(variables.size()) {
  watch(variables, Event::fixed);
}

Status Callback::propagate(Store& store) {
  const Domains& domains = store.domains();
  const auto unassigned = std::ranges::count_if(scope, [&](int x) { return domains.size(x) > 1; });
  if (unassigned > 1 && !eager_) return Status::consistent;
  for (std::size_t t = 0; t < scope.size(); ++t)
    domains_[t].assign(domains.of(scope[t]), domains.of(scope[t]) + domains.width(scope[t]));
  function_(domains_);
  for (std::size_t t = 0; t < scope.size(); ++t)
    for (int w = 0; w < domains.width(scope[t]); ++w)
      if (!store.remove(scope[t], w, ~domains_[t][w])) return Status::failed;
  return unassigned > 1 ? Status::consistent : Status::entailed;
}

}  // namespace maxrpc
