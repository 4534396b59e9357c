// What a decision says of one variable.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

// A listed variable has the value at a position, and an interval is at most a value. Unless it is
// `positive`, it says the opposite.
struct Choice {
  Value value;
  int variable;
  bool positive;
  bool splits = false;  // It is a bound, though the variable is listed.

  Choice opposite() const { return {value, variable, !positive, splits}; }
  bool is_a_bound(const Store& store) const { return splits || !store.is_listed(variable); }

  bool apply(Store& store) const {
    if (is_a_bound(store))
      return positive ? store.set_max(variable, value) : store.set_min(variable, value + 1);
    BinaryNetwork& network = store.network();
    return positive ? network.assign(variable, int(value), kDecision)
                    : network.remove(variable, int(value), kDecision);
  }
};

// A domain that has just been emptied counts, so that one that does not has a value.
inline bool is_open(const Store& store, int x) {
  return store.is_listed(x) ? store.domains().size(x) != 1 : !store.is_fixed(x);
}

inline Choice least_value(const Store& store, int x) {
  return {store.is_listed(x) ? store.domains().value(x) : store.min(x), x, true};
}

// Of some times, the open one that can be earliest, or -1.
inline int earliest_open(Store& store, std::span<const int> times) {
  const auto window = [&](int x) { return std::pair(store.min(x), store.max(x)); };
  int best = -1;
  for (int x : times)
    if (!store.is_fixed(x) && (best < 0 || window(x) < window(best))) best = x;
  store.spend(times.size());
  return best;
}

using Path = std::vector<Choice>;

}  // namespace maxrpc
