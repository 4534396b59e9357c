#include "search/neighbourhoods/surroundings.hpp"

#include <queue>

namespace maxrpc {

Surroundings::Surroundings(Node& own_node, const Guidance& own_guidance)
    : node(own_node),
      store(node.store),
      guidance(own_guidance),
      is_wide(store.variables()),
      propagators_of(store.variables()),
      random_(node.parameters.seed) {
  const std::vector<char> is_decision = guidance.decision_flags(store.variables());
  const Value most_narrow_range = node.parameters.neighbourhoods.most_narrow_range;
  std::size_t wide = 0;
  for (int x = 0; x < store.variables(); ++x) {
    is_wide[x] = !store.is_listed(x) && store.max(x) - store.min(x) > most_narrow_range;
    if (!is_decision[x] || !is_open(store, x)) continue;
    decisions.push_back(x);
    wide += is_wide[x];
  }
  has_narrow = wide < decisions.size();
  has_many_wide = 8 * wide > decisions.size();
  for (int p = 0; p < store.enforcing(); ++p)
    for (int x : store.propagator(p).scope) propagators_of[x].push_back(p);
}

std::vector<double> Surroundings::all_far() {
  store.spend(store.variables());
  return std::vector<double>(store.variables(), kFar);
}

// A constraint has a random length, which grows with its scope, so that the variables behind one
// term of a sum come before its other terms.
std::vector<double> Surroundings::distances_from(std::span<const int> centres) {
  using Visit = std::pair<double, int>;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
  std::vector<double> distances = all_far();
  std::vector<char> is_crossed(store.enforcing());
  const Graph& graph = node.graph;
  for (int x : centres) queue.emplace(distances[x] = 0, x);
  while (!queue.empty()) {
    const double so_far = queue.top().first;
    const int x = queue.top().second;
    queue.pop();
    if (so_far > distances[x]) continue;
    const auto reach = [&](int y, std::size_t most_length) {
      const double distance = so_far + double(most_length) * (1 + pick(1000)) / 1000;
      store.spend(4);
      if (distance >= distances[y] || !is_open(store, y)) return;
      distances[y] = distance;
      queue.emplace(distance, y);
    };
    if (x < graph.variables())
      for (const Arc& arc : graph.arcs(x)) reach(arc.to, graph.degree(x));
    for (int p : propagators_of[x]) {
      if (std::exchange(is_crossed[p], true)) continue;
      const auto& scope = store.propagator(p).scope;
      for (int y : scope) reach(y, scope.size());
    }
  }
  store.spend(16 * distances.size());
  return distances;
}

}  // namespace maxrpc
