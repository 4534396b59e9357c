// Counts solutions by components, as a loop that can pause at any node.
#pragma once

#include <deque>

#include "counting/splitter.hpp"

namespace maxrpc {

// The ways on from one variable: each value of a listed one, or the two halves of an interval.
struct Branches {
  int variable = -1, next = 0;

  // At the node where it was chosen.
  std::optional<Choice> take(const Store& store);
};

// The count of a component is the sum over the branches on one variable, and that of several is the
// product of theirs. One that has no shown variable counts as 1 or 0. It uses no nogoods, symmetry
// or LP, since what those remove from a component may depend on the others.
class Counter {
 public:
  // As for `Residual`.
  Counter(Node& node, const EliminationOrder& order, int declared, std::span<const int> shown);
  Counter(const Counter&) = delete;

  // Returns false if that leaves no solution. Otherwise `whole` is what is open.
  bool restrict_to(std::vector<Restriction> restrictions);
  const Component& whole() const { return whole_; }

  // Between `start` and the end of the count or `abandon`, nothing else may use the node.
  void start(const Component& component);
  // Returns whether it has ended before the clock's work or the nodes have reached these. After an
  // exception, nothing may follow.
  bool run(std::uint64_t work, std::uint64_t nodes = Parameters::kNever);
  void abandon();
  // It lasts until the next `start`.
  Digits count_of(const Component& component);

  // So many solutions are sure. Once it has ended, that is all of them.
  Tally lower_bound() const;
  // The logarithm of about as many as it has come past, if each part to come is like the one at
  // hand.
  double log_progress() const;

  // On the variable that the component was counted by, if that is known.
  Branches branches_of(const Component& component);

  Residual residual;
  Splitter splitter;

 private:
  struct Frame {
    Component component;
    Key key;
    Tally total;
    bool is_product = true;
    Branches branches;
    Parts parts;
    std::size_t next_part = 0, bytes = 0;

    std::size_t parts_to_come() const {
      return is_product ? parts.components.size() - next_part : 0;
    }
  };

  Frame& spare_frame();
  void open(Frame& frame);
  bool go_on(Frame& frame);
  void close(Frame& frame);
  void hand_up(Digits count);
  int choose(const Component& component);

  Node& node_;
  const std::vector<char> is_dense_;
  std::vector<double>
      weights_;  // The degree of each variable, and the failures that it has led to.
  CountCache cache_;
  Component whole_;
  std::deque<Frame> frames_;  // The first has only the result.
  std::size_t depth_ = 1, bytes_ = 0;
  int level_at_start_ = 0;
  Key key_;
};

}  // namespace maxrpc
