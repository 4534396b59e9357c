// Values that are interchangeable, as the colours of a graph are.
#pragma once

#include "binary/graph.hpp"

namespace maxrpc {

// For each position, the others that can be swapped with it in every variable that has an edge. It
// is empty unless there are any and all edges are differences of positions.
inline std::vector<Word> interchangeable_positions(const Graph& graph, const Domains& domains) {
  if (graph.largest_capacity() > 64) return {};
  std::vector<Word> alike(64, ~Word{0});
  Word used = 0;
  for (int x = 0; x < graph.variables(); ++x) {
    if (!graph.degree(x)) continue;
    const Word own = *domains.of(x);
    for (const Arc& arc : graph.arcs(x))
      for (int a : Members{own})
        if ((arc.rows[a] ^ ~bit(a)) & *domains.of(arc.to)) return {};
    for (int a = 0; a < 64; ++a) alike[a] &= own & bit(a) ? own : ~own;
    used |= own;
  }
  bool has_any = false;
  for (int a : Members{used}) has_any |= (alike[a] ^= bit(a)) != 0;
  return has_any ? alike : std::vector<Word>{};
}

}  // namespace maxrpc
