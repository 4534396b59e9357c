#include "binary/differences.hpp"

#include <algorithm>

namespace maxrpc {
namespace {

constexpr std::uint64_t kMostWorkToFind = 20'000'000;

class CliqueFinder {
 public:
  CliqueFinder(const Graph& graph, const Domains& domains, const Labels& labels, Clock& clock)
      : graph_(graph), domains_(domains), labels_(labels), clock_(clock) {}

  void run(const std::function<bool(std::vector<int>)>& take) {
    mark_differences();
    const std::uint64_t work_limit = clock_.work() + kMostWorkToFind;
    for (int x = 0; x < graph_.variables(); ++x)
      for (const Arc& arc : graph_.arcs(x)) {
        if (clock_.work() > work_limit) return;
        if (kinds_[graph_.index(arc)] == Kind::uncovered && !take(grow(x, arc.to))) return;
      }
  }

 private:
  enum class Kind : std::uint8_t { other, uncovered, covered };

  bool takes_part(int x) const { return domains_.size(x) > 1 && labels_.list_of[x] >= 0; }

  bool differ(int x, int y) const {
    const int arc = graph_.find(x, y);
    return arc >= 0 && kinds_[arc] != Kind::other;
  }

  void mark_differences() {
    kinds_.assign(graph_.arc_count(), Kind::other);
    int labels = 0;
    for (const auto& list : labels_.lists) labels = std::max(labels, std::ranges::max(list) + 1);
    std::vector<int> value_of_x(labels, -1);
    for (int x = 0; x < graph_.variables(); ++x) {
      if (!takes_part(x)) continue;
      domains_.each(x, [&](int a) { value_of_x[labels_.of(x)[a]] = a; });
      for (const Arc& arc : graph_.arcs(x)) {
        if (arc.to < x || !takes_part(arc.to)) continue;
        clock_.spend(domains_.size(arc.to));
        const auto& labels_of_y = labels_.of(arc.to);
        const std::size_t width = domains_.width(arc.to);
        bool can_be_equal = false;
        domains_.each(arc.to, [&](int b) {
          const int a = value_of_x[labels_of_y[b]];
          can_be_equal |= a >= 0 && has(arc.rows + a * width, b);
        });
        if (!can_be_equal) kinds_[graph_.index(arc)] = kinds_[arc.back] = Kind::uncovered;
      }
      for (int label : labels_.of(x)) value_of_x[label] = -1;
    }
  }

  std::vector<int> grow(int x, int y) {
    if (graph_.degree(y) < graph_.degree(x)) std::swap(x, y);
    std::vector<int> candidates;
    for (const Arc& arc : graph_.arcs(x))
      if (differ(x, arc.to) && differ(y, arc.to)) candidates.push_back(arc.to);
    // Candidates that fit with many of the others go first.
    std::vector<std::pair<int, int>> ranked;
    for (int z : candidates)
      ranked.emplace_back(-std::ranges::count_if(candidates, [&](int u) { return differ(z, u); }),
                          z);
    std::ranges::sort(ranked);
    clock_.spend(graph_.degree(x) + 2 * ranked.size() * ranked.size());
    std::vector<int> clique{x, y};
    for (const auto& entry : ranked)
      if (std::ranges::all_of(clique, [&](int u) { return differ(entry.second, u); }))
        clique.push_back(entry.second);
    for (int u : clique)
      for (int v : clique)
        if (u != v) kinds_[graph_.find(u, v)] = Kind::covered;
    return clique;
  }

  const Graph& graph_;
  const Domains& domains_;
  const Labels& labels_;
  Clock& clock_;
  std::vector<Kind> kinds_;
};

}  // namespace

void cover_differences(const Graph& graph, const Domains& domains, const Labels& labels,
                       Clock& clock, const std::function<bool(std::vector<int>)>& take) {
  require(int(labels.list_of.size()) == graph.variables(), "each variable needs labels, or -1");
  std::size_t total = 0;
  for (const auto& list : labels.lists) total += list.size();
  for (std::vector<int> list : labels.lists) {
    std::ranges::sort(list);
    require(!list.empty() && list[0] >= 0 && std::size_t(list.back()) < total &&
                std::ranges::adjacent_find(list) == list.end(),
            "labels must be small, distinct and not negative");
  }
  for (int x = 0; x < graph.variables(); ++x)
    if (const int list = labels.list_of[x]; list != -1)
      require(list >= 0 && list < int(labels.lists.size()) &&
                  int(labels.lists[list].size()) == graph.capacities()[x],
              "labels do not fit their variable");
  CliqueFinder(graph, domains, labels, clock).run(take);
}

}  // namespace maxrpc
