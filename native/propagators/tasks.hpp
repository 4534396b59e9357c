// What the propagators share that push tasks out of crowded windows, in both directions of time.
#pragma once

#include "engine/store.hpp"
#include "propagators/backoff.hpp"

namespace maxrpc {

// A task at its shortest. If it `is_mirrored`, time runs backwards.
struct Span {
  int origin;
  bool is_mirrored;
  Value length, earliest, deadline;
  Value pushed = -kInfinity;  // It has been found to start no sooner than this.

  template <class State>
  static Span of(State& state, int origin, Value length, bool is_mirrored) {
    const Value start = state.min(origin), end = state.max(origin) + length;
    return {origin, is_mirrored, length, is_mirrored ? -end : start, is_mirrored ? -start : end};
  }

  Value latest() const { return deadline - length; }
  bool push(Store& store) const {
    return is_mirrored ? store.set_max(origin, -pushed - length) : store.set_min(origin, pushed);
  }
  // Claims that it lies between two times.
  void claim(ExplanationContext& context, Value from, Value to) const {
    context.at_least(origin, is_mirrored ? -to : from);
    context.at_most(origin, (is_mirrored ? -from : to) - length);
  }
};

// `fits(is_mirrored)` lists the `tasks` anew, and says whether they fit, once they are pushed.
template <class Tasks, class Fits>
Status push_both_ways(Store& store, Backoff& backoff, const Tasks& tasks, Fits fits) {
  if (!backoff.is_due() && !store.is_near_the_root()) return Status::consistent;
  bool has_pushed = false;
  const auto push = [&](const Span& task) {
    if (task.pushed <= task.earliest) return true;
    has_pushed = true;
    return task.push(store);
  };
  const auto sweep = [&](bool is_mirrored) {
    return fits(is_mirrored) && std::ranges::all_of(tasks, push);
  };
  const bool holds = sweep(false) && sweep(true);
  backoff.note(has_pushed || !holds);
  return status(holds);
}

}  // namespace maxrpc
