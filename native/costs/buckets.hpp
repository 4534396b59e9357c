// What bucket elimination leaves: the exact price of each value, given those of some others.
#pragma once

#include "costs/moves.hpp"

namespace maxrpc {

// A variable's context is the others in its bucket, which were eliminated later. Its regret is what
// its value costs there above the least. An assignment costs the optimum plus all the regrets, so
// search that goes in the order of the buckets meets no dead end but those of other constraints.
template <class Number>
struct Buckets {
  // A table on the values that were left. Those of the last variable are adjacent.
  struct Factor {
    std::vector<int> scope;
    std::vector<Number> costs;
  };
  struct Bucket {
    int variable;
    std::vector<int> context = {};
    std::vector<Factor> factors = {};
  };

  // The regrets of one variable, by place, if `place_of` knows all of its context.
  template <class PlaceOf>
  std::span<const Number> regrets(const Bucket& bucket, PlaceOf place_of) {
    sums.assign(values[bucket.variable].size(), 0);
    for (const Factor& own : bucket.factors) {
      std::size_t row = 0;
      for (int j : own.scope)
        row = row * values[j].size() + (j == bucket.variable ? 0 : place_of(j));
      for (Number& sum : sums) sum = std::min<Number>(sum + own.costs[row++], too_dear);
    }
    const Number least = std::ranges::min(sums);
    for (Number& sum : sums) sum -= least;
    return sums;
  }

  // The positions of an assignment that has no regrets.
  std::vector<int> cheapest() {
    std::vector<int> chosen(values.size());
    for (const Bucket& bucket : all) {
      const auto own = regrets(bucket, [&](int j) { return chosen[j]; });
      chosen[bucket.variable] = int(std::ranges::min_element(own) - own.begin());
    }
    for (std::size_t i = 0; i < values.size(); ++i) chosen[i] = values[i][chosen[i]];
    return chosen;
  }

  std::vector<Bucket> all;               // The last to be eliminated comes first.
  std::vector<std::vector<int>> values;  // The positions that each variable had, by place.
  Value optimum = 0;                     // Scaled, as the network's bound is.
  Number too_dear = 0;                   // No cost is higher.
  std::vector<Number> sums;
};

// Forward checking on the regrets.
template <class Number>
class Regrets {
 public:
  Regrets(const CostMoves<Number>& moves, Buckets<Number> buckets)
      : moves_(moves), buckets_(std::move(buckets)), places_(buckets_.values.size()) {}

  // With the regrets that the domains make sure of.
  Value bound() {
    for (int i = 0; i < int(places_.size()); ++i)
      places_[i] = moves_.size(i) > 1 ? -1 : place_of(i);
    std::size_t work = 4 * places_.size();
    Value sum = buckets_.optimum;
    ready_.clear();
    for (const auto& bucket : buckets_.all) {
      if (std::ranges::any_of(bucket.context, [&](int j) { return places_[j] < 0; })) continue;
      sum += least_of(bucket).first;
      work += bucket.factors.size() * (4 + bucket.context.size());
      if (places_[bucket.variable] < 0) ready_.push_back(&bucket);
    }
    moves_.store.spend(work);
    return sum;
  }

  // After `bound`, which may rise by the slack.
  bool remove_the_dear(Value slack) {
    return std::ranges::all_of(ready_, [&](const auto* bucket) {
      const int i = bucket->variable;
      const Value most = least_of(*bucket).first + slack;
      return moves_.store.keep_positions(
          moves_.variable(i), [&](int a) { return buckets_.sums[place_of(i, a)] <= most; });
    });
  }

  // The first open variable, with its cheapest position.
  std::optional<std::pair<int, int>> next() {
    bound();
    if (ready_.empty()) return {};
    return std::pair(ready_[0]->variable, least_of(*ready_[0]).second);
  }

 private:
  using Bucket = typename Buckets<Number>::Bucket;

  int place_of(int i, int a) const {
    return int(std::ranges::lower_bound(buckets_.values[i], a) - buckets_.values[i].begin());
  }
  int place_of(int i) const {
    return place_of(i, moves_.store.domains().value(moves_.variable(i)));
  }

  // The least regret of the positions that are left, and one that has it.
  std::pair<Value, int> least_of(const Bucket& bucket) {
    const int i = bucket.variable;
    const auto regrets = buckets_.regrets(bucket, [&](int j) { return places_[j]; });
    std::pair<Value, int> least{kInfinity, 0};
    moves_.each(i, [&](int a) { least = std::min(least, {regrets[place_of(i, a)], a}); });
    return least;
  }

  const CostMoves<Number>& moves_;
  Buckets<Number> buckets_;
  std::vector<int> places_;           // Of the fixed variables' values, and otherwise -1.
  std::vector<const Bucket*> ready_;  // Those of open variables whose contexts are fixed.
};

}  // namespace maxrpc
