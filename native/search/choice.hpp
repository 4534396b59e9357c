// What a decision, or a member of a nogood, says of one variable.
#pragma once

#include "propagators/store.hpp"

namespace maxrpc {

// A listed variable has the value at a position, and an interval is at most a value. Unless it is
// `positive`, it says the opposite.
struct Choice {
  Value value;
  int variable;
  bool positive;

  Choice opposite() const { return {value, variable, !positive}; }

  bool holds(const Store& store) const {
    if (!store.is_listed(variable))
      return positive ? store.max(variable) <= value : store.min(variable) > value;
    const Domains& domains = store.domains();
    const bool is_left = domains.contains(variable, int(value));
    return positive ? is_left && domains.size(variable) == 1 : !is_left;
  }

  bool apply(Store& store, int cause) const {
    if (!store.is_listed(variable))
      return positive ? store.set_max(variable, value) : store.set_min(variable, value + 1);
    BinaryNetwork& network = store.network();
    return positive ? network.assign(variable, int(value), cause)
                    : network.remove(variable, int(value), cause);
  }
};

using Path = std::vector<Choice>;

}  // namespace maxrpc
