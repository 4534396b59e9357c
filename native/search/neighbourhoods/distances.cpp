#include "search/neighbourhoods/distances.hpp"

#include <cmath>
#include <queue>

namespace maxrpc {
namespace {

constexpr double kFar = 1e30;

}  // namespace

Distances::Distances(Node& node, const Guidance& guidance, std::mt19937_64& random)
    : graph_(node.graph),
      store_(node.store),
      random_(random),
      times_(guidance.times),
      is_wide_(store_.variables()),
      propagators_of_(store_.variables()),
      distances_(store_.variables()) {
  const std::vector<char> is_decision = guidance.decision_flags(store_.variables());
  const Value most_narrow_range = node.parameters.neighbourhoods.most_narrow_range;
  for (int x = 0; x < store_.variables(); ++x) {
    is_wide_[x] = !store_.is_listed(x) && store_.max(x) - store_.min(x) > most_narrow_range;
    if (is_decision[x] && is_open(store_, x)) decisions_.push_back(x);
  }
  for (int p = 0; p < store_.enforcing(); ++p)
    for (int x : store_.propagator(p).scope) propagators_of_[x].push_back(p);
}

void Distances::measure(Nearness nearness, const Clues& clues) {
  if (nearness == Nearness::schedule) return shuffle_schedule(clues.best);
  std::ranges::fill(distances_, kFar);
  store_.spend(distances_.size());
  if (nearness == Nearness::index) measure_by_index();
  if (nearness == Nearness::constraints) measure_by_a_walk(any_decision());
  if (nearness == Nearness::value) measure_by_value(clues.best);
  if (nearness == Nearness::cost) measure_by_paths(costly_term(clues));
  if (nearness == Nearness::pairs) measure_by_pairs(clues);
  if (nearness == Nearness::lp) measure_by_the_lp(clues);
}

// Declarations that are close often belong to one row of a matrix, or to one period.
void Distances::measure_by_index() {
  const int one = any_decision(), other = any_decision();
  for (int x : decisions_) distances_[x] = std::min(std::abs(x - one), std::abs(x - other));
}

// The distance is the order in which a walk that spreads at random reaches each variable.
void Distances::measure_by_a_walk(int centre) {
  std::vector<int> reached{centre};
  distances_[centre] = 0;
  for (std::size_t step = 0; step < 4 * distances_.size(); ++step) {
    const int x = reached[pick(reached.size())];
    const int edges = x < graph_.variables() ? graph_.degree(x) : 0;
    if (!edges && propagators_of_[x].empty()) continue;
    const int way = pick(edges + propagators_of_[x].size());
    const auto& scope =
        way < edges ? reached : store_.propagator(propagators_of_[x][way - edges]).scope;
    const int y = way < edges ? graph_.arcs(x)[way].to : scope[pick(scope.size())];
    if (distances_[y] < kFar) continue;
    distances_[y] = double(reached.size());
    reached.push_back(y);
  }
  store_.spend(16 * distances_.size());
}

// The more a term costs in the best solution over its least, the likelier it is. The square root
// gives light terms a turn where weights differ by orders of magnitude.
int Distances::costly_term(const Clues& clues) {
  std::vector<double> totals;
  double total = 0;
  for (const auto [x, factor] : clues.cost_terms) {
    const Value excess = value_in(clues.best, x) - (factor > 0 ? store_.min(x) : store_.max(x));
    totals.push_back(total += 1e-9 + std::sqrt(std::max(0.0, factor * double(excess))));
  }
  const auto chosen = std::ranges::lower_bound(totals, total * (double(random_() >> 11) * 0x1p-53));
  return clues.cost_terms[chosen - totals.begin()].variable;
}

// Shortest paths through open variables. A constraint has a random length, which grows with its
// scope, so that the variables behind one term come before the other terms of the sum.
void Distances::measure_by_paths(int centre) {
  using Visit = std::pair<double, int>;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
  std::vector<char> is_crossed(store_.enforcing());
  distances_[centre] = 0;
  for (queue.emplace(0, centre); !queue.empty();) {
    const double so_far = queue.top().first;
    const int x = queue.top().second;
    queue.pop();
    if (so_far > distances_[x]) continue;
    const auto reach = [&](int y, std::size_t most_length) {
      const double distance = so_far + double(most_length) * (1 + pick(1000)) / 1000;
      store_.spend(4);
      if (distance >= distances_[y] || !is_open(store_, y)) return;
      distances_[y] = distance;
      queue.emplace(distance, y);
    };
    if (x < graph_.variables())
      for (const Arc& arc : graph_.arcs(x)) reach(arc.to, graph_.degree(x));
    for (int p : propagators_of_[x]) {
      if (std::exchange(is_crossed[p], true)) continue;
      const auto& scope = store_.propagator(p).scope;
      for (int y : scope) reach(y, scope.size());
    }
  }
  store_.spend(16 * distances_.size());
}

// A walk through the cost network, from a pair that is dear in the best solution.
void Distances::measure_by_pairs(const Clues& clues) {
  const CostTables& tables = *clues.tables;
  const auto position = [&](int i) { return int(clues.best[tables.variables[i]]); };
  std::vector<int> frontier{pick(tables.size())};
  Value dearest = 0;
  for (int tries = 0; tries < 4 && !tables.pairs.empty(); ++tries) {
    const CostTables::Pair& pair = tables.pairs[pick(tables.pairs.size())];
    const Value cost = tables.cost(pair, position(pair.first), position(pair.second));
    if (cost > dearest) dearest = cost, frontier = {pair.first, pair.second};
  }
  for (double reached = 0; !frontier.empty(); store_.spend(8)) {
    std::swap(frontier[pick(frontier.size())], frontier.back());
    const int i = frontier.back();
    frontier.pop_back();
    if (distances_[tables.variables[i]] < kFar) continue;
    distances_[tables.variables[i]] = reached++;
    for (const auto [j, pair] : tables.neighbours[i])
      if (distances_[tables.variables[j]] == kFar) frontier.push_back(j);
  }
}

// The same bin or colour, or nearly the same time. What links wide intervals is as far as they are.
void Distances::measure_by_value(std::span<const Value> best) {
  int centre = any_decision();
  for (int tries = 0; tries < 20 && !is_wide(centre); ++tries) centre = any_decision();
  const Value one = best[centre], other = best[is_wide(centre) ? centre : any_decision()];
  for (int x : decisions_)
    if (is_wide(x) == is_wide(centre))
      distances_[x] = double(std::min(std::abs(best[x] - one), std::abs(best[x] - other)));
  for (int x : decisions_) {
    if (is_wide(x) || !is_wide(centre) || propagators_of_[x].size() != 1) continue;
    double farthest = -1;
    const auto& scope = store_.propagator(propagators_of_[x][0]).scope;
    for (int y : std::span(scope).first(std::min<std::size_t>(scope.size(), 4)))
      if (is_wide(y)) farthest = std::max(farthest, distances_[y]);
    if (farthest >= 0) distances_[x] = farthest;
  }
}

// As in RINS, the variables on which the LP and the best solution differ are the last to be kept.
void Distances::measure_by_the_lp(const Clues& clues) {
  for (int x : decisions_) {
    const bool agrees = std::abs(clues.lp_values[x] - double(value_in(clues.best, x))) < 0.01;
    distances_[x] = agrees + pick(1000) / 800.0;
  }
}

// A few tasks move to a random time in their windows, and so to another place in the order.
void Distances::shuffle_schedule(std::span<const Value> best) {
  for (int x : times_) distances_[x] = double(std::min(value_in(best, x), store_.max(x)));
  for (int moves = pick(std::size_t{2} << pick(6)); moves > 0; --moves) {
    const int x = times_[pick(times_.size())];
    const double range = double(store_.max(x) - store_.min(x));
    distances_[x] = double(store_.min(x)) + range * pick(1000) / 1000;
  }
}

}  // namespace maxrpc
