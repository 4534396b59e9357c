// The linear relaxation of a table of supports.
#pragma once

#include <map>

#include "engine/linearisation.hpp"

namespace maxrpc {

// Tuples that are still valid, one after another, as positions. A star is -1.
using ValidTuples = std::vector<int>;
constexpr std::size_t kMostTuplesToLinearise = 4096;

// A solution picks one tuple, which gives the convex hull. A variable that nothing else has encoded
// is only tied to the tuples by its value, unless it has few.
inline void linearise_supports(Linearisation& out, std::span<const int> scope, ValidTuples tuples) {
  constexpr int kFewValues = 32;
  const Store& store = out.store;
  const std::size_t arity = scope.size(), count = tuples.size() / arity;
  if (!out.can_afford(count, count + tuples.size())) return;
  std::vector<std::map<int, Sum>> picks(arity);
  Sum all;
  for (std::size_t at = 0; at < tuples.size(); at += arity) {
    const Sum is_picked = out.auxiliary();
    all += is_picked;
    for (std::size_t t = 0; t < arity; ++t) picks[t][tuples[at + t]] += is_picked;
  }
  out.require_equal(std::move(all), 1);
  for (std::size_t t = 0; t < arity; ++t) {
    const int x = scope[t];
    if (store.domains().size(x) <= kFewValues) out.encode(x);
    out.later([&out, &store, x, own = std::move(picks[t])] {
      const bool has_a_star = own.contains(-1), is_encoded = out.is_encoded(x);
      Sum least = store.min(x), most = store.max(x);
      for (const auto& [a, sum] : own) {
        if (a < 0) continue;
        const Value value = store.list(x)[a];
        if (is_encoded) out.require_between(out.takes(x, value) - sum, 0, has_a_star);
        least.add(value - store.min(x), sum);
        most.add(value - store.max(x), sum);
      }
      if (is_encoded) return;
      if (!has_a_star) return out.require_equal(least, out.value(x));
      out.require_at_most(least, out.value(x));
      out.require_at_most(out.value(x), most);
    });
  }
}

}  // namespace maxrpc
