// Phase saving: which value of a variable is tried first.
#pragma once

#include "search/branching/candidates.hpp"

namespace maxrpc {

// Until there is a solution, the values are those on the deepest branch of a run. After that they
// are those of the best solution.
class Phases {
 public:
  Phases(const Store& store, const Candidates& candidates, const Guidance& guidance)
      : store_(store),
        candidates_(candidates),
        descending_(guidance.descending),
        phases_(store.variables(), -kInfinity) {
    for (int x : guidance.highest_first) phases_[x] = kInfinity;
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

  void note_conflict(std::size_t trail_start) {
    if (has_solution_ || candidates_.count_open() >= fewest_open_) return;
    fewest_open_ = candidates_.count_open();
    save(trail_start);
  }

  void note_solution() {
    has_solution_ = true;
    save(store_.domains().trail().size());
    for (int x : candidates_.auxiliary_intervals()) phases_[x] = store_.min(x);
  }

  // The levels after this one are about to be undone.
  void note_backjump(const History& history, int level) {
    for (int time = history.size(); !has_solution_ && time-- && history[time].level > level;) {
      const int x = history[time].variable;
      if (!is_open(store_, x)) phases_[x] = least_value(store_, x).value;
    }
  }

 private:
  void save(std::size_t trail_length) {
    const Domains& domains = store_.domains();
    for (const Removal& removal : std::span(domains.trail()).first(trail_length))
      if (const int x = removal.variable; removal.size_after == 1 && domains.size(x) == 1)
        phases_[x] = domains.value(x);
    for (int x : candidates_.fixed_intervals()) phases_[x] = store_.min(x);
  }

  const Store& store_;
  const Candidates& candidates_;
  const bool descending_;
  std::vector<Value> phases_;  // A position if it is listed, and otherwise a value.
  std::size_t fewest_open_ = -1;
  bool has_solution_ = false;
};

}  // namespace maxrpc
