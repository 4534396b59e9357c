// Linear sums, by reasoning on bounds.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// literal <=> low <= sum <= high. The variables are distinct.
//
// The least and most that the sum can be follow each change, so a term is looked at only once the
// slack is less than its range. Keeping the widest term up to date was no faster.
class Linear final : public Propagator {
 public:
  explicit Linear(Arguments& in)
      : Propagator(Cost::constant), literal_(in.literal()), low_(in.number()), high_(in.number()) {
    const Store& store = in.store;
    const std::vector<Value> factors = in.numbers();
    const std::vector<int> variables = in.variables(factors.size());
    WideValue magnitude = std::max(std::abs(low_), std::abs(high_));
    Value least = 0, most = 0;
    for (std::size_t t = 0; t < factors.size(); ++t) {
      const int x = variables[t];
      magnitude += WideValue{std::abs(factors[t])} * std::max(-store.min(x), store.max(x));
      require(factors[t] && magnitude < kInfinity, "a sum could overflow, or has a factor of zero");
      const Value one = factors[t] * store.min(x), other = factors[t] * store.max(x);
      least += std::min(one, other);
      most += std::max(one, other);
      terms_.push_back({x, factors[t], std::abs(one - other)});
    }
    least_ = least;
    most_ = most;
    is_low_free_ = least >= low_;
    is_high_free_ = most <= high_;
    std::ranges::stable_sort(terms_, std::greater{}, &Term::range);
    for (std::size_t t = 0; t < terms_.size(); ++t)
      watch(terms_[t].variable, Event::bounds, int(t));
    if (!store.is_fixed(literal_.variable)) watch(literal_.variable, Event::fixed);
    terms_.push_back({-1, 0, 0});  // Its range ends every loop.
  }

  bool advise(Store& store, int t, Value old_min, Value old_max) override {
    const auto [x, factor, range] = terms_[t];
    Value rise = factor * (store.min(x) - old_min), fall = factor * (old_max - store.max(x));
    if (factor < 0) std::tie(rise, fall) = std::pair(-fall, -rise);
    if (rise) store.set(least_, least_ + rise);
    if (fall) store.set(most_, most_ - fall);
    if (store.is_true(literal_))
      return std::min(high_ - least_, most_ - low_) < terms_[open_].range;
    if (store.is_false(literal_)) return true;
    return is_outside() || is_inside();
  }

  Status propagate(Store& store) override {
    if (is_outside()) return status(store.make(literal_, false), true);
    if (is_inside()) return status(store.make(literal_, true), true);
    if (store.is_true(literal_)) return status(confine(store, low_, high_));
    if (!store.is_false(literal_)) return Status::consistent;
    if (least_ >= low_) return status(confine(store, high_ + 1, most_));
    if (most_ <= high_) return status(confine(store, least_, low_ - 1));
    return status(avoid(store));
  }

  bool is_satisfied(const Store& store) const override {
    return store.is_true(literal_) && is_inside();
  }

  bool summarise(const Store& store, std::vector<Value>& numbers) const override {
    numbers = {least_, store.is_true(literal_) - store.is_false(literal_)};
    return true;
  }

  // With larger factors, the integers may miss a narrow range that the bounds span.
  Strength strength(const Store&) const override {
    const auto is_small = [&](const Term& term) {
      return std::abs(term.factor) <= high_ - low_ + 1;
    };
    return std::ranges::all_of(terms_, is_small) ? Strength::bounds : Strength::stable;
  }

  bool explain(ExplanationContext& context) override {
    Value least = 0, most = 0;
    for (const auto& [x, factor, range] : std::span(terms_).first(terms_.size() - 1)) {
      least += factor * (factor > 0 ? context.min(x) : context.max(x));
      most += factor * (factor > 0 ? context.max(x) : context.min(x));
    }
    if (context.is(literal_, true) && least > high_) {
      blame(context, 1, least - high_ - 1);
    } else if (context.is(literal_, true) && most < low_) {
      blame(context, -1, low_ - most - 1);
    } else if (context.is(literal_, false) && least >= low_ && most <= high_) {
      blame(context, 1, least - low_);
      blame(context, -1, high_ - most);
    } else {
      return false;
    }
    context.as_it_is(literal_.variable);
    return true;
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    const auto add = [&](int sign, Value limit, std::vector<int> conditions) {
      LinearRelation& own = relations.emplace_back();
      own = {{}, sign * limit, std::move(conditions), low_ == high_ && store.is_true(literal_)};
      for (const Term& term : std::span(terms_).first(terms_.size() - 1))
        own.terms.push_back({term.variable, sign * term.factor});
    };
    if (store.is_true(literal_)) {
      add(1, high_, {literal_.variable});
      if (low_ < high_) add(-1, low_, {literal_.variable});
    } else if (store.is_false(literal_)) {
      if (least_ >= low_) add(-1, high_ + 1, is_low_free_ ? std::vector{literal_.variable} : scope);
      if (most_ <= high_) add(1, low_ - 1, is_high_free_ ? std::vector{literal_.variable} : scope);
    }
  }

  void linearise(Linearisation& out) const override {
    Sum sum;
    for (const Term& term : std::span(terms_).first(terms_.size() - 1))
      sum.add(term.factor, out.value(term.variable));
    if (out.store.is_true(literal_)) return out.require_between(std::move(sum), low_, high_);
    const Sum truth = out.truth(literal_);
    out.require_at_most_if(truth, sum, high_);
    out.require_at_most_if(truth, low_, sum);
    if (least_ >= low_) out.require_at_most_if(1 - truth, high_ + 1, sum);
    if (most_ <= high_) out.require_at_most_if(1 - truth, sum, low_ - 1);
    if (terms_.size() == 2) out.later([this, &out] { linearise_by_value(out); });
  }

