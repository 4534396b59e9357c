// When soft maxRPC runs at the root, and whether it has earned a part in every subtree.
#pragma once

#include "costs/network.hpp"
#include "search/node.hpp"

namespace maxrpc {

// It is judged by the gap that it leaves, as a share of the one that EDAC leaves.
class TriangleSchedule {
 public:
  TriangleSchedule(Node& node, CostNetwork& network)
      : node_(node), parameters_(node.parameters.costs.triangles), network_(network) {}

  // After so much `work`. It needs a solution's cost to go by.
  bool is_due(double work) const {
    const double share =
        is_gaining_ && !is_strong_ ? parameters_.share_if_gaining : parameters_.share;
    return !has_none_ && node_.objective.most_cost() < kInfinity && work >= parameters_.start &&
           spent_ <= share * work;
  }
  bool is_gaining() const { return is_gaining_; }
  // Its bound is far the better, and will hardly rise any more without decisions.
  bool is_strong() const { return is_strong_; }

  // These two return false if the node is refuted.
  bool run_at_the_root() {
    node_.statistics.turn_to("triangles");
    const std::uint64_t before = node_.clock.work();
    const std::size_t bytes = std::min(parameters_.most_bytes, node_.parameters.most_bytes / 4);
    is_gaining_ = false;
    has_none_ = !spent_ && !network_.start_triangles(bytes);
    if (has_none_) return true;
    if (!spent_) bound_ = network_.bound();
    const std::optional<double> bound = network_.sweep_triangles(parameters_.sweeps, 0);
    if (!bound) return false;
    const double most = double(node_.store.max(network_.total)), gap = most - *bound;
    const double gain = *bound - std::exchange(bound_, *bound), usual = most - network_.bound();
    is_gaining_ = gap - gain < parameters_.most_gap * usual && gain > parameters_.least_gain * gap;
    is_strong_ |= gap < parameters_.most_gap * usual && gain < parameters_.gain_to_wait_for * gap;
    spent_ += double(node_.clock.work() - before);
    return node_.propagate(true);
  }

  bool run_in_a_subtree() {
    return network_.sweep_triangles(parameters_.most_sweeps, parameters_.least_gain_of_a_sweep) &&
           node_.propagate(false);
  }

 private:
  Node& node_;
  const Parameters::Costs::Triangles& parameters_;
  CostNetwork& network_;
  double spent_ = 0, bound_ = 0;
  bool has_none_ = false, is_gaining_ = false, is_strong_ = false;
};

}  // namespace maxrpc
