#include "propagators/creep.hpp"

#include <numeric>
#include <set>

namespace maxrpc {
namespace {

constexpr std::uint64_t kMostRunsToTrace = 1 << 18;
constexpr std::size_t kLeastMovesOfACreep = 4, kMostCycles = 3;
constexpr WideValue kMostFactorOnACycle = Value{1} << 40, kMostLimitOnACycle = WideValue{1} << 80;

WideValue modulo(WideValue a, WideValue m) { return (a % m + m) % m; }

// Of a number that has no common divisor with the modulus.
WideValue inverse(WideValue a, WideValue m) {
  WideValue rest = modulo(a, m), before = m, factor = 1, factor_before = 0;
  while (rest > 1) {
    const WideValue quotient = before / rest;
    before = std::exchange(rest, before - quotient * rest);
    factor_before = std::exchange(factor, factor_before - quotient * factor);
  }
  return modulo(factor, m);
}

// The numbers that leave a remainder.
struct Congruence {
  WideValue remainder = 0, modulus = 1;

  // Keeps those x for which factor * x = total, modulo `by`. Returns false if none is left.
  bool meet(Value factor, WideValue total, Value by) {
    // With x = remainder + modulus * k, that is step * k = rest.
    const WideValue step = modulo(factor * modulus, by),
                    rest = modulo(total - factor * remainder, by);
    const Value common = std::gcd(Value(step), by), period = by / common;
    if (rest % common) return false;
    remainder += modulus * (rest / common * inverse(step / common, period) % period);
    modulus *= period;
    return true;
  }
};

}  // namespace

bool Creep::has_a_trace(Store& store) {
  store.trace_moves(&trace_);
  runs_left_ = window_;
  return std::exchange(is_tracing_, true);
}

Status Creep::propagate(Store& store) {
  store.trace_moves(nullptr);
  std::map<int, std::vector<int>> moves;  // Of each bound, as places in the trace.
  for (int i = 0; i < int(trace_.size()); ++i) moves[trace_[i].bound].push_back(i);
  store.spend(16 * trace_.size());
  std::set<int> tried;
  for (int i = int(trace_.size()) - 1; i >= 0 && tried.size() < kMostCycles; --i) {
    const int bound = trace_[i].bound;
    if (moves[bound].size() < kLeastMovesOfACreep || !tried.insert(bound).second) continue;
    if (!add_up_a_cycle(store, i, moves) || !join_remainders(store, bound / 2))
      return Status::failed;
  }
  trace_.clear();
  runs_left_ = window_ = std::min(2 * window_, kMostRunsToTrace);
  store.trace_moves(&trace_);
  return Status::consistent;
}

std::vector<LinearRelation> Creep::relations_of(Store& store, int p) const {
  std::vector<LinearRelation> relations;
  if (p < 0) return relations;
  store.propagator(p).list_relations(store, relations);
  store.spend(32 * store.propagator(p).scope.size());
  return relations;
}

// Of the bounds that it could have passed on, it is taken to be the one that moved last.
std::optional<Creep::Link> Creep::link_of(Store& store, int move,
                                          const std::map<int, std::vector<int>>& moves) {
  const int x = trace_[move].bound / 2;
  const bool is_upper = trace_[move].bound % 2;
  std::optional<Link> best;
  for (const LinearRelation& relation : relations_of(store, trace_[move].propagator)) {
    const auto own = std::ranges::find(relation.terms, x, &LinearRelation::Term::variable);
    if (own == relation.terms.end()) continue;
    const int sign = (own->factor > 0) == is_upper ? 1 : -1;
    if (sign < 0 && !relation.is_an_equation) continue;
    int earlier = -1;
    for (const auto& term : relation.terms) {
      const auto found = moves.find(2 * term.variable + (sign * term.factor < 0));
      if (&term == &*own || found == moves.end()) continue;
      const auto after = std::ranges::lower_bound(found->second, move);
      if (after != found->second.begin()) earlier = std::max(earlier, after[-1]);
    }
    if (earlier <= (best ? best->earlier : -1)) continue;
    best = {{{}, sign * relation.limit, relation.conditions}, earlier};
    for (const auto [y, factor] : relation.terms) best->inequality.factors[y] += sign * factor;
  }
  return best;
}

// Goes back until a bound comes round again, and eliminates the variables of those in between.
bool Creep::add_up_a_cycle(Store& store, int move, const std::map<int, std::vector<int>>& moves) {
  std::vector<Link> links;
  std::map<int, std::size_t> places;
  while (places.try_emplace(trace_[move].bound, links.size()).second) {
    std::optional<Link> link = link_of(store, move, moves);
    if (!link) return true;
    move = links.emplace_back(std::move(*link)).earlier;
  }
  const auto is_modest = [](const Inequality& own) {
    const auto is_small = [](const auto& term) {
      return magnitude(term.second) < kMostFactorOnACycle;
    };
    return magnitude(own.limit) < kMostLimitOnACycle && std::ranges::all_of(own.factors, is_small);
  };
  std::size_t place = places[trace_[move].bound];
  Inequality sum = std::move(links[place].inequality);
  for (; place + 1 < links.size() && is_modest(sum); ++place) {
    Inequality& next = links[place + 1].inequality;
    const int y = trace_[links[place].earlier].bound / 2;
    if (!is_modest(next)) return true;
    const Value here = Value(sum.factors[y]), there = Value(next.factors[y]);
    if (WideValue{here} * there >= 0) return true;
    const Value common = std::gcd(here, there);
    const Value scale = std::abs(there) / common, next_scale = std::abs(here) / common;
    for (auto& [z, factor] : sum.factors) factor *= scale;
    for (const auto& [z, factor] : next.factors) sum.factors[z] += next_scale * factor;
    sum.factors.erase(y);
    sum.limit = scale * sum.limit + next_scale * next.limit;
    sum.conditions.insert(sum.conditions.end(), next.conditions.begin(), next.conditions.end());
    store.spend(16 * sum.factors.size());
  }
  return !is_modest(sum) || enforce(store, std::move(sum));
}

bool Creep::enforce(Store& store, Inequality sum) {
  std::erase_if(sum.factors, [](const auto& term) { return !term.second; });
  WideValue slack = sum.limit, widest = 0;
  for (const auto& [x, factor] : sum.factors) {
    slack -= factor * (factor > 0 ? store.min(x) : store.max(x));
    widest = std::max(widest, magnitude(factor) * (store.max(x) - store.min(x)));
    sum.conditions.push_back(x);
  }
  if (widest <= slack) return true;
  note_success(store, std::move(sum.conditions));
  if (slack < 0) return false;
  for (const auto& [x, factor] : sum.factors) {
    const Value min = store.min(x), max = store.max(x);
    const Value room = Value(std::min<WideValue>(max - min, slack / magnitude(factor)));
    if (!(factor > 0 ? store.set_max(x, min + room) : store.set_min(x, max - room))) return false;
  }
  return true;
}

// In an equation, the other open terms are all multiples of the gcd of their factors.
bool Creep::join_remainders(Store& store, int x) {
  std::set<int> movers;
  for (const auto [bound, p] : trace_)
    if (bound / 2 == x) movers.insert(p);
  Congruence values;
  std::vector<int> reasons{x};
  bool has_any = true;
  for (int p : movers)
    for (const LinearRelation& relation : relations_of(store, p)) {
      if (!relation.is_an_equation || !has_any || values.modulus >= kInfinity) continue;
      Value own = 0, divisor = 0;
      WideValue total = relation.limit;
      std::vector<int> fixed = relation.conditions;
      for (const auto [y, factor] : relation.terms) {
        if (y == x) {
          own += factor;
        } else if (!store.is_fixed(y)) {
          divisor = std::gcd(divisor, factor);
        } else {
          total -= WideValue{factor} * store.min(y);
          fixed.push_back(y);
        }
      }
      if (divisor <= 1) continue;
      reasons.insert(reasons.end(), fixed.begin(), fixed.end());
      has_any = values.meet(own, total, divisor);
    }
  const WideValue low = store.min(x) + modulo(values.remainder - store.min(x), values.modulus);
  const WideValue high = store.max(x) - modulo(store.max(x) - values.remainder, values.modulus);
  if (has_any && low == store.min(x) && high == store.max(x)) return true;
  note_success(store, std::move(reasons));
  return has_any && low <= high && store.set_bounds(x, Value(low), Value(high));
}

void Creep::note_success(Store& store, std::vector<int> reasons) {
  window_ = patience_ / 2;
  note_deduction(store, std::move(reasons));
}

}  // namespace maxrpc
