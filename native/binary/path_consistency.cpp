#include "binary/path_consistency.hpp"

#include "binary/network.hpp"

namespace maxrpc {
namespace {

// Each round keeps the relations of those before it, so this bounds the memory.
constexpr int kMostRounds = 12;

std::size_t live_pairs(int x, const Arc& arc, const Domains& domains) {
  const std::size_t width = domains.width(arc.to);
  std::size_t pairs = 0;
  domains.each(x, [&](int a) {
    for (std::size_t w = 0; w < width; ++w)
      pairs += count(arc.rows[a * width + w] & domains.of(arc.to)[w]);
  });
  return pairs;
}

std::vector<TighterEdge> tighter_edges(const Graph& before, const Graph& after,
                                       const Domains& domains, Clock& clock) {
  std::vector<TighterEdge> edges;
  for (int x = 0; x < after.variables(); ++x)
    for (const Arc& arc : after.arcs(x)) {
      const int y = arc.to;
      const Arc& old = before.arc(before.find(x, y));
      if (y < x || old.rows == arc.rows) continue;
      clock.spend(4 * domains.size(x) * domains.width(y));
      const std::size_t had = live_pairs(x, old, domains), pairs = live_pairs(x, arc, domains);
      if (pairs == had) continue;
      Matrix allowed(after.capacities()[x], after.capacities()[y]);
      std::copy_n(arc.rows, allowed.words.size(), allowed.words.begin());
      edges.push_back({x, y, had, pairs, std::move(allowed)});
    }
  return edges;
}

}  // namespace

std::optional<std::vector<TighterEdge>> enforce_path_consistency(const Graph& graph,
                                                                 Domains& domains,
                                                                 std::uint64_t work, Clock& clock) {
  const std::uint64_t stop = clock.work() + work;
  Graph tightest = graph.below(domains, false, clock);
  for (int round = 0, next = 0; round < kMostRounds && clock.work() < stop; ++round) {
    std::optional<Graph> tighter = tightest.tightened(domains, next, stop - clock.work(), clock);
    if (!tighter) break;
    tightest = std::move(*tighter);
    BinaryNetwork network(tightest, domains, {Level::ac}, clock);
    if (!network.initialise()) return {};
    domains = network.domains();
  }
  return tighter_edges(graph, tightest, domains, clock);
}

}  // namespace maxrpc
