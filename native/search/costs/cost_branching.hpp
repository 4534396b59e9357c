// Decisions by the cost network: dom/wdeg with last conflict, and the cheapest value first.
#pragma once

#include "costs/network.hpp"
#include "search/node.hpp"

namespace maxrpc {

class CostBranching {
 public:
  CostBranching(Node& node, CostNetwork& network)
      : node_(node),
        parameters_(node.parameters.costs),
        network_(network),
        tables_(network.tables),
        sizes_(tables_.size()) {
    double all = 0;
    for (const auto& pair : tables_.pairs) all += pair.mean_cost;
    const double scale = parameters_.first_weight * double(tables_.pairs.size()) / all;
    for (const auto& pair : tables_.pairs) weights_.push_back(scale * pair.mean_cost);
  }

  // There is none once all of the network's variables are fixed.
  std::optional<Choice> next() {
    if (const auto own = network_.next_by_elimination())
      return Choice{own->second, tables_.variables[own->first], true};
    if (!is_stuck_ || !is_open(node_.store, tables_.variables[latest_])) latest_ = select();
    is_stuck_ = false;
    if (latest_ < 0) return {};
    const Store& store = node_.store;
    const int x = tables_.variables[latest_], a = network_.cheapest(latest_);
    const int size = store.domains().size(x);
    if (size <= parameters_.most_values_unsplit) return Choice{a, x, true};
    int middle = 0, below = 0;
    store.domains().each(x, [&](int b) { middle = below++ < size / 2 ? b : middle; });
    return Choice{store.list(x)[middle], x, a <= middle, true};
  }

  // Last-conflict reasoning pays only on domains that are halved.
  void note_conflict(bool is_by_the_network) {
    is_stuck_ =
        latest_ >= 0 && int(tables_.unary[latest_].size()) > parameters_.most_values_unsplit;
    if (is_by_the_network && network_.culprit() >= 0) weights_[network_.culprit()] += 1;
  }

 private:
  int select() {
    Weights& of_constraints = node_.network.weights();
    of_constraints.catch_up();
    for (int i = 0; i < tables_.size(); ++i) sizes_[i] = node_.domains().size(tables_.variables[i]);
    int best = -1;
    double most = -1;
    std::size_t work = tables_.size();
    for (int i = 0; i < tables_.size(); ++i) {
      if (sizes_[i] == 1) continue;
      double weight = of_constraints.sum(tables_.variables[i]);
      for (const auto [j, pair] : tables_.neighbours[i])
        weight += sizes_[j] > 1 ? weights_[pair] : 0;
      work += tables_.neighbours[i].size() / 2;
      const double merit = weight / sizes_[i];
      if (merit > most) most = merit, best = i;
    }
    node_.clock.spend(work);
    return best;
  }

  Node& node_;
  const Parameters::Costs& parameters_;
  CostNetwork& network_;
  const CostTables& tables_;
  std::vector<double> weights_;
  std::vector<int> sizes_;
  int latest_ = -1;
  bool is_stuck_ = false;  // The latest decision has been followed by a conflict.
};

}  // namespace maxrpc
