// Which elements have picked each cell. A change of an item concerns only those, of all that list
// it.
#pragma once

#include <vector>

namespace maxrpc::local {

// Each cell heads a ring, and each element is in one.
class Readers {
 public:
  explicit Readers(int cells = 0) : cells_(cells) {
    for (int node = 0; node < 2 * cells; ++node) links_.push_back({node, node});
  }

  void point(int element, int item) {
    Link& own = links_[element];
    links_[own.before].after = own.after;
    links_[own.after].before = own.before;
    own = {cells_ + item, links_[cells_ + item].after};
    links_[own.before].after = links_[own.after].before = element;
  }

  template <class Visit>
  void each_of(int item, Visit visit) const {
    for (int node = links_[cells_ + item].after; node < cells_; node = links_[node].after)
      visit(node);
  }

 private:
  struct Link {
    int before, after;
  };

  int cells_;
  std::vector<Link> links_;  // Of the cells as elements, and then as items.
};

}  // namespace maxrpc::local
