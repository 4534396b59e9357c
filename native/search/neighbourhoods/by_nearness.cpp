// Neighbourhoods that suit any model.
#include <cmath>

#include "search/neighbourhoods/neighbourhood.hpp"

namespace maxrpc {
namespace {

struct AtRandom final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override { return {around.all_far()}; }
};

// Declarations that are close often belong to one row of a matrix, or to one period.
struct ByIndex final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    std::vector<double> distances = around.all_far();
    const int one = around.any_decision(), other = around.any_decision();
    for (int x : around.decisions) distances[x] = std::min(std::abs(x - one), std::abs(x - other));
    return {std::move(distances)};
  }
};

// The distance is the order in which a walk that spreads at random reaches each variable.
struct ByConstraints final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    const Graph& graph = around.node.graph;
    std::vector<double> distances = around.all_far();
    std::vector<int> reached{around.any_decision()};
    distances[reached[0]] = 0;
    for (std::size_t step = 0; step < 4 * distances.size(); ++step) {
      const int x = reached[around.pick(reached.size())];
      const std::vector<int>& propagators = around.propagators_of[x];
      const int edges = x < graph.variables() ? graph.degree(x) : 0;
      if (!edges && propagators.empty()) continue;
      const int way = around.pick(edges + propagators.size());
      const auto& scope =
          way < edges ? reached : around.store.propagator(propagators[way - edges]).scope;
      const int y = way < edges ? graph.arcs(x)[way].to : scope[around.pick(scope.size())];
      if (distances[y] < around.kFar) continue;
      distances[y] = double(reached.size());
      reached.push_back(y);
    }
    around.store.spend(16 * distances.size());
    return {std::move(distances)};
  }
};

// The same bin or colour, or nearly the same time. What links wide intervals is as far as they are.
struct ByValue final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    const auto& [best, is_wide] = std::tie(around.best, around.is_wide);
    std::vector<double> distances = around.all_far();
    int centre = around.any_decision();
    for (int tries = 0; tries < 20 && !is_wide[centre]; ++tries) centre = around.any_decision();
    const Value one = best[centre], other = best[is_wide[centre] ? centre : around.any_decision()];
    for (int x : around.decisions)
      if (is_wide[x] == is_wide[centre])
        distances[x] = double(std::min(std::abs(best[x] - one), std::abs(best[x] - other)));
    for (int x : around.decisions) {
      if (is_wide[x] || !is_wide[centre] || around.propagators_of[x].size() != 1) continue;
      double farthest = -1;
      const auto& scope = around.store.propagator(around.propagators_of[x][0]).scope;
      for (int y : std::span(scope).first(std::min<std::size_t>(scope.size(), 4)))
        if (is_wide[y]) farthest = std::max(farthest, distances[y]);
      if (farthest >= 0) distances[x] = farthest;
    }
    return {std::move(distances)};
  }
};

// As in RINS, the variables on which the LP and the best solution differ are the last to be kept.
struct ByTheLp final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    std::vector<double> distances = around.all_far();
    for (int x : around.decisions) {
      const bool agrees = std::abs(around.lp_values[x] - double(around.best_value(x))) < 0.01;
      distances[x] = agrees + around.pick(1000) / 800.0;
    }
    return {std::move(distances)};
  }
};

const NeighbourhoodEntry kByNearness(3, [](const Surroundings& around, NeighbourhoodList& all) {
  if (around.has_narrow) {
    all.push_back(
        std::make_unique<AtRandom>(Traits{.is_greedy = true, .frees_all_at_first = true}));
    all.push_back(std::make_unique<ByConstraints>(Traits{.is_greedy = true}));
  }
  add_for_each_width<AtRandom>(around, all);
  add_for_each_width<ByIndex>(around, all);
  add_for_each_width<ByConstraints>(around, all);
  add_for_each_width<ByValue>(around, all);
  Traits traits{.keeps_wide = !around.has_narrow, .needs_the_lp = true};
  all.push_back(std::make_unique<ByTheLp>(traits));
  traits.is_led_by_the_lp = true;
  all.push_back(std::make_unique<ByTheLp>(traits));
  all.push_back(std::make_unique<ByConstraints>(traits));
});

}  // namespace
}  // namespace maxrpc
