// Making two variables equal, and telling whether they can be.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

inline bool share_positions(const Store& store, int x, int y) {
  return store.is_listed(x) && store.is_listed(y) && &store.list(x) == &store.list(y);
}

// x = y + offset, on values where both are listed and otherwise on bounds.
inline bool equate(Store& store, int x, int y, Value offset = 0) {
  if (!store.set_bounds(x, store.min(y) + offset, store.max(y) + offset) ||
      !store.set_bounds(y, store.min(x) - offset, store.max(x) - offset))
    return false;
  if (!store.is_listed(x) || !store.is_listed(y) || store.is_fixed(x)) return true;
  const Domains& domains = store.domains();
  if (!offset && share_positions(store, x, y)) {
    for (int w = 0; w < domains.width(x); ++w)
      if (!store.remove(x, w, ~domains.of(y)[w]) || !store.remove(y, w, ~domains.of(x)[w]))
        return false;
    return true;
  }
  store.spend(domains.size(x) + domains.size(y));
  const auto within = [&](int one, int other, Value shift) {
    return store.keep_positions(
        one, [&](int a) { return store.contains(other, store.list(one)[a] + shift); });
  };
  return within(x, y, -offset) && (domains.size(x) == domains.size(y) || within(y, x, offset));
}

// It may say yes where only holes in two different lists keep them apart.
inline bool may_be_equal(const Store& store, int x, int y, Value offset = 0) {
  if (store.is_fixed(y)) return store.contains(x, store.min(y) + offset);
  if (store.is_fixed(x)) return store.contains(y, store.min(x) - offset);
  if (store.max(x) < store.min(y) + offset || store.min(x) > store.max(y) + offset) return false;
  const Domains& domains = store.domains();
  return offset || !share_positions(store, x, y) ||
         meet(domains.of(x), domains.of(y), domains.width(x));
}

}  // namespace maxrpc
