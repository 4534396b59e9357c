// Why some variables cannot all differ: a set of them has fewer values than members.
#pragma once

#include "engine/explanation.hpp"

namespace maxrpc {

// `slot(t, a)` numbers position a of variable t, equal values alike, and is less than `slots`.
template <class Slot>
bool explain_by_hall_set(ExplanationContext& context, std::span<const int> variables,
                         std::size_t slots, Slot slot) {
  const int n = int(variables.size());
  std::vector<int> taker(slots, -1), seen_by(slots, -1), reached_from(slots), held(n, -1), set;
  const int last = int(std::ranges::find(variables, context.supposed()) - variables.begin());
  for (int turn = 1; turn <= n; ++turn) {
    // Breadth first, for a value that is free.
    int free = -1;
    set.assign(1, (last + turn) % n);
    for (std::size_t i = 0; free < 0 && i < set.size(); ++i)
      context.all_positions(variables[set[i]], [&](int a) {
        const int s = slot(set[i], a);
        if (std::exchange(seen_by[s], turn) == turn) return true;
        reached_from[s] = set[i];
        if (taker[s] < 0)
          free = s;
        else
          set.push_back(taker[s]);
        return free < 0;
      });
    context.spend(8 * set.size());
    if (free < 0) {
      for (int t : set)
        context.lacks_those(variables[t], [&](int a) { return seen_by[slot(t, a)] != turn; });
      return true;
    }
    while (free >= 0) {
      taker[free] = reached_from[free];
      std::swap(free, held[taker[free]]);
    }
  }
  return false;
}

}  // namespace maxrpc
