// Constraint weights, and each variable's sum of them over its unassigned neighbours (wdeg).
#pragma once

#include <numeric>

#include "binary/graph.hpp"

namespace maxrpc {

// The sums follow the trail lazily, in `catch_up`, so a node that fails costs nothing here.
class Weights {
 public:
  Weights(const Graph& graph, const Domains& domains)
      : graph_(graph),
        domains_(domains),
        weights_(graph.arc_count(), 1),
        sums_(graph.variables()),
        order_(graph.variables()),
        places_(graph.variables()),
        assigned_at_(graph.variables()),
        unassigned_(graph.variables()) {
    std::iota(order_.begin(), order_.end(), 0);
    places_ = order_;
    for (int x = 0; x < graph.variables(); ++x) sums_[x] = {1.0 * graph.degree(x), graph.degree(x)};
    for (int x = 0; x < graph.variables(); ++x)
      if (domains.size(x) == 1) retire(x, 0);
  }

  // What the edge of `arc` weighs for the variable that the arc leads to.
  double of(const Arc& arc) const { return weights_[graph_.index(arc)]; }
  double sum(int x) const { return sums_[x].weight; }
  bool is_constrained(int x) const { return sums_[x].degree > 0; }
  bool has_edges(int x) const { return sums_[x].degree > sums_[x].propagators; }
  std::span<const int> unassigned() const { return {order_.data(), std::size_t(unassigned_)}; }

  void add(const Arc& arc, double amount) {
    weights_[graph_.index(arc)] += amount;
    if (places_[graph_.from(arc)] < unassigned_) sums_[arc.to].weight += amount;
  }

  // Weight from constraints that are not edges, which counts whatever is assigned.
  void add_to_variable(int x, double amount, int degree = 0) {
    sums_[x].weight += amount;
    sums_[x].degree += degree;
    sums_[x].propagators += degree;
  }

  // The graph has the same edges as it had, in another order.
  void follow(const Graph& before) {
    const std::vector<double> old = weights_;
    for (int index = 0; index < graph_.arc_count(); ++index) {
      const Arc& arc = graph_.arc(index);
      weights_[index] = old[before.find(graph_.from(arc), arc.to)];
    }
  }

  void catch_up() {
    const auto& trail = domains_.trail();
    for (; seen_ < trail.size(); ++seen_)
      if (trail[seen_].size_after == 1) retire(trail[seen_].variable, seen_ + 1);
  }

  // To be called whenever the trail has shrunk.
  void rewind() {
    seen_ = std::min(seen_, domains_.trail().size());
    while (unassigned_ < graph_.variables() && assigned_at_[order_[unassigned_]] > seen_)
      spread(order_[unassigned_++], +1);
  }

 private:
  struct Sum {
    double weight;
    int degree, propagators = 0;
  };

  void retire(int x, std::size_t trail_length) {
    const int other = order_[--unassigned_];
    std::swap(order_[places_[x]], order_[unassigned_]);
    std::swap(places_[x], places_[other]);
    assigned_at_[x] = trail_length;
    spread(x, -1);
  }

  void spread(int x, int sign) {
    for (const Arc& arc : graph_.arcs(x)) {
      sums_[arc.to].weight += sign * of(arc);
      sums_[arc.to].degree += sign;
    }
  }

  const Graph& graph_;
  const Domains& domains_;
  std::vector<double> weights_;
  std::vector<Sum> sums_;
  std::vector<int> order_, places_;  // Unassigned variables first, then the latest assigned.
  std::vector<std::size_t> assigned_at_;
  int unassigned_;
  std::size_t seen_ = 0;
};

}  // namespace maxrpc
