// Reasons for propagators that can tell whether a box of bounds has no solution.
#pragma once

#include "engine/explanation.hpp"

namespace maxrpc {

struct Range {
  Value low, high;
};

// `is_empty` reads `box`, which gets a range for each of the distinct variables. The latest bounds
// are the first to be dropped, and those that must stay are then eased as far as they can be.
template <class IsEmpty>
bool explain_by_widest_box(ExplanationContext& context, std::span<const int> variables,
                           std::span<Range> box, IsEmpty is_empty) {
  for (std::size_t t = 0; t < variables.size(); ++t)
    box[t] = {context.min(variables[t]), context.max(variables[t])};
  if (!is_empty()) return false;
  const auto moves = [&](Value& bound, Value to) {
    const Value old = std::exchange(bound, to);
    if (old != to && !is_empty()) bound = old;
    return bound == to;
  };
  const auto ease = [&](Value& bound, Value too_far) {
    while (std::abs(too_far - bound) > 1)
      if (const Value middle = std::midpoint(bound, too_far); !moves(bound, middle))
        too_far = middle;
  };
  std::vector<int> places = context.changed_places(variables);
  std::ranges::reverse(places);
  for (int t : places) {
    moves(box[t].low, context.free_min(variables[t]));
    moves(box[t].high, context.free_max(variables[t]));
  }
  for (int t : places) {
    const int x = variables[t];
    ease(box[t].low, context.free_min(x));
    ease(box[t].high, context.free_max(x));
    context.at_least(x, box[t].low);
    context.at_most(x, box[t].high);
  }
  return true;
}

}  // namespace maxrpc
