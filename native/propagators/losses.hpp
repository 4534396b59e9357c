// The values that some listed variables have lost since a propagator last looked.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

class Losses {
 public:
  void note(int owner, const Removal& removal) {
    pending_.push_back({removal.values, removal.variable, removal.word, owner});
  }
  void clear() { pending_.clear(); }

  // `follow(owner, position)` may cause more losses, and returns false to fail. Backtracking leaves
  // the notes alone, so a value counts only if it is still gone.
  template <class Follow>
  bool follow_all(Store& store, Follow follow) {
    while (!pending_.empty()) {
      const auto [values, x, w, owner] = pending_.back();
      pending_.pop_back();
      store.spend(4 * count(values));
      for (int a : Members{values & ~store.domains().of(x)[w], w})
        if (!follow(owner, a)) return false;
    }
    return true;
  }

 private:
  struct Loss {
    Word values;
    int variable, word, owner;
  };

  std::vector<Loss> pending_;
};

}  // namespace maxrpc
