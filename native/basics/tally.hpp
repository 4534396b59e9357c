// A count of solutions, of any size.
#pragma once

#include <cstdint>
#include <vector>

namespace maxrpc {

class Tally {
 public:
  void set(std::uint32_t value) { digits_.assign(1, value); }

  void multiply(std::uint32_t factor) {
    std::uint64_t carry = 0;
    for (std::uint32_t& digit : digits_) {
      digit = std::uint32_t(carry += std::uint64_t{digit} * factor);
      carry >>= 32;
    }
    if (carry) digits_.push_back(std::uint32_t(carry));
  }

  void add(const Tally& other) {
    std::uint64_t carry = 0;
    for (std::size_t i = 0; i < other.digits_.size() || carry; ++i) {
      if (i == digits_.size()) digits_.push_back(0);
      if (i < other.digits_.size()) carry += other.digits_[i];
      digits_[i] = std::uint32_t(carry += digits_[i]);
      carry >>= 32;
    }
  }

  // In base 2^32, least significant first.
  const std::vector<std::uint32_t>& digits() const { return digits_; }

 private:
  std::vector<std::uint32_t> digits_;
};

}  // namespace maxrpc