 private:
  struct Term {
    int variable;
    Value factor, range;  // The range that it had at first.
  };

  // Claims the bounds that make `sign` times the sum so large, but for what `slack` can pay for.
  void blame(ExplanationContext& context, int sign, Value slack) const {
    const auto claim = [&](const Term& term, Value eased) {
      const int x = term.variable;
      if (sign * term.factor > 0)
        context.at_least(x, context.min(x) - eased);
      else
        context.at_most(x, context.max(x) + eased);
    };
    const Term* widest = nullptr;
    for (auto term = terms_.rbegin() + 1; term != terms_.rend(); ++term) {
      const int x = term->variable;
      const Value moved = sign * term->factor > 0 ? context.min(x) - context.free_min(x)
                                                  : context.free_max(x) - context.max(x);
      if (moved * std::abs(term->factor) <= slack) {
        slack -= moved * std::abs(term->factor);
        continue;
      }
      if (widest) claim(*widest, 0);
      widest = &*term;
    }
    if (widest) claim(*widest, slack / std::abs(widest->factor));
  }

  void linearise_by_value(Linearisation& out) const {
    const auto [x, factor, range] = terms_[0];
    if (!out.is_encoded(x)) return;
    Sum inside;
    for (Value value : out.values(x))
      inside.add(low_ <= factor * value && factor * value <= high_, out.takes(x, value));
    out.require_equal(std::move(inside), out.truth(literal_));
  }

  bool is_outside() const { return least_ > high_ || most_ < low_; }
  bool is_inside() const { return least_ >= low_ && most_ <= high_; }

  std::size_t first_open(Store& store) {
    std::size_t t = open_;
    while (terms_[t].range && store.is_fixed(terms_[t].variable)) ++t;
    if (t != open_) store.set(open_, t);
    return t;
  }

  bool confine(Store& store, Value low, Value high) {
    const std::size_t start = first_open(store);
    std::size_t t = start;
    for (;; ++t) {
      const Value rise = high - least_, fall = most_ - low, slack = std::min(rise, fall);
      if (slack < 0) return false;
      const auto [x, factor, range] = terms_[t];
      if (range <= slack) break;
      const Value step = std::abs(factor), min = store.min(x), max = store.max(x);
      if (step * (max - min) <= slack) continue;
      const Value up = std::min(max - min, (factor > 0 ? rise : fall) / step);
      const Value down = std::min(max - min, (factor > 0 ? fall : rise) / step);
      if (!store.set_bounds(x, max - down, min + up)) return false;
    }
    store.spend(t - start);
    return true;
  }

  // The sum must not be one value, which rules one out of the last open term.
  bool avoid(Store& store) {
    const auto [x, factor, range] = terms_[first_open(store)];
    const bool is_last = std::abs(factor) * (store.max(x) - store.min(x)) == most_ - least_;
    if (!is_last || low_ != high_ || (low_ - least_) % factor) return true;
    return store.remove(x, (factor > 0 ? store.min(x) : store.max(x)) + (low_ - least_) / factor);
  }

  const Literal literal_;
  const Value low_, high_;
  std::vector<Term> terms_;          // The widest first.
  bool is_low_free_, is_high_free_;  // The side has held from the start.
  Trailed<Value> least_, most_;
  Trailed<std::size_t> open_;  // The terms before this one are fixed.
};

// A few terms do not add up to one value. The variables are distinct.
//
// It has nothing to do until all but one are fixed, so its whole scope is its reason.
class SumDiffers final : public Propagator {
 public:
  explicit SumDiffers(Arguments& in)
      : Propagator(Cost::constant), total_(in.number()), factors_(in.numbers()) {
    WideValue magnitude = std::abs(total_);
    for (int x : in.variables(factors_.size())) {
      const Value factor = factors_[scope.size()];
      magnitude += WideValue{std::abs(factor)} * std::max(-in.store.min(x), in.store.max(x));
      require(factor && magnitude < kInfinity, "a sum could overflow, or has a factor of zero");
      // An interval loses a value only once that is a bound.
      watch(x, in.store.is_listed(x) ? Event::fixed : Event::bounds);
    }
  }

  Status propagate(Store& store) override {
    Value rest = total_;
    int open = -1;
    for (int t = 0; t < int(scope.size()); ++t) {
      if (store.is_fixed(scope[t]))
        rest -= factors_[t] * store.min(scope[t]);
      else if (std::exchange(open, t) >= 0)
        return Status::consistent;
    }
    if (open < 0) return status(rest != 0, true);
    if (rest % factors_[open]) return Status::entailed;
    const Value value = rest / factors_[open];
    if (!store.remove(scope[open], value)) return Status::failed;
    return status(true, !store.contains(scope[open], value));
  }

  Strength strength(const Store&) const override { return Strength::domain; }

 private:
  const Value total_;
  const std::vector<Value> factors_;
};

const Entry<SumDiffers> kSumDiffers("sum differs", {{"total", Type::number},
                                                    {"factors", Type::numbers},
                                                    {"terms", Type::variables}});
const Entry<Linear> kLinear("linear", {{"literal", Type::literal},
                                       {"low", Type::number},
                                       {"high", Type::number},
                                       {"factors", Type::numbers},
                                       {"terms", Type::variables}});

}  // namespace
}  // namespace maxrpc
