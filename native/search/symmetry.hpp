// Values that are interchangeable, as the colours of a graph are.
#pragma once

#include "search/branch.hpp"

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

// It refutes values that may be in solutions, so it is only for finding a first one.
class ValueSymmetry {
 public:
  explicit ValueSymmetry(Node& node) : node_(node) {
    if (!node.store.enforcing() && !node.parameters.plain)
      alike_ = interchangeable_positions(node.graph, node.domains());
  }

  bool exists() const { return !alike_.empty(); }

  // A refuted value that no decision has used stands for all that are like it.
  bool refute_alike(Branch::Decision refuted, Branch& branch) {
    const auto [a, x, positive, splits] = refuted.choice;
    const Word used = branch.used_positions();
    if (!exists() || !node_.graph.degree(x) || used & bit(int(a))) return true;
    const Domains& domains = node_.domains();
    for (int b : Members{alike_[a] & ~used & *domains.of(x)}) {
      if (domains.size(x) == 1) return false;
      const Choice twin{b, x, true};
      branch.add_refuted(twin, 1.0 / domains.size(x), node_.clock.work() - refuted.work);
      twin.opposite().apply(node_.store);
      ++node_.statistics.symmetric_removals;
    }
    return true;
  }

 private:
  Node& node_;
  std::vector<Word> alike_;
};

}  // namespace maxrpc
