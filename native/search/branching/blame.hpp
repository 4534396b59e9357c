// Which variables are to blame when a propagator fails.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

class Blame {
 public:
  // Search branches on a variable if `is_decision`. Any other is a function of those.
  Blame(const Store& store, std::vector<char> is_decision)
      : store_(store),
        is_decision_(std::move(is_decision)),
        definers_(store.variables(), -1),
        involved_(store.variables()),
        credited_(store.variables()),
        opened_(store.propagators()) {
    // An auxiliary variable first occurs in the propagator that defines it.
    for (int p = store.propagators() - 1; p >= 0; --p)
      for (int x : store.propagator(p).scope) definers_[x] = p;
  }

  // Shares `amount` among the decision variables under some variables, by way of `credit`.
  template <class Credit>
  void share(std::span<const int> variables, double amount, Credit credit, int depth = 3) const {
    for (int x : variables) {
      if (is_decision_[x])
        credit(x, amount / double(variables.size()));
      else if (depth && definers_[x] >= 0 && amount > 0.002 * double(variables.size()))
        share(store_.propagator(definers_[x]).inputs(), amount / double(variables.size()), credit,
              depth - 1);
    }
  }

  // The variables whose changes at this node may have led to a failure on `variables`.
  std::span<const int> trace(std::span<const int> variables) {
    ++epoch_;
    traced_.clear();
    for (int x : variables) involved_[x] = epoch_;
    const auto changes = store_.changes();
    for (auto change = changes.rbegin(); change != changes.rend(); ++change) {
      const auto [x, p, neighbour] = *change;
      if (involved_[x] != epoch_) continue;
      if (is_decision_[x] && std::exchange(credited_[x], epoch_) != epoch_) traced_.push_back(x);
      if (neighbour >= 0) involved_[neighbour] = epoch_;
      if (p < 0 || std::exchange(opened_[p], epoch_) == epoch_) continue;
      for (int y : store_.propagator(p).scope) involved_[y] = epoch_;
    }
    return traced_;
  }

 private:
  const Store& store_;
  const std::vector<char> is_decision_;
  std::vector<int> definers_, traced_;
  std::vector<std::uint64_t> involved_, credited_, opened_;  // True if they have the epoch.
  std::uint64_t epoch_ = 0;
};

}  // namespace maxrpc
