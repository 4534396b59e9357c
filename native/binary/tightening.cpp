// Takes the pairs that maxRPC would refute out of the relations, so that AC does its work for it.
#include <map>

#include "binary/graph.hpp"

namespace maxrpc {
namespace {

// Relations that many edges shared become their own, so these bound the memory that it takes.
constexpr std::size_t kMostWordsInARelation = 1 << 12, kMostWordsInAll = 1 << 21;

}  // namespace

std::optional<Matrix> Graph::tightened(const Arc& arc, const Domains& domains, Clock& clock) const {
  const int x = from(arc), y = arc.to, width = domains.width(y);
  if (std::size_t(capacities_[x]) * width > kMostWordsInARelation) return {};
  std::optional<Matrix> tighter;
  clock.spend(degree(x));
  for (const Arc& x_to_k : arcs(x)) {
    const int k = x_to_k.to, y_to_k = find(y, k), width_k = domains.width(k);
    if (y_to_k < 0 || domains.size(k) > x_to_k.back_conflicts + arcs_[y_to_k].back_conflicts)
      continue;
    std::uint64_t steps = 0;
    domains.each(x, [&](std::size_t a) {
      for (int w = 0; w < width; ++w) {
        // Each support of a in k is a witness for its own supports in y. A few usually cover all.
        Word lacking = arc.rows[a * width + w] & domains.of(y)[w];
        for (int v = 0; v < width_k && lacking; ++v)
          for (std::size_t c : Members{x_to_k.rows[a * width_k + v] & domains.of(k)[v], v}) {
            ++steps;
            if (!(lacking &= ~arcs_[y_to_k].back_rows[c * width + w])) break;
          }
        if (!lacking) continue;
        if (!tighter) {
          tighter.emplace(capacities_[x], capacities_[y]);
          std::copy_n(arc.rows, tighter->words.size(), tighter->words.begin());
        }
        tighter->row(int(a))[w] &= ~lacking;
      }
    });
    clock.spend(domains.size(x) * width + steps / 2);
  }
  return tighter;
}

std::optional<Graph> Graph::tightened(const Domains& domains, int& next, std::uint64_t work,
                                      Clock& clock) const {
  const std::uint64_t stop = clock.work() + work;
  Graph result;
  result.relations_ = relations_;
  result.capacities_ = capacities_;
  std::map<std::pair<int, Bits>, const Relation*> made;
  std::vector<Edge> edges;
  std::size_t words = 0;
  for (int turn = 0, first = next; turn < variables(); ++turn) {
    const int x = (first + turn) % variables();
    const bool has_room = clock.work() < stop && words < kMostWordsInAll;
    if (has_room) next = (x + 1) % variables();
    for (const Arc& arc : arcs(x)) {
      if (arc.to < x) continue;
      Edge& edge = edges.emplace_back(
          Edge{x, arc.to, arc.conflicts, arc.back_conflicts, arc.rows, arc.back_rows});
      std::optional<Matrix> tighter = has_room ? tightened(arc, domains, clock) : std::nullopt;
      if (!tighter) continue;
      const Relation*& own = made[{tighter->columns, tighter->words}];
      if (!own) {
        words += tighter->words.size();
        own = result.relations_.emplace_back(std::make_shared<Relation>(std::move(*tighter))).get();
      }
      edge = counted({x, arc.to, 0, 0, own->matrix[0].row(0), own->matrix[1].row(0)}, domains);
    }
  }
  if (made.empty()) return {};
  result.link(edges, clock);
  return result;
}

}  // namespace maxrpc
