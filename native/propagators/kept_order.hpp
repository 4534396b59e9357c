// Precedences that a neighbourhood keeps. They are no part of the model, so they have no reasons,
// and hold only below a node that search never turns back from.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

struct Precedence {
  int first, second;
  Value gap;
};

class KeptOrder {
 public:
  // One into a variable comes before those out of it. They last until the store's level is left.
  void keep(Store& store, std::vector<Precedence> precedences) {
    precedences_ = std::move(precedences);
    store.set(is_on_, true);
  }
  bool is_on() const { return is_on_; }

  // Returns false if that fails. `has_moved` is set if it has moved a bound.
  bool enforce(Store& store, bool& has_moved) const {
    store.spend(precedences_.size());
    for (const auto [first, second, gap] : precedences_) {
      has_moved |= store.min(second) < store.min(first) + gap;
      if (!store.set_min(second, store.min(first) + gap)) return false;
    }
    for (auto own = precedences_.rbegin(); own != precedences_.rend(); ++own) {
      has_moved |= store.max(own->first) > store.max(own->second) - own->gap;
      if (!store.set_max(own->first, store.max(own->second) - own->gap)) return false;
    }
    return true;
  }

 private:
  std::vector<Precedence> precedences_;
  Trailed<bool> is_on_;
};

}  // namespace maxrpc
