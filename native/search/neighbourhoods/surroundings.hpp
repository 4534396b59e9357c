// What neighbourhoods go by: the model's structure, and the best solution.
#pragma once

#include <random>

#include "search/costs/cost_search.hpp"
#include "search/neighbourhoods/cost_terms.hpp"

namespace maxrpc {

class Surroundings {
 public:
  static constexpr double kFar = 1e30;

  Surroundings(Node& own_node, const Guidance& own_guidance);

  int pick(std::size_t count) { return int(random_() % count); }
  double fraction() { return double(random_() >> 11) * 0x1p-53; }
  int any_decision() { return decisions[pick(decisions.size())]; }
  Value best_value(int x) const {
    return store.is_listed(x) ? store.list(x)[int(best[x])] : best[x];
  }

  // A distance for each variable.
  std::vector<double> all_far();
  // Those of the shortest paths from some, through open variables.
  std::vector<double> distances_from(std::span<const int> centres);

  Node& node;
  Store& store;
  const Guidance& guidance;
  std::vector<int> decisions;  // Those that were open at first.
  std::vector<char> is_wide;   // A wide interval is taken to be a time or an amount.
  bool has_narrow = false, has_many_wide = false;
  std::vector<std::vector<int>> propagators_of;

  const CostSearch* costs = nullptr;
  std::vector<CostTerm> cost_terms;
  std::vector<Value> best;  // A position if it is listed, and otherwise a value.
  std::span<const double> lp_values;

 private:
  std::mt19937_64 random_;
};

}  // namespace maxrpc
