// The choice of variable and value, and what it learns from conflicts.
#pragma once

#include <array>

#include "search/blame.hpp"
#include "search/choice.hpp"
#include "search/shortlist.hpp"

namespace maxrpc {

struct Guidance {
  std::vector<int> auxiliaries;  // Functions of the others, which search need not branch on.
  std::vector<int> highest_first;
  std::vector<int> times;   // When tasks start.
  bool descending = false;  // The last position goes first, for every listed variable.

  std::vector<char> decision_flags(int variables) const;
};

// Plain branching is the paper's: dom/wdeg, smallest value first. Otherwise each run between two
// restarts follows one of a few policies, and the policy that refutes most gets most of the runs.
class Branching {
 public:
  // The first `enforcing` propagators of the store are needed, and the others only implied.
  Branching(const Graph& graph, Store& store, int enforcing, const Guidance& guidance, bool plain,
            std::uint64_t seed);

  // A variable that is not fixed, or -1. One that is still constrained goes before any that is not.
  int choose_variable();
  // The open one that can start first, or -1.
  int earliest_task() const;
  // If it `jumps`, an interval goes straight for the value that it had before.
  Choice choose_value(int x, bool jumps) const;
  bool are_intervals_fixed() const;

  void prefer(Choice choice) { phases_[choice.variable] = choice.value; }
  void note_decision(int x, bool failed);
  // The failed propagation began at `trail_start`.
  void note_conflict(std::size_t trail_start);
  // The values of an improving solution are tried first from then on.
  void note_solution();
  // The levels after this one are about to be undone, after a conflict that was learnt from.
  void note_backjump(int level);
  void forget_shortlists() { by_weights_ = by_picks_ = {}; }
  void note_backtrack() { chosen_at_ = kNever; }
  // `progress` is the logarithm of the share of the search space refuted for each conflict.
  void note_restart(double progress);
  void note_last_run();

 private:
  struct Policy {
    bool by_picks;         // pick/dom, not dom/wdeg.
    bool last_conflict;    // Stay with a variable until one of its values propagates.
    bool by_time = false;  // The task that can start first does so.
    double progress = 0;
    int runs = 0;
  };
  struct Best {
    int variable = -1;
    double score = -1;
  };
  static constexpr std::size_t kNever = -1;

  template <class Merit>
  Best best_listed(const Shortlist& shortlist, Merit merit);
  Best best_interval(const std::vector<double>& merits, bool is_descent);
  std::span<const int> candidates();
  void credit_picks(std::size_t trail_start);
  void add_picks(int x, double amount);
  void save_phases(std::size_t trail_length);

  const Graph& graph_;
  Store& store_;
  const Domains& domains_;
  Weights& weights_;
  const bool plain_, is_binary_, descending_;
  const std::vector<int> times_;
  Blame blame_;

  std::vector<Policy> policies_{{false, true}, {true, false}, {true, true}, {false, false}};
  Policy* policy_;
  std::size_t runs_ = 0;

  std::vector<int> intervals_, auxiliary_intervals_;
  Trailed<std::size_t> fixed_intervals_, fixed_auxiliaries_;  // They come first.
  std::vector<double> interval_weights_, picks_, tie_breaks_;
  Shortlist by_weights_, by_picks_;
  int last_conflict_ = -1, chosen_by_time_ = -1;
  std::vector<Value> phases_;  // A position if it is listed, and otherwise a value.
  std::size_t fewest_unassigned_ = kNever;
  bool has_solution_ = false;

  std::size_t chosen_at_ = kNever;
  std::vector<int> nearby_;
};

}  // namespace maxrpc
