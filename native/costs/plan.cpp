#include "costs/plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace maxrpc {

std::optional<EliminationPlan> plan_elimination(std::vector<std::vector<int>> neighbours,
                                                const std::vector<int>& sizes, double most_cells,
                                                std::minstd_rand& random, Clock& clock) {
  const auto cells_around = [&](int v) {
    double cells = 1;
    for (int u : neighbours[v]) cells = std::min(cells * sizes[u], most_cells + 1);
    return cells;
  };
  const auto score = [&](int v) {
    clock.spend(16 + neighbours[v].size());
    const double cells = cells_around(v);
    if (cells > most_cells) return HUGE_VAL;
    double fill = 0;
    for (int u : neighbours[v])
      for (int w : neighbours[v]) fill += u < w && !std::ranges::binary_search(neighbours[u], w);
    clock.spend(2 * neighbours[v].size() * neighbours[v].size());
    return (fill + std::log2(cells) / 4) * (1 + double(random() % 1000) / 4000);
  };

  std::vector<double> scores;
  std::set<std::pair<double, int>> queue;
  for (int v = 0; v < int(sizes.size()); ++v) queue.emplace(scores.emplace_back(score(v)), v);
  EliminationPlan plan;
  std::vector<int> merged;
  while (!queue.empty()) {
    const int v = queue.extract(queue.begin()).value().second;
    plan.order.push_back(v);
    plan.cells += cells_around(v);
    plan.work += cells_around(v) * (2 + sizes[v] / 2.0);
    if (plan.cells > most_cells) return {};
    const std::vector<int> clique = std::exchange(neighbours[v], {});
    for (int u : clique) {
      merged.clear();
      std::ranges::set_union(neighbours[u], clique, std::back_inserter(merged));
      std::erase_if(merged, [&](int w) { return w == u || w == v; });
      neighbours[u].swap(merged);
    }
    for (int u : clique) {
      queue.erase({scores[u], u});
      queue.emplace(scores[u] = score(u), u);
    }
  }
  return plan;
}

}  // namespace maxrpc
