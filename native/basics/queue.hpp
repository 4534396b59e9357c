// A first-in, first-out list of distinct integers below a bound.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "basics/assertion.hpp"

namespace maxrpc {

class Queue {
 public:
  explicit Queue(unsigned bound = 0)
      : ring_(std::bit_ceil(bound + 1)), queued_(bound), mask_(unsigned(ring_.size()) - 1) {}

  bool empty() const { return head_ == tail_; }

  void push(int item) {
    ring_[tail_ & mask_] = item;
    tail_ += !queued_[item];
    queued_[item] = true;
  }

  int pop() {
    MAXRPC_ASSERT(!empty());
    const int item = ring_[head_++ & mask_];
    queued_[item] = false;
    return item;
  }

  // Takes the item with the least score among the first `window`, which bounds the cost.
  template <class Score>
  int pop_least(unsigned window, Score score) {
    unsigned best = head_;
    auto least = score(ring_[best & mask_]);
    for (unsigned i = 1, end = std::min(window, tail_ - head_); i < end; ++i)
      if (const auto candidate = score(ring_[(head_ + i) & mask_]); candidate < least)
        least = candidate, best = head_ + i;
    std::swap(ring_[head_ & mask_], ring_[best & mask_]);
    return pop();
  }

  unsigned size() const { return tail_ - head_; }

  void reverse() {
    for (unsigned i = 0; i < size() / 2; ++i)
      std::swap(ring_[(head_ + i) & mask_], ring_[(tail_ - 1 - i) & mask_]);
  }

  void clear() {
    while (!empty()) pop();
  }

 private:
  std::vector<int> ring_;
  std::vector<unsigned short> queued_;  // Not char: a store to that may alias anything.
  unsigned mask_, head_ = 0, tail_ = 0;
};

}  // namespace maxrpc
