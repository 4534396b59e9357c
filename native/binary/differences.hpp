// Finds cliques of variables that the edges make differ.
#pragma once

#include <functional>

#include "binary/graph.hpp"

namespace maxrpc {

// Equal labels mark values of different variables as the same value. They are only a hint: an edge
// joins a clique if it really forbids every pair with equal labels.
struct Labels {
  std::vector<std::vector<int>> lists;  // Distinct within a list, and not negative.
  std::vector<int> list_of;             // For each variable; -1 keeps it out of cliques.

  const std::vector<int>& of(int x) const { return lists[list_of[x]]; }
};

// Covers those edges with cliques, greedily, until `take` returns false or it has done enough work.
void cover_differences(const Graph& graph, const Domains& domains, const Labels& labels,
                       Clock& clock, const std::function<bool(std::vector<int>)>& take);

}  // namespace maxrpc
