// Where a point lies with respect to a row, in floating point. It only guides choices.
#pragma once

#include <cmath>

#include "engine/linearisation.hpp"

namespace maxrpc {

inline double activity(const Row& row, std::span<const double> point) {
  double total = 0;
  for (const auto [j, factor] : row.terms) total += double(factor) * point[j];
  return total;
}

// To the nearer side. It is negative if the row is violated.
inline double slack(const Row& row, std::span<const double> point) {
  const double own = activity(row, point);
  return std::min(own - double(row.low), double(row.high) - own);
}

inline double norm(const Row& row) {
  double squares = 0;
  for (const auto [j, factor] : row.terms) squares += double(factor) * double(factor);
  return std::sqrt(squares);
}

}  // namespace maxrpc
