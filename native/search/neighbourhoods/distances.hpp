// How far each variable is from the centre of a neighbourhood. The nearest are left open together.
#pragma once

#include <random>

#include "costs/tables.hpp"
#include "search/guidance.hpp"
#include "search/neighbourhoods/cost_terms.hpp"

namespace maxrpc {

enum class Nearness { none, index, constraints, value, cost, pairs, schedule, lp };

class Distances {
 public:
  Distances(Node& node, const Guidance& guidance, std::mt19937_64& random);

  // Those that were open at first.
  std::span<const int> decisions() const { return decisions_; }
  // A wide interval is taken to be a time or an amount.
  bool is_wide(int x) const { return is_wide_[x]; }

  // What the measures go by.
  struct Clues {
    std::span<const Value> best;  // A position if it is listed, and otherwise a value.
    std::span<const double> lp_values;
    std::span<const CostTerm> cost_terms;
    const CostTables* tables;  // Of the cost network, if there is one.
  };
  // At the root, from a random centre. For a schedule, a task's distance is when it is to start.
  void measure(Nearness nearness, const Clues& clues);
  double operator[](int x) const { return distances_[x]; }

 private:
  int pick(std::size_t count) { return int(random_() % count); }
  int any_decision() { return decisions_[pick(decisions_.size())]; }
  Value value_in(std::span<const Value> solution, int x) const {
    return store_.is_listed(x) ? store_.list(x)[int(solution[x])] : solution[x];
  }
  int costly_term(const Clues& clues);

  void measure_by_index();
  void measure_by_a_walk(int centre);
  void measure_by_paths(int centre);
  void measure_by_pairs(const Clues& clues);
  void measure_by_value(std::span<const Value> best);
  void measure_by_the_lp(const Clues& clues);
  void shuffle_schedule(std::span<const Value> best);

  const Graph& graph_;
  Store& store_;
  std::mt19937_64& random_;
  const std::vector<int>& times_;
  std::vector<int> decisions_;
  std::vector<char> is_wide_;
  std::vector<std::vector<int>> propagators_of_;
  std::vector<double> distances_;
};

}  // namespace maxrpc
