// Finds the connected parts of a component.
#pragma once

#include "counting/residual.hpp"

namespace maxrpc {

// Each part has a variable next to one that has changed. Breadth-first searches start from all of
// those, merge when they meet, and stop once only one is still growing. So the largest part is
// seldom gone through.
class Splitter {
 public:
  explicit Splitter(Residual& residual);

  // Returns false if the component, which is not empty, is connected and is no free variable.
  bool split(const Component& whole, Parts& parts);

 private:
  struct Group {
    int leader, waiting;  // The variables that it has reached, and not yet gone on from.
    int size, part;
  };
  static constexpr int kNone = -1;

  void sow(const Component& whole);
  void plant(int x);
  void grow_from(int x);
  void reach(int x, int group);
  int leader_of(int group);
  bool is_reached(int x) const { return marks_[x] == mark_; }
  bool is_free(int x) const;
  void gather(const Component& whole, Parts& parts);

  Residual& residual_;
  const Store& store_;
  std::vector<std::uint64_t> marks_, propagator_marks_;
  std::uint64_t mark_ = 0;
  std::vector<int> groups_of_, reached_, closed_;
  std::vector<Group> groups_;
  int growing_ = 0;
};

}  // namespace maxrpc
