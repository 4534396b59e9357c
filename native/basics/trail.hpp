// Numbers that go back to their old values on backtracking.
#pragma once

#include <cstdint>
#include <vector>

namespace maxrpc {

class Trail;

// It is saved at most once at each node, however often it changes there.
template <class Number>
class Trailed {
 public:
  Trailed(Number value = 0) : bits_(std::uint64_t(value)) {}
  operator Number() const { return Number(bits_); }

 private:
  friend Trail;
  std::uint64_t bits_, stamp_ = 0;
};

class Trail {
 public:
  template <class Number>
  void set(Trailed<Number>& cell, std::type_identity_t<Number> value) {
    if (cell.stamp_ != stamp_) {
      cell.stamp_ = stamp_;
      saved_.push_back({&cell.bits_, cell.bits_});
    }
    cell.bits_ = std::uint64_t(value);
  }

  // It differs from that of every earlier node.
  std::uint64_t stamp() const { return stamp_; }

  std::size_t bytes() const { return saved_.size() * sizeof(Saved); }

  void push() {
    marks_.push_back(saved_.size());
    ++stamp_;
  }

  void pop() {
    for (; saved_.size() > marks_.back(); saved_.pop_back())
      *saved_.back().cell = saved_.back().bits;
    marks_.pop_back();
    ++stamp_;
  }

 private:
  struct Saved {
    std::uint64_t* cell;
    std::uint64_t bits;
  };

  std::vector<Saved> saved_;
  std::vector<std::size_t> marks_;
  std::uint64_t stamp_ = 0;
};

}  // namespace maxrpc
