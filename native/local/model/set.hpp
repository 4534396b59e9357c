// Sets of integers, as ascending ranges that do not touch. An end may be infinite.
#pragma once

#include <span>

#include "basics/integers.hpp"

namespace maxrpc::local {

struct Range {
  Value low = -kInfinity, high = kInfinity;

  bool has(Value value) const { return low <= value && value <= high; }
  bool is_empty() const { return low > high; }
  Value nearest(Value value) const { return std::max(low, std::min(value, high)); }
  Range operator&(Range other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  bool operator==(const Range&) const = default;
};

using Set = std::vector<Range>;

// Of any ranges.
inline Set united(Set ranges) {
  std::ranges::sort(ranges, {}, &Range::low);
  Set set;
  for (Range own : ranges) {
    if (own.is_empty()) continue;
    if (set.empty() || own.low - 1 > set.back().high) set.push_back(own);
    set.back().high = std::max(set.back().high, own.high);
  }
  return set;
}

inline Set set_of(std::span<const Value> values) {
  Set ranges;
  for (Value value : values) ranges.push_back({value, value});
  return united(std::move(ranges));
}

inline Set complement(const Set& set) {
  Set rest;
  Value next = -kInfinity;
  for (Range own : set) {
    if (own.low > next) rest.push_back({next, own.low - 1});
    next = own.high + 1;
  }
  if (next < kInfinity) rest.push_back({next, kInfinity});
  return rest;
}

inline Set clipped(const Set& set, Range bounds) {
  Set part;
  for (Range own : set)
    if (!(own & bounds).is_empty()) part.push_back(own & bounds);
  return part;
}

// The first range that does not end before the value.
inline Set::const_iterator range_from(const Set& set, Value value) {
  return std::ranges::lower_bound(set, value, {}, &Range::high);
}

// The set is not empty.
inline Value distance_to(const Set& set, Value value) {
  const auto next = range_from(set, value);
  const Value up = next == set.end() ? kInfinity : std::max<Value>(0, next->low - value);
  return next == set.begin() ? up : std::min(up, value - next[-1].high);
}

}  // namespace maxrpc::local
