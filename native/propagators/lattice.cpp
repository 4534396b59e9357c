#include "propagators/lattice.hpp"

#include <numeric>

namespace maxrpc {
namespace {

constexpr std::size_t kMostLatticeVariables = 96;
// With these, no product or sum below passes 128 bits.
constexpr WideValue kMostLatticeFactor = Value{1} << 40, kMostLatticeEntry = WideValue{1} << 62;

// Returns false if the numbers grow too large.
bool add_multiple(std::vector<WideValue>& sum, WideValue times,
                  const std::vector<WideValue>& step) {
  bool is_modest = magnitude(times) < kMostLatticeEntry;
  for (std::size_t i = 0; i < sum.size() && is_modest; ++i)
    is_modest = magnitude(sum[i] += times * step[i]) < kMostLatticeEntry;
  return is_modest;
}

}  // namespace

Status Lattice::propagate(Store& store) {
  const std::uint64_t before = clock_.work();
  gather_equations(store);
  const std::size_t size = variables_.size();
  origin_.assign(size, 0);
  steps_.assign(size, origin_);
  for (std::size_t i = 0; i < size; ++i) steps_[i][i] = 1;
  store.spend(size * size / 2);
  bool holds = true;
  for (std::size_t e = 0; e < equations_.size() && holds && !origin_.empty(); ++e)
    holds = meet(store, equations_[e]);
  if (!holds) note_deduction(store, reasons_);
  holds = holds && move_bounds(store);
  spent_ += double(clock_.work() - before) * (holds ? 1 : -1);
  return status(holds);
}

// If there are too many, each call starts where the last one stopped.
void Lattice::gather_equations(Store& store) {
  places_.resize(store.variables(), -1);
  for (int x : variables_) places_[x] = -1;
  variables_.clear();
  equations_.clear();
  reasons_.clear();
  std::vector<LinearRelation> all;
  for (int step = 0; step < store.enforcing() && all.size() < 4 * kMostLatticeVariables; ++step) {
    const int p = first_propagator_ = (first_propagator_ + 1) % store.enforcing();
    const std::size_t arity = store.propagator(p).scope.size(), first = all.size();
    store.spend(1);
    if (store.is_entailed(p) || arity > kMostLatticeVariables) continue;
    store.propagator(p).list_relations(store, all);
    store.spend(16 * arity);
    const auto is_none = [](const LinearRelation& own) { return !own.is_an_equation; };
    all.erase(std::remove_if(all.begin() + first, all.end(), is_none), all.end());
  }
  const auto is_wide = [&](LinearRelation::Term own) {
    return store.max(own.variable) - store.min(own.variable) > least_wide_range_;
  };
  std::stable_partition(all.begin(), all.end(), [&](const LinearRelation& own) {
    return std::ranges::any_of(own.terms, is_wide);
  });
  for (LinearRelation& own : all)
    if (admit(store, own)) equations_.push_back(std::move(own));
}

bool Lattice::admit(const Store& store, const LinearRelation& equation) {
  const auto is_new = [&](LinearRelation::Term own) {
    return !store.is_fixed(own.variable) && places_[own.variable] < 0;
  };
  const auto is_large = [](LinearRelation::Term own) {
    return magnitude(own.factor) >= kMostLatticeFactor;
  };
  if (variables_.size() + std::ranges::count_if(equation.terms, is_new) > kMostLatticeVariables ||
      std::ranges::any_of(equation.terms, is_large))
    return false;
  for (const LinearRelation::Term& own : equation.terms)
    if (is_new(own)) {
      places_[own.variable] = int(variables_.size());
      variables_.push_back(own.variable);
    }
  return true;
}

// Euclid's algorithm leaves one step that changes the sum, and that is taken as often as it must
// be. If the numbers grow too large, the origin is cleared.
bool Lattice::meet(Store& store, const LinearRelation& equation) {
  WideValue lacking = equation.limit;
  Vector changes(steps_.size());
  reasons_.insert(reasons_.end(), equation.conditions.begin(), equation.conditions.end());
  for (const auto [x, factor] : equation.terms) {
    const int place = places_[x];
    lacking -= factor * (place < 0 ? WideValue(store.min(x)) : origin_[place]);
    if (place < 0) reasons_.push_back(x);
    for (std::size_t s = 0; place >= 0 && s < steps_.size(); ++s)
      changes[s] += factor * steps_[s][place];
  }
  store.spend(equation.terms.size() * steps_.size());
  for (std::size_t s = 1; s < steps_.size(); ++s)
    while (changes[s]) {
      const WideValue times = changes[0] / changes[s];
      changes[0] -= times * changes[s];
      store.spend(origin_.size());
      if (!add_multiple(steps_[0], -times, steps_[s])) return origin_.clear(), true;
      std::swap(changes[0], changes[s]);
      std::swap(steps_[0], steps_[s]);
    }
  if (steps_.empty() || !changes[0]) return !lacking;
  if (lacking % changes[0]) return false;
  if (!add_multiple(origin_, lacking / changes[0], steps_[0])) origin_.clear();
  steps_.erase(steps_.begin());
  return true;
}

bool Lattice::move_bounds(Store& store) {
  store.spend(origin_.size() * steps_.size());
  for (std::size_t i = 0; i < origin_.size(); ++i) {
    Value period = 0;
    for (const Vector& step : steps_) period = std::gcd(period, Value(step[i]));
    const int x = variables_[i];
    const auto gap = [&](WideValue from, WideValue to) {
      return ((to - from) % period + period) % period;
    };
    const WideValue low = period ? store.min(x) + gap(store.min(x), origin_[i]) : origin_[i];
    const WideValue high = period ? store.max(x) - gap(origin_[i], store.max(x)) : origin_[i];
    if (low == store.min(x) && high == store.max(x)) continue;
    reasons_.push_back(x);
    note_deduction(store, reasons_);
    if (low > high || !store.set_bounds(x, Value(low), Value(high))) return false;
  }
  return true;
}

}  // namespace maxrpc
