// Cliques of variables that must all differ. Counting their values finds what no test on three
// variables can: that n of them share fewer than n values, or that a value has only one taker.
#pragma once

#include <memory>

#include "engine/store.hpp"

namespace maxrpc {

// Equal labels mark values of different variables as the same value. They are only a hint: an edge
// joins a clique if it really forbids every pair with equal labels.
struct Labels {
  std::vector<std::vector<int>> lists;  // Distinct within a list, and not negative.
  std::vector<int> list_of;             // For each variable; -1 keeps it out of cliques.

  const std::vector<int>& of(int x) const { return lists[list_of[x]]; }
};

struct Cliques {
  bool overfull = false;  // One has more variables than values.
  std::vector<std::unique_ptr<Propagator>> constraints;
};

Cliques find_cliques(const Graph& graph, const Domains& domains, const Labels& labels,
                     Clock& clock);

}  // namespace maxrpc
