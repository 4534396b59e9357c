// Singleton maxRPC: a value stays if assigning it survives the propagator.
#pragma once

#include "binary/network.hpp"

namespace maxrpc {

// `progress` follows the share of the variables that have passed since the last removal.
inline bool enforce_singleton(BinaryNetwork& network, Clock& clock, double& progress) {
  const Domains& domains = network.domains();
  const int n = domains.variables();
  std::vector<int> values;
  for (int x = 0, passed = 0; passed < n; x = (x + 1) % n) {
    progress = double(passed++) / n;
    values.clear();
    domains.each(x, [&](int a) { values.push_back(a); });
    for (int a : values) {
      if (domains.size(x) == 1 || !domains.contains(x, a)) continue;
      clock.spend(domains.width(x));
      network.push();
      const bool survives = network.assign(x, a, kDecision) && network.enforce();
      network.pop();
      if (survives) continue;
      if (!network.remove(x, a, kFailedProbe) || !network.enforce()) return false;
      passed = 0;
    }
  }
  return true;
}

}  // namespace maxrpc
