// Path consistency on the edges that there are: tightening and arc consistency in turn.
#pragma once

#include "binary/graph.hpp"

namespace maxrpc {

// The pairs of live values that an edge allows, once those without a witness have gone.
struct TighterEdge {
  int x, y;
  std::size_t pairs_before, pairs;
  Matrix allowed;
};

// It narrows the domains, and stops at a fixpoint or after about so much work. The result has the
// edges that have lost pairs of the values that are left, and is null if a domain has been emptied.
std::optional<std::vector<TighterEdge>> enforce_path_consistency(const Graph& graph,
                                                                 Domains& domains,
                                                                 std::uint64_t work, Clock& clock);

}  // namespace maxrpc
