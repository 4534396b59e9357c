// The choice of variable and value, and what it learns from conflicts.
#pragma once

#include <array>

#include "binary/network.hpp"

namespace maxrpc {

// Plain branching is the paper's: dom/wdeg, smallest value first. Otherwise each run between two
// restarts follows one of a few policies, and the policy that refutes most gets most of the runs.
class Branching {
 public:
  Branching(const Graph& graph, BinaryNetwork& network, bool plain, std::uint64_t seed);

  // An unassigned variable, or -1. One that is still constrained goes before any that is not.
  int choose_variable();
  int choose_value(int x) const;

  void note_decision(int x, bool failed);
  // The failed propagation began at `trail_start`. `side_scope` is given if no edge is to blame.
  void note_conflict(std::size_t trail_start, std::span<const int> side_scope);
  void note_backtrack() { chosen_at_ = kNever; }
  // `progress` is the logarithm of the share of the search space refuted for each conflict.
  void note_restart(double progress);
  void note_last_run();

 private:
  struct Policy {
    bool by_picks;       // pick/dom, not dom/wdeg.
    bool last_conflict;  // Stay with a variable until one of its values propagates.
    double progress = 0;
    int runs = 0;
  };
  static constexpr std::size_t kNever = -1;

  template <class Merit>
  int best_of(std::span<const int> candidates, Merit merit) const;
  std::span<const int> candidates();

  const Graph& graph_;
  const Domains& domains_;
  Weights& weights_;
  const bool plain_;

  std::array<Policy, 4> policies_{{{false, true}, {true, false}, {true, true}, {false, false}}};
  Policy* policy_;
  std::size_t runs_ = 0;

  std::vector<double> picks_, tie_breaks_;
  int last_conflict_ = -1;
  std::vector<int> phases_;
  std::size_t fewest_unassigned_ = kNever;

  std::size_t chosen_at_ = kNever;
  std::vector<int> nearby_;
};

}  // namespace maxrpc
