// Phase saving: which value of a variable is tried first.
#pragma once

#include <random>

#include "search/branching/candidates.hpp"

namespace maxrpc {

// Until there is a solution, the values are those on the deepest branch of a run, or of a round of
// runs that learn. After that they are those of the best solution. A phase is a position if its
// variable is listed, and otherwise a value.
class Phases {
 public:
  Phases(const Node& node, const Candidates& candidates, const Guidance& guidance)
      : store_(node.store),
        parameters_(node.parameters.branching),
        candidates_(candidates),
        descending_(guidance.descending),
        random_(std::uint32_t(node.parameters.seed)),
        phases_(store_.variables(), -kInfinity),
        next_round_(parameters_.first_round_of_phases) {
    for (int x : guidance.highest_first) phases_[x] = kInfinity;
    first_ = phases_;
  }

  // If it `jumps`, an interval goes straight for its phase.
  Choice choice_for(int x, bool jumps) const {
    const Value phase = phases_[x];
    if (store_.is_listed(x)) {
      const Domains& domains = store_.domains();
      if (phase >= 0 && phase < kInfinity && domains.contains(x, int(phase)))
        return {phase, x, true};
      if (phase == kInfinity || descending_)
        return {last(domains.of(x), domains.width(x)), x, true};
      return {domains.value(x), x, true};
    }
    const Value min = store_.min(x), max = store_.max(x), middle = min + (max - min) / 2;
    if (jumps && min <= phase && phase <= max) return {phase - (phase == max), x, phase < max};
    // Halving keeps the branch short, and refutes many values at once.
    return {middle, x, phase <= middle};
  }

  void prefer(Choice choice) { phases_[choice.variable] = choice.value; }
  void note_restart() { fewest_open_ = -1; }
  // The phases stay, until the new question has better ones.
  void note_question() {
    note_restart();
    longest_ = 0;
    has_solution_ = false;
  }

  // At the root. As in SAT solvers, every other round starts from random phases or from the first.
  void rephase_if_due(std::uint64_t nogoods) {
    if (has_solution_ || nogoods < next_round_) return;
    next_round_ = nogoods + parameters_.first_round_of_phases * ++rounds_;
    longest_ = 0;
    if (rounds_ % 4 == 0) phases_ = first_;
    for (int x = 0; rounds_ % 4 == 2 && x < store_.variables(); ++x)
      phases_[x] = store_.is_listed(x) ? pick(store_.list(x).size())
                                       : store_.min(x) + pick(store_.max(x) - store_.min(x) + 1);
  }

  void note_conflict(std::size_t trail_start) {
    if (has_solution_ || candidates_.count_open() >= fewest_open_) return;
    fewest_open_ = candidates_.count_open();
    save(trail_start);
  }

  void note_solution(std::span<const Value> values) {
    has_solution_ = true;
    phases_.assign(values.begin(), values.end());
  }

  // Target phases: those of the round's longest branch, without the level of its conflict.
  void note_analysis(const History& history) {
    if (has_solution_) return;
    int length = history.size();
    while (length && history[length - 1].level == history[history.size() - 1].level) --length;
    if (length <= longest_) return;
    for (longest_ = length; length--;)
      if (const int x = history[length].variable; !is_open(store_, x))
        phases_[x] = least_value(store_, x).value;
  }

 private:
  Value pick(Value count) { return Value(random_() % std::uint64_t(count)); }

  void save(std::size_t trail_length) {
    const Domains& domains = store_.domains();
    for (const Removal& removal : std::span(domains.trail()).first(trail_length))
      if (const int x = removal.variable; removal.size_after == 1 && domains.size(x) == 1)
        phases_[x] = domains.value(x);
    for (int x : candidates_.fixed_intervals()) phases_[x] = store_.min(x);
  }

  const Store& store_;
  const Parameters::Branching& parameters_;
  const Candidates& candidates_;
  const bool descending_;
  std::minstd_rand random_;
  std::vector<Value> phases_, first_;
  std::size_t fewest_open_ = -1;
  std::uint64_t next_round_, rounds_ = 0;
  int longest_ = 0;
  bool has_solution_ = false;
};

}  // namespace maxrpc
