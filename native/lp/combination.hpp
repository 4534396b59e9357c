// From floating-point multipliers to integers. Whatever they are, their sum of rows is implied.
#pragma once

#include <cmath>

#include "engine/linearisation.hpp"

namespace maxrpc {

// The row has a high side if the multiplier is positive, and a low side if that is negative.
struct Multiple {
  const Row* row;
  double multiplier;
};

// The terms add up to at most the limit. Each factor is under 2^61, and so is the total of the
// multipliers, so that any sum over values of the columns fits a `WideValue`.
struct Combination {
  std::vector<Term> terms;
  WideValue limit = 0;
};

inline Combination combine(std::span<const Multiple> multiples, std::size_t columns, Clock& clock) {
  Combination sum;
  double total = 0;
  for (const auto& [row, multiplier] : multiples) {
    total += std::abs(multiplier) * double(row->largest_factor());
    clock.spend(row->terms.size());
  }
  if (!std::isnormal(total)) return sum;
  const int shift = 58 - std::ilogb(total);  // Rounding at most doubles a multiplier.
  std::vector<Value> factors(columns);
  for (const auto& [row, multiplier] : multiples) {
    const Value m = std::llround(std::ldexp(multiplier, shift));
    sum.limit += WideValue{m} * (m > 0 ? row->high : row->low);
    for (const Term& term : row->terms) factors[term.column] += m * term.factor;
  }
  for (int j = 0; j < int(columns); ++j)
    if (factors[j]) sum.terms.push_back({j, factors[j]});
  clock.spend(columns);
  return sum;
}

}  // namespace maxrpc
