#include "engine/explanation.hpp"

namespace maxrpc {

bool ExplanationContext::contains(int x, Value value) const {
  if (!is_listed(x)) return min(x) <= value && value <= max(x);
  const int a = list(x).find(value);
  return a >= 0 && word(x, a >> 6) & bit(a);
}

int ExplanationContext::changed_at(int x) const {
  if (x == supposed() && is_listed(x)) return -1;
  const int first = is_listed(x) ? history_.word_slot(x, 0) : history_.bound_slot(x, false);
  int latest = -1;
  for (int slot = first; slot < first + (is_listed(x) ? width(x) : 2); ++slot) {
    int e = history_.latest(slot);
    while (e >= time_) e = history_[e].previous;
    latest = std::max(latest, e);
  }
  return latest;
}

std::vector<int> ExplanationContext::changed_places(std::span<const int> scope) const {
  std::vector<std::pair<int, int>> changes;
  for (int t = 0; t < int(scope.size()); ++t)
    if (const int time = changed_at(scope[t]); time >= 0) changes.emplace_back(time, t);
  std::ranges::sort(changes);
  std::vector<int> places;
  places.reserve(changes.size());
  for (const auto& [time, t] : changes) places.push_back(t);
  return places;
}

void ExplanationContext::at_least(int x, Value value) {
  if (!is_listed(x)) return claim_bound(x, false, value);
  const int stop = list(x).rank(value);
  for (int w = 0; 64 * w < stop; ++w) lacks(x, w, full_word(stop, w));
}

void ExplanationContext::at_most(int x, Value value) {
  if (!is_listed(x)) return claim_bound(x, true, -value);
  const int start = list(x).rank(value + 1);
  for (int w = start >> 6; w < width(x); ++w)
    lacks(x, w, w == start >> 6 ? ~(bit(start) - 1) : ~Word{0});
}

void ExplanationContext::lacks(int x, Value value) {
  if (!is_listed(x)) return value < min(x) ? at_least(x, value + 1) : at_most(x, value - 1);
  if (const int a = list(x).find(value); a >= 0) lacks(x, a >> 6, bit(a));
}

void ExplanationContext::as_it_is(int x) {
  if (!is_listed(x)) {
    at_least(x, min(x));
    at_most(x, max(x));
    return;
  }
  for (int w = 0; w < width(x); ++w) lacks(x, w, ~word(x, w));
}

// The slack goes to whichever of the two does not hold for free.
bool ExplanationContext::exceeds(int x, Value offset, int y) {
  const WideValue slack = WideValue{min(x)} + offset - max(y) - 1;
  if (slack < 0) return false;
  const Value for_x = Value(std::min<WideValue>(slack, min(x) - free_min(x)));
  at_least(x, min(x) - for_x);
  at_most(y, max(y) + Value(std::min<WideValue>(slack - for_x, free_max(y) - max(y))));
  return true;
}

bool ExplanationContext::differs(int x, Value offset, int y) {
  if (y == supposed() || (x != supposed() && is_fixed(y))) {
    std::swap(x, y);
    offset = -offset;
  }
  const bool by_values =
      is_listed(y) && (x == supposed() ? is_listed(x) || is_fixed(x) : is_fixed(x));
  if (!by_values && (exceeds(x, offset, y) || exceeds(y, -offset, x))) return true;
  const auto all_values = [&](auto test) {
    if (!is_listed(x)) return is_fixed(x) && test(min(x) + offset);
    return all_positions(x, [&](int a) { return test(list(x)[a] + offset); });
  };
  if (!all_values([&](Value value) { return !contains(y, value); })) return false;
  as_it_is(x);
  return all_values([&](Value value) {
    lacks(y, value);
    return true;
  });
}

}  // namespace maxrpc
