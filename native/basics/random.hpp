// SplitMix64, for loops in which a draw must take only a few cycles.
#pragma once

#include <bit>
#include <cstdint>

#include "basics/integers.hpp"

namespace maxrpc {

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }

  int below(std::size_t count) { return int((next() >> 32) * count >> 32); }
  Value between(Value low, Value high) {
    return low + Value(WideValue(next() >> 1) * (WideValue(high) - low + 1) >> 63);
  }
  double fraction() { return double(next() >> 11) * 0x1p-53; }
  bool chance(double probability) { return fraction() < probability; }
  // From 1 to `most`. Each binary order of magnitude is as likely as any other.
  Value scale(Value most) {
    const Value least = Value{1} << below(std::bit_width(std::uint64_t(most)));
    return between(least, std::min(most, 2 * least - 1));
  }

  template <class Items>
  decltype(auto) among(Items& items) {
    return items[below(items.size())];
  }
  template <class Items>
  void shuffle(Items& items) {
    for (std::size_t i = 1; i < items.size(); ++i) std::swap(items[i], items[below(i + 1)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace maxrpc
