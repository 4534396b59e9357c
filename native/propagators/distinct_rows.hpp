// The linear relaxation of allDifferent.
#pragma once

#include <map>

#include "engine/linearisation.hpp"

namespace maxrpc {

// Each value has at most one taker. Variables that get no column for each value are left out.
inline void linearise_distinct(Linearisation& out, std::span<const int> variables,
                               std::span<const Value> exceptions) {
  std::map<Value, Sum> takers;
  std::size_t encoded = 0;
  for (int x : variables) {
    if (!out.encode(x)) continue;
    ++encoded;
    for (Value value : out.values(x)) takers[value] += out.takes(x, value);
  }
  const bool are_all_taken = exceptions.empty() && takers.size() == encoded;
  for (Value value : exceptions) takers.erase(value);
  for (auto& [value, sum] : takers) out.require_between(std::move(sum), are_all_taken, 1);
}

}  // namespace maxrpc
