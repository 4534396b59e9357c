// What the LP implies, as Python sees it.
#pragma once

#include "bindings/numbers.hpp"
#include "lp/program.hpp"

namespace maxrpc {

inline nb::tuple to_inequality(std::span<const Term> terms, int sign, WideValue limit,
                               std::span<const Column> columns) {
  nb::list own;
  for (const auto [j, factor] : terms) {
    const auto [x, position, low, high] = columns[j];
    own.append(nb::make_tuple(x, position, low, high, sign * factor));
  }
  const nb::object upper = nb::int_(Value(limit >> 64)) << nb::int_(64);
  return nb::make_tuple(own, upper + nb::int_(Word(limit)));
}

// The sum that its duals imply, and then the cuts among its rows.
inline nb::list to_inequalities(LinearProgram* lp) {
  nb::list found;
  const std::optional<Combination> sum = lp ? lp->implied_sum() : std::nullopt;
  if (!sum) return found;
  found.append(to_inequality(sum->terms, 1, sum->limit, lp->columns()));
  for (const Row* cut : lp->binding_cuts()) {
    if (cut->high < kInfinity) found.append(to_inequality(cut->terms, 1, cut->high, lp->columns()));
    if (cut->low > -kInfinity)
      found.append(to_inequality(cut->terms, -1, -cut->low, lp->columns()));
  }
  return found;
}

}  // namespace maxrpc
