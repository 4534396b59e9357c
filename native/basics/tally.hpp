// A count of solutions, of any size.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "basics/bits.hpp"

namespace maxrpc {

// In base 2^64, the least significant first, and with no zero at the end.
using Digits = std::span<const Word>;

class Tally {
 public:
  void set(Word value) { digits_.assign(value != 0, value); }
  void set(Digits value) { digits_.assign(value.begin(), value.end()); }
  Digits digits() const { return digits_; }
  bool is_zero() const { return digits_.empty(); }

  bool is_below(Digits other) const {
    if (digits_.size() != other.size()) return digits_.size() < other.size();
    return std::lexicographical_compare(digits_.rbegin(), digits_.rend(), other.rbegin(),
                                        other.rend());
  }

  // Of the count plus one.
  double log2() const {
    if (digits_.size() < 2) return std::log2(1 + (is_zero() ? 0 : double(digits_[0])));
    return std::log2(double(digits_.back()) + 1) + 64 * double(digits_.size() - 1);
  }

  void add(Digits other) {
    if (is_zero()) return set(other);
    if (digits_.size() < other.size()) digits_.resize(other.size());
    Pair carry = 0;
    std::size_t i = 0;
    for (; i < other.size(); ++i, carry >>= 64)
      digits_[i] = Word(carry += Pair{digits_[i]} + other[i]);
    for (; carry && i < digits_.size(); ++i) carry = !++digits_[i];
    if (carry) digits_.push_back(1);
  }

  // It is no less than the other.
  void subtract(Digits other) {
    for (std::size_t i = 0, borrow = 0; i < other.size() || borrow; ++i) {
      const Pair taken = Pair{i < other.size() ? other[i] : 0} + borrow;
      borrow = digits_[i] < taken;
      digits_[i] -= Word(taken);
    }
    trim();
  }

  void multiply(Word factor) {
    if (factor <= 1) return digits_.resize(factor * digits_.size());
    Pair carry = 0;
    for (Word& digit : digits_) {
      digit = Word(carry += Pair{digit} * factor);
      carry >>= 64;
    }
    if (carry) digits_.push_back(Word(carry));
  }

  void multiply(Digits other) {
    if (other.size() < 2) return multiply(other.empty() ? 0 : other[0]);
    if (digits_.size() == 1) {
      const Word factor = digits_[0];
      set(other);
      return multiply(factor);
    }
    Bits product(digits_.size() + other.size());
    for (std::size_t i = 0; i < digits_.size(); ++i) {
      Pair carry = 0;
      for (std::size_t j = 0; j < other.size(); ++j, carry >>= 64)
        product[i + j] = Word(carry += Pair{digits_[i]} * other[j] + product[i + j]);
      product[i + other.size()] = Word(carry);
    }
    digits_ = std::move(product);
    trim();
  }

  // Each number below the limit, which is not zero, is as likely as any other.
  template <class Random>
  void draw_below(Digits limit, Random& random) {
    do {
      digits_.resize(limit.size());
      for (Word& digit : digits_) digit = random();
      digits_.back() >>= std::countl_zero(limit.back());
      trim();
    } while (!is_below(limit));
  }

 private:
  using Pair = unsigned __int128;

  void trim() {
    while (!digits_.empty() && !digits_.back()) digits_.pop_back();
  }

  Bits digits_;
};

}  // namespace maxrpc
