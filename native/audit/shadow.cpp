#include "audit/shadow.hpp"

namespace maxrpc {
namespace {

// The positions that a fact on a listed variable says are gone.
Word positions_gone(const Nogood& nogood, const Fact& fact, int w) {
  if (fact.kind == Fact::lacks) return fact.data;
  if (fact.kind == Fact::lacks_many) return nogood.words[fact.data + w];
  return ~(w == int(fact.data >> 6) ? bit(int(fact.data)) : 0);
}

}  // namespace

Shadow::Shadow(const Graph& graph, const Domains& domains, Variables variables)
    : graph_(graph),
      network_(graph_, domains, {.level = Level::ac, .lanes = false}, clock_),
      store(std::move(variables), network_, clock_) {
  for (int x = 0; x < store.variables(); ++x) store.keep_bounds(x);
}

bool Shadow::copy_domain(const Store& original, int x) {
  if (!store.is_listed(x)) return store.set_bounds(x, original.min(x), original.max(x));
  for (int w = 0; w < store.domains().width(x); ++w)
    if (!store.remove(x, w, ~original.domains().of(x)[w])) return false;
  return true;
}

bool Shadow::copy_root_domain(const ExplanationContext& context, int x) {
  if (!store.is_listed(x)) return store.set_bounds(x, context.free_min(x), context.free_max(x));
  for (int w = 0; w < context.width(x); ++w)
    if (!store.remove(x, w, ~context.free_word(x, w))) return false;
  return true;
}

bool Shadow::impose(ExplanationContext::Claim claim) {
  const auto [data, slot, x] = claim;
  const History& slots = store.history();
  if (!slots.is_bound(slot)) return store.remove(x, slot - slots.word_slot(x, 0), data);
  return slots.is_upper(slot) ? store.set_max(x, -Value(data)) : store.set_min(x, Value(data));
}

bool Shadow::holds(ExplanationContext::Claim claim) {
  const auto [data, slot, x] = claim;
  const History& slots = store.history();
  if (!slots.is_bound(slot)) return !(store.domains().of(x)[slot - slots.word_slot(x, 0)] & data);
  return (slots.is_upper(slot) ? -store.max(x) : store.min(x)) >= Value(data);
}

bool Shadow::impose(const Nogood& nogood, const Fact& fact) {
  const int x = fact.variable;
  if (fact.kind == Fact::at_least) return store.set_min(x, Value(fact.data));
  if (fact.kind == Fact::at_most) return store.set_max(x, -Value(fact.data));
  for (int w = 0; w < store.domains().width(x); ++w)
    if (!store.remove(x, w, positions_gone(nogood, fact, w))) return false;
  return true;
}

bool Shadow::holds(const Nogood& nogood, const Fact& fact) {
  const std::span x(&fact.variable, 1);
  const std::uint64_t before = fingerprint(store, x);
  const Trial trial(*this);
  return impose(nogood, fact) && fingerprint(store, x) == before;
}

bool Shadow::propagate(Propagator* alone) {
  while (alone && --effort_ >= 0) {
    const std::uint64_t before = fingerprint(store, alone->scope);
    if (alone->propagate(store) == Status::failed) return false;
    if (fingerprint(store, alone->scope) == before) break;
  }
  while (!alone && --effort_ >= 0) {
    if (!network_.enforce_ac()) return false;
    store.catch_up();
    if (store.is_idle()) break;
    if (!store.run_next()) return false;
  }
  return true;
}

Shadow::Verdict Shadow::search(std::span<const int> scope, Propagator* alone,
                               std::vector<Value>& solution) {
  if (!propagate(alone)) return Verdict::none;
  if (effort_ < 0) return Verdict::unknown;
  const auto open = std::ranges::find_if(scope, [&](int x) { return !store.is_fixed(x); });
  if (open == scope.end()) {
    solution.clear();
    for (int x : scope) solution.push_back(store.min(x));
    return Verdict::solution;
  }
  // An end of the domain comes first, and which one it is varies.
  const int x = *open;
  const Value min = store.min(x), max = store.max(x), middle = min + (max - min) / 2;
  std::array<std::pair<Value, Value>, 3> parts{{{min, min}, {min + 1, middle}, {middle + 1, max}}};
  if (effort_ % 3 == 0) parts = {{{max, max}, {middle + 1, max - 1}, {min, middle}}};
  for (const auto& [low, high] : parts) {
    const Trial trial(*this);
    if (low > high || !store.set_bounds(x, low, high)) continue;
    if (const Verdict verdict = search(scope, alone, solution); verdict != Verdict::none)
      return verdict;
  }
  return Verdict::none;
}

std::uint64_t Shadow::fingerprint(const Store& store, std::span<const int> variables) {
  std::uint64_t hash = 1;
  const auto mix = [&](std::uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  };
  for (int x : variables) {
    if (store.is_listed(x)) {
      std::ranges::for_each(std::span(store.domains().of(x), store.domains().width(x)), mix);
    } else {
      mix(store.min(x));
      mix(store.max(x));
    }
  }
  return hash;
}

}  // namespace maxrpc
