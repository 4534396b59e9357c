// When annealing runs, and for how long.
#pragma once

#include "costs/network.hpp"
#include "search/node.hpp"

namespace maxrpc {

// It has a share of the work, and more while it improves. It knows only the cost network, so it
// stops once other constraints have kept one of its assignments from being a solution.
class AnnealingSchedule {
 public:
  AnnealingSchedule(Node& node, CostNetwork& network)
      : node_(node), parameters_(node.parameters.costs), network_(network) {}

  double spent() const { return spent_; }

  void note_solution(std::span<const Value> values) {
    unseen_.clear();
    for (int x : network_.tables.variables) unseen_.push_back(int(values[x]));
    cost_of_the_best_ = values[network_.total];
  }

  // At the root, after so much `work`. Returns an assignment if it has found a better one.
  std::span<const int> run_if_due(double work, bool is_alone) {
    is_over_ |= !is_alone && least_found_ < cost_of_the_best_;
    const double earned = std::min(patience_, parameters_.most_share_of_annealing * work);
    const double credit = std::max(earned, parameters_.share_of_annealing * work) - spent_;
    if (is_over_ || credit <= 0) return {};
    node_.statistics.turn_to("annealing");
    const std::uint64_t before = node_.clock.work();
    if (!std::exchange(has_started_, true)) network_.start_annealing(node_.parameters.seed);
    if (!unseen_.empty()) network_.show_to_annealing(std::exchange(unseen_, {}));
    // A first solution comes sooner from here than from a descent, if the network is large.
    const bool is_first = is_alone && !spent_;
    const auto turn = std::uint64_t(std::min(credit, parameters_.most_work_of_a_turn));
    std::span<const int> found;
    do {
      found = network_.anneal(is_first ? Parameters::kNever : turn);
      if (!found.empty() && !is_better(network_.tables.cost(found))) found = {};
    } while (found.empty() && node_.clock.work() - before < turn);
    spent_ += double(node_.clock.work() - before);
    if (!found.empty()) patience_ = parameters_.patience_of_annealing * spent_;
    return found;
  }

 private:
  bool is_better(Value cost) {
    if (cost >= std::min(least_found_, cost_of_the_best_)) return false;
    least_found_ = cost;
    return true;
  }

  Node& node_;
  const Parameters::Costs& parameters_;
  CostNetwork& network_;
  std::vector<int> unseen_;  // A solution that annealing has not been shown.
  Value cost_of_the_best_ = kInfinity, least_found_ = kInfinity;
  double spent_ = 0, patience_ = 0;
  bool has_started_ = false, is_over_ = false;
};

}  // namespace maxrpc
