// At each fixpoint, every propagator has done all that it promises.
#include <set>

#include "audit/audit.hpp"

namespace maxrpc {
namespace {

constexpr int kEffortForAFixpoint = 1000;

}  // namespace

void Audit::note_fixpoint() {
  for (int p = 0; p < int(twins_.size()); ++p) {
    if (!twin_of(p)) continue;
    const Propagator& original = store_.propagator(p);
    const std::uint64_t fingerprint = Shadow::fingerprint(store_, original.scope);
    const Strength strength =
        sabotage == Sabotage::strength ? Strength::domain : original.strength(store_);
    if (strength == Strength::sporadic ||
        std::exchange(twins_[p].checked, fingerprint) == fingerprint)
      continue;
    shadow_.allow(kEffortForAFixpoint);
    check_fixpoint(p);
    if (store_.is_entailed(p)) check_entailment(p);
    const bool are_distinct =
        std::set(original.scope.begin(), original.scope.end()).size() == original.scope.size();
    if (strength >= Strength::bounds && are_distinct) check_supports(p, strength);
  }
}

void Audit::check_fixpoint(int p) {
  ++counts.fixpoints;
  const Shadow::Trial trial(shadow_);
  const auto& scope = twin_of(p)->scope;
  for (int x : scope) shadow_.copy_domain(store_, x);
  if (!shadow_.propagate(twin_of(p)) ||
      Shadow::fingerprint(shadow_.store, scope) != twins_[p].checked)
    fail(cause_of_propagator(p), "has stopped short of its fixpoint");
}

// The two corners of the domains stand for all their tuples.
void Audit::check_entailment(int p) {
  Store& store = shadow_.store;
  for (const auto end : {&Store::min, &Store::max}) {
    const Shadow::Trial trial(shadow_);
    for (int x : twin_of(p)->scope) {
      shadow_.copy_domain(store_, x);
      store.assign(x, (store.*end)(x));
    }
    if (!shadow_.propagate(twin_of(p))) fail(cause_of_propagator(p), "is not entailed");
  }
}

void Audit::check_supports(int p, Strength strength) {
  Store& store = shadow_.store;
  const Shadow::Trial trial(shadow_);
  const auto& scope = twin_of(p)->scope;
  for (int x : scope) {
    if (strength == Strength::domain || !store.is_listed(x)) {
      shadow_.copy_domain(store_, x);
      continue;
    }
    store.set_bounds(x, store_.min(x), store_.max(x));
    if (store.domains().size(x) <= store.max(x) - store.min(x)) return;  // It was born with holes.
  }
  for (std::size_t place = 0; place < scope.size(); ++place) {
    const int x = scope[place];
    std::vector<Value> values{store.min(x), store.max(x)};
    if (strength == Strength::domain && store.is_listed(x))
      store.each(x, [&](Value value) { values.push_back(value); });
    for (Value value : values) check_support(p, place, value);
  }
}

void Audit::check_support(int p, std::size_t place, Value value) {
  const auto& scope = twin_of(p)->scope;
  auto& supports = twins_[p].supports;
  const auto is_left = [&](int x, Value own) { return shadow_.store.contains(x, own); };
  if (const auto known = supports.find({place, value});
      known != supports.end() && std::ranges::equal(scope, known->second, is_left))
    return;
  ++counts.supports;
  const Shadow::Trial trial(shadow_);
  shadow_.store.assign(scope[place], value);
  std::vector<Value> solution;
  const Shadow::Verdict verdict = shadow_.search(scope, twin_of(p), solution);
  if (verdict == Shadow::Verdict::none)
    fail(cause_of_propagator(p), "has left a value that is in none of its solutions");
  counts.undecided += verdict == Shadow::Verdict::unknown;
  for (std::size_t t = 0; t < solution.size(); ++t) supports[{t, solution[t]}] = solution;
}

}  // namespace maxrpc
