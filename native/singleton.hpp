// Singleton maxRPC: a value stays if assigning it survives the propagator.
#pragma once

#include "propagator.hpp"

namespace maxrpc {

// `progress` follows the share of the variables that have passed since the last removal.
inline bool enforce_singleton(Propagator& propagator, Clock& clock, double& progress) {
  const Domains& domains = propagator.domains();
  const int n = domains.variables();
  std::vector<int> values;
  for (int x = 0, passed = 0; passed < n; x = (x + 1) % n) {
    progress = double(passed++) / n;
    values.clear();
    domains.each(x, [&](int a) { values.push_back(a); });
    for (int a : values) {
      if (domains.size(x) == 1 || !domains.contains(x, a)) continue;
      clock.spend(domains.width(x));
      propagator.push();
      const bool survives = propagator.assign(x, a, kDecision) && propagator.enforce();
      propagator.pop();
      if (survives) continue;
      if (!propagator.remove(x, a, kFailedProbe) || !propagator.enforce()) return false;
      passed = 0;
    }
  }
  return true;
}

}  // namespace maxrpc
