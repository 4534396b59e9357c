#include "costs/assignment.hpp"

namespace maxrpc {
namespace {

using Matrix = std::vector<std::vector<Value>>;

// By shortest augmenting paths. Each row gets a column, and each column at most its capacity of
// rows. It is none if that cannot be done. No sum of entries comes near an overflow.
std::optional<Value> cheapest_assignment(const Matrix& costs, const std::vector<int>& capacities,
                                         Store& store) {
  const int columns = int(capacities.size());
  std::vector<Value> prices(columns);
  std::vector<std::vector<int>> holders(columns);
  std::vector<int> column_of(costs.size(), -1);
  for (int row = 0; row < int(costs.size()); ++row) {
    std::vector<Value> distances(columns, kInfinity);
    std::vector<int> reached_by(columns), settled;
    std::vector<char> is_settled(columns);
    const auto reach_from = [&](int r, Value offset) {
      for (int c = 0; c < columns; ++c)
        if (costs[r][c] < kInfinity && !is_settled[c] &&
            offset + costs[r][c] + prices[c] < distances[c])
          distances[c] = offset + costs[r][c] + prices[c], reached_by[c] = r;
      store.spend(columns);
    };
    reach_from(row, 0);
    int nearest;
    for (;; settled.push_back(nearest)) {
      nearest = -1;
      for (int c = 0; c < columns; ++c)
        if (!is_settled[c] && (nearest < 0 || distances[c] < distances[nearest])) nearest = c;
      if (nearest < 0 || distances[nearest] == kInfinity) return {};
      if (int(holders[nearest].size()) < capacities[nearest]) break;
      is_settled[nearest] = true;
      for (int r : holders[nearest])
        reach_from(r, distances[nearest] - costs[r][nearest] - prices[nearest]);
    }
    for (int c : settled) prices[c] += distances[nearest] - distances[c];
    for (int c = nearest; c >= 0;) {
      const int r = holders[c].emplace_back(reached_by[c]);
      if ((c = std::exchange(column_of[r], c)) >= 0) std::erase(holders[c], r);
    }
  }
  Value total = 0;
  for (std::size_t row = 0; row < costs.size(); ++row) total += costs[row][column_of[row]];
  return total;
}

class Charging {
 public:
  Charging(const CostTables& tables, const Capacities& capacities, const Labels& labels,
           Store& store)
      : tables_(tables),
        capacities_(capacities),
        labels_(labels),
        store_(store),
        is_member_(store.variables()) {
    for (int x : capacities.variables) is_member_[x] = true;
  }

  // Each pair goes to one of its variables, and what is left of it then to the other.
  Matrix unary_costs(bool firsts_first) const {
    Matrix unary = tables_.unary;
    for (const CostTables::Pair& pair : tables_.pairs) {
      const bool is_first =
          is_in(pair.first) == is_in(pair.second) ? firsts_first : is_in(pair.first);
      const int i = is_first ? pair.first : pair.second, j = pair.first + pair.second - i;
      std::vector<Value> taken(unary[i].size(), kInfinity), left(unary[j].size(), kInfinity);
      each_entry(pair, i, [&](int a, int, Value cost) { taken[a] = std::min(taken[a], cost); });
      each_entry(pair, i,
                 [&](int a, int b, Value cost) { left[b] = std::min(left[b], cost - taken[a]); });
      add(unary[i], taken);
      add(unary[j], left);
    }
    return unary;
  }

  std::optional<Value> bound(const Matrix& unary) const {
    std::map<int, int> columns, places;
    std::vector<int> capacities;
    for (int x : capacities_.variables)
      store_.domains().each(x, [&](int a) {
        if (columns.try_emplace(labels_.of(x)[a], columns.size()).second)
          capacities.push_back(capacities_.of(labels_.of(x)[a]));
      });
    Value others = tables_.least;
    for (int i = 0; i < tables_.size(); ++i) {
      Value least = kInfinity;
      store_.domains().each(tables_.variables[i],
                            [&](int a) { least = std::min(least, unary[i][a]); });
      if (least == kInfinity) return {};
      others += is_in(i) ? 0 : least;
      places[tables_.variables[i]] = i;
    }
    Matrix costs;
    for (int x : capacities_.variables) {
      std::vector<Value>& row = costs.emplace_back(columns.size(), kInfinity);
      store_.domains().each(x, [&](int a) {
        Value& entry = row[columns[labels_.of(x)[a]]];
        entry = std::min(entry, places.contains(x) ? unary[places[x]][a] : 0);
      });
    }
    const std::optional<Value> cheapest = cheapest_assignment(costs, capacities, store_);
    return cheapest ? std::optional(others + *cheapest) : std::nullopt;
  }

 private:
  bool is_in(int i) const { return is_member_[tables_.variables[i]]; }

  static void add(std::vector<Value>& sums, const std::vector<Value>& parts) {
    for (std::size_t a = 0; a < sums.size(); ++a)
      sums[a] = std::max(sums[a], parts[a]) == kInfinity ? kInfinity : sums[a] + parts[a];
  }

  // Those that are allowed, with the position of i first.
  template <class Visit>
  void each_entry(const CostTables::Pair& pair, int i, Visit visit) const {
    const int x = tables_.variables[pair.first], y = tables_.variables[pair.second];
    const bool compete = is_member_[x] && is_member_[y];
    store_.domains().each(x, [&](int a) {
      const bool is_scarce = compete && capacities_.of(labels_.of(x)[a]) < 2;
      store_.domains().each(y, [&](int b) {
        const Value cost = tables_.cost(pair, a, b);
        if (cost == CostTables::kForbidden || (is_scarce && labels_.of(x)[a] == labels_.of(y)[b]))
          return;
        i == pair.first ? visit(a, b, cost) : visit(b, a, cost);
      });
      store_.spend(store_.domains().size(y) / 2);
    });
  }

  const CostTables& tables_;
  const Capacities& capacities_;
  const Labels& labels_;
  Store& store_;
  std::vector<char> is_member_;
};

}  // namespace

std::optional<Value> assignment_bound(const CostTables& tables, const Capacities& capacities,
                                      const Labels& labels, Store& store, double most_work) {
  const double count = double(capacities.variables.size());
  double work = 0;
  for (int x : capacities.variables) work += count * store.domains().size(x) / 4;
  for (const CostTables::Pair& pair : tables.pairs) work += 2 * double(pair.table->size());
  if (work > most_work || double(tables.spread) * 4 * count > double(kInfinity)) return {};
  const Charging charging(tables, capacities, labels, store);
  return std::max({std::optional(tables.least), charging.bound(charging.unary_costs(true)),
                   charging.bound(charging.unary_costs(false))});
}

}  // namespace maxrpc
