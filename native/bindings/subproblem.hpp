// Restrictions, as Python gives them.
#pragma once

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings/numbers.hpp"
#include "search/subproblem.hpp"

namespace maxrpc {

// A listed variable has a set of positions, and an interval has runs of values.
inline std::vector<Restriction> to_restrictions(const Store& store, const nb::dict& within) {
  std::vector<Restriction> restrictions;
  for (const auto [key, values] : within) {
    int x = -1;
    require(nb::try_cast(key, x) && x >= 0 && x < store.variables(), "no such variable");
    Restriction& own = restrictions.emplace_back(Restriction{x, {}, {}});
    if (store.is_listed(x)) {
      own.positions.resize(store.domains().width(x));
      from_integer(values, own.positions);
      continue;
    }
    require(nb::try_cast(values, own.runs) && !own.runs.empty(), "an interval needs runs");
    for (Value before = -kInfinity - 1; const auto& [low, high] : own.runs)
      require(std::exchange(before, high) + 1 < low && low <= high && high < kInfinity, "bad runs");
  }
  return restrictions;
}

}  // namespace maxrpc
