// Neighbourhoods around what is dear in the best solution.
#include <cmath>

#include "search/neighbourhoods/neighbourhood.hpp"

namespace maxrpc {
namespace {

// A walk through the cost network, from a dear pair.
struct AroundAPair final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    const CostTables& tables = around.costs->tables();
    const auto position = [&](int i) { return int(around.best[tables.variables[i]]); };
    std::vector<int> frontier{around.pick(tables.size())};
    Value dearest = 0;
    for (int tries = 0; tries < 4 && !tables.pairs.empty(); ++tries) {
      const CostTables::Pair& pair = tables.pairs[around.pick(tables.pairs.size())];
      const Value cost = tables.cost(pair, position(pair.first), position(pair.second));
      if (cost > dearest) dearest = cost, frontier = {pair.first, pair.second};
    }
    std::vector<double> distances = around.all_far();
    for (double reached = 0; !frontier.empty(); around.store.spend(8)) {
      std::swap(frontier[around.pick(frontier.size())], frontier.back());
      const int i = frontier.back();
      frontier.pop_back();
      if (distances[tables.variables[i]] < around.kFar) continue;
      distances[tables.variables[i]] = reached++;
      for (const auto [j, pair] : tables.neighbours[i])
        if (distances[tables.variables[j]] == around.kFar) frontier.push_back(j);
    }
    return {std::move(distances), tables.variables};
  }
};

// The more a term costs over its least, the likelier it is. The square root gives light terms a
// turn where weights differ by orders of magnitude.
struct AroundATerm final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    const Store& store = around.store;
    std::vector<double> totals;
    double total = 0;
    for (const auto [x, factor] : around.cost_terms) {
      const Value excess = around.best_value(x) - (factor > 0 ? store.min(x) : store.max(x));
      totals.push_back(total += 1e-9 + std::sqrt(std::max(0.0, factor * double(excess))));
    }
    const auto chosen = std::ranges::lower_bound(totals, total * around.fraction());
    return {around.distances_from({&around.cost_terms[chosen - totals.begin()].variable, 1})};
  }
};

const NeighbourhoodEntry kByCost(0, [](const Surroundings& around, NeighbourhoodList& all) {
  if (around.costs)
    all.push_back(std::make_unique<AroundAPair>(Traits{.follows_the_cost_network = true}));
  if (!around.cost_terms.empty())
    all.push_back(std::make_unique<AroundATerm>(Traits{.keeps_wide = !around.has_narrow}));
});

}  // namespace
}  // namespace maxrpc
