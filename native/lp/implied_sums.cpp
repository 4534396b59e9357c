#include "lp/implied_sums.hpp"

namespace maxrpc {
namespace {

// What is left of a factor that should be zero is far smaller than this.
constexpr Value kNoise = 1 << 18, kMostNoiseInATerm = Value{1} << 30;

}  // namespace

ImpliedSum::ImpliedSum(const Combination& sum, std::span<const Column> columns, Store& store)
    : limit_(sum.limit) {
  std::vector<Term> terms;
  for (const auto [j, factor] : sum.terms) {
    const auto [x, position, low, high] = columns[j];
    const WideValue range = WideValue{std::abs(factor)} * (high - low);
    if (x < 0 || !range || (std::abs(factor) < kNoise && range < kMostNoiseInATerm))
      limit_ -= WideValue{factor} * (factor > 0 ? low : high);
    else
      terms.push_back({j, factor});
  }
  const auto variable_of = [&](const Term& term) { return columns[term.column].variable; };
  if (!std::ranges::is_sorted(terms, {}, variable_of))
    std::ranges::stable_sort(terms, {}, variable_of);

  for (auto term = terms.begin(); term != terms.end();) {
    const int x = variable_of(*term);
    Part part{x, 0, weights_.size(), weights_.size(), 0};
    for (; term != terms.end() && variable_of(*term) == x; ++term) {
      const int a = columns[term->column].position;
      if (a < 0) {
        part.factor = term->factor;
        continue;
      }
      for (int b = int(part.stop - part.start); b < store.list(x).size(); ++b, ++part.stop)
        weights_.push_back({0, b});
      weights_[part.start + a].weight = term->factor;
    }
    if (part.start == part.stop) {
      part.range = WideValue{std::abs(part.factor)} * (store.max(x) - store.min(x));
    } else {
      const std::span own = std::span(weights_).subspan(part.start);
      for (auto& [weight, a] : own) weight += WideValue{part.factor} * store.list(x)[a];
      std::ranges::stable_sort(own, {}, &Weight::weight);
      const auto is_left = [&](const Weight& w) { return store.domains().contains(x, w.position); };
      part.range = std::find_if(own.rbegin(), own.rend(), is_left)->weight - least(part, store);
    }
    parts_.push_back(part);
  }
  std::ranges::stable_sort(parts_, std::greater{}, &Part::range);
  open_limit_ = limit_;
  for (const Part& part : parts_) {
    open_ += part.range > 0;
    if (!part.range) open_limit_ -= least(part, store);
  }
  store.spend(24 * (parts_.size() + weights_.size()));
}

inline WideValue ImpliedSum::least(const Part& part, const Store& store) const {
  const int x = part.variable;
  if (part.start == part.stop)
    return WideValue{part.factor} * (part.factor > 0 ? store.min(x) : store.max(x));
  return first_weight(part, [&](int a) { return store.domains().contains(x, a); });
}

std::vector<int> ImpliedSum::variables() const {
  std::vector<int> result;
  for (const Part& part : parts_) result.push_back(part.variable);
  return result;
}

bool ImpliedSum::propagate(Store& store) const {
  const std::span open = std::span(parts_).first(open_);
  WideValue slack = open_limit_;
  for (const Part& part : open) slack -= least(part, store);
  store.spend(open_ + weights_.size() / 8);
  if (slack < 0) return false;
  for (const Part& part : open) {
    if (part.range <= slack) break;
    if (!confine(part, store, slack)) return false;
  }
  return true;
}

// It leaves the least weight, so that the slack stays as it is.
bool ImpliedSum::confine(const Part& part, Store& store, WideValue slack) const {
  const int x = part.variable;
  const Value min = store.min(x), max = store.max(x);
  if (min == max) return true;
  if (part.start == part.stop) {
    const Value step = std::abs(part.factor);
    if (WideValue{step} * (max - min) <= slack) return true;
    const Value room = slack < step ? 0 : Value(slack / step);
    return part.factor > 0 ? store.set_max(x, min + room) : store.set_min(x, max - room);
  }
  const WideValue most = least(part, store) + slack;
  store.spend((part.stop - part.start) / 2);
  for (auto own = weights(part).rbegin(); own->weight > most; ++own)
    if (store.domains().contains(x, own->position))
      store.remove(x, own->position >> 6, bit(own->position));
  return true;
}

// The parts that have risen least are the first to be left out of the reason.
bool ImpliedSum::explain(ExplanationContext& context) const {
  struct Rise {
    const Part* part;
    WideValue least, amount;
  };
  std::vector<Rise> rises;
  WideValue slack = -limit_ - 1;
  for (const Part& part : parts_) {
    const int x = part.variable;
    const WideValue factor = part.factor;
    WideValue now, at_the_root;
    if (part.start == part.stop) {
      now = factor * (factor > 0 ? context.min(x) : context.max(x));
      at_the_root = factor * (factor > 0 ? context.free_min(x) : context.free_max(x));
    } else {
      now = first_weight(part, [&](int a) { return context.word(x, a >> 6) & bit(a); });
      at_the_root =
          first_weight(part, [&](int a) { return context.free_word(x, a >> 6) & bit(a); });
    }
    slack += now;
    if (now > at_the_root) rises.push_back({&part, now, now - at_the_root});
  }
  context.spend(8 * parts_.size());
  if (slack < 0) return false;
  std::ranges::stable_sort(rises, {}, &Rise::amount);
  for (const auto& [part, now, amount] : rises) {
    const int x = part->variable;
    if (amount <= slack) {
      slack -= amount;
    } else if (part->start == part->stop) {
      const Value step = std::abs(part->factor), eased = Value(slack / step);
      slack -= WideValue{eased} * step;
      if (part->factor > 0)
        context.at_least(x, context.min(x) - eased);
      else
        context.at_most(x, context.max(x) + eased);
    } else {
      for (auto own = weights(*part).begin(); own->weight < now; ++own)
        context.lacks(x, own->position >> 6, bit(own->position));
    }
  }
  return true;
}

void ImpliedSums::add(ImpliedSum sum, Store& store) {
  const bool is_root = !store.is_below_the_root();
  entries_.erase(entries_.begin() + (is_root ? 0 : std::size_t(live_)), entries_.end());
  scope = sum.variables();
  backoff_ = {};
  entries_.push_back({std::move(sum), store.history().size()});
  store.set(live_, entries_.size());
}

Status ImpliedSums::propagate(Store& store) {
  const std::size_t live = live_;
  if (!live || !backoff_.is_due()) return Status::consistent;
  const std::uint64_t changes = store.changes().size();
  const bool is_consistent =
      entries_[live - 1].sum.propagate(store) && (live == 1 || entries_[0].sum.propagate(store));
  deductions += !is_consistent || store.changes().size() > changes;
  // One change is mostly that of the objective's bound, which by itself achieves nothing.
  backoff_.note(!is_consistent || store.changes().size() > changes + 1);
  return status(is_consistent);
}

bool ImpliedSums::explain(ExplanationContext& context) {
  for (std::size_t i = live_; i--;)
    if (entries_[i].time <= context.time() && entries_[i].sum.explain(context)) return true;
  MAXRPC_ASSERT(!"some sum has made the deduction");
  return false;
}

}  // namespace maxrpc
