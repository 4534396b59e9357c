// Orders on lists of variables, and on the values in one.
#include <unordered_map>

#include "engine/catalogue.hpp"
#include "propagators/equate.hpp"

namespace maxrpc {
namespace {

// xs comes before ys as in a dictionary, or is equal unless `is_strict`.
class Lex final : public Propagator {
 public:
  explicit Lex(Arguments& in)
      : Propagator(Cost::linear),
        xs_(watch(in.variables(), Event::bounds)),
        ys_(watch(in.variables(xs_.size()), Event::bounds)),
        is_strict_(in.flag()) {}

  Status propagate(Store& store) override {
    for (std::size_t i = equal_; i < xs_.size(); store.set(equal_, ++i)) {
      const int x = xs_[i], y = ys_[i];
      if (x == y) continue;
      const Value gap = can_hold_after(store, i) ? 0 : 1;
      if (!store.set_max(x, store.max(y) - gap) || !store.set_min(y, store.min(x) + gap))
        return Status::failed;
      if (store.max(x) < store.min(y)) return Status::entailed;
      if (!store.is_fixed(x) || !store.is_fixed(y)) return Status::consistent;
      if (store.min(x) > store.min(y)) return Status::failed;
    }
    return status(!is_strict_, true);
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  bool explain(ExplanationContext& context) override {
    for (std::size_t i = 0; i < xs_.size(); ++i) {
      if (xs_[i] == ys_[i]) continue;
      if (context.exceeds(xs_[i], 0, ys_[i])) return true;
      if (!context.exceeds(xs_[i], 1, ys_[i])) return false;
    }
    return is_strict_;
  }

 private:
  bool can_hold_after(const Store& store, std::size_t i) const {
    while (++i < xs_.size())
      if (store.min(xs_[i]) != store.max(ys_[i])) return store.min(xs_[i]) < store.max(ys_[i]);
    return !is_strict_;
  }

  const std::vector<int> xs_, ys_;
  const bool is_strict_;
  Trailed<std::size_t> equal_;  // The pairs before this one are equal.
};

// xs and ys differ somewhere. It watches two places where they still can. It fails only once all
// are fixed, so no reason is shorter than its whole scope.
class ListsDiffer final : public Propagator {
 public:
  explicit ListsDiffer(Arguments& in)
      : Propagator(Cost::constant),
        xs_(watch_each(in.variables(), Event::bounds)),
        ys_(watch_each(in.variables(xs_.size()), Event::bounds)) {
    require(xs_.size() >= 2, "the lists are too short");
  }

  bool advise(Store&, int i, Value, Value) override { return i == places_[0] || i == places_[1]; }

  Status propagate(Store& store) override {
    const auto are_equal = [&](int i) {
      const int x = xs_[i], y = ys_[i];
      return x == y || (store.is_fixed(x) && store.is_fixed(y) && store.min(x) == store.min(y));
    };
    for (int side : {0, 1}) {
      const int other = places_[!side];
      if (!may_be_equal(store, xs_[other], ys_[other])) return Status::entailed;
      if (!are_equal(places_[side])) continue;
      int i = 0;
      while (i < int(xs_.size()) && (i == other || are_equal(i))) ++i;
      store.spend(i);
      if (i < int(xs_.size())) {
        places_[side] = i;
        continue;
      }
      const int x = xs_[other], y = ys_[other];
      if (store.is_fixed(x)) return status(store.remove(y, store.min(x)));
      return status(x != y && (!store.is_fixed(y) || store.remove(x, store.min(y))));
    }
    return Status::consistent;
  }

  Strength strength(const Store&) const override { return Strength::domain; }

 private:
  const std::vector<int> xs_, ys_;
  int places_[2] = {0, 1};
};

// Each value of the chain first occurs after the one before it. If `is_covered`, all occur.
class Precedence final : public Propagator {
 public:
  explicit Precedence(Arguments& in)
      : Propagator(Cost::quadratic),
        xs_(watch_each(in.variables(), Event::domain)),
        chain_(in.numbers()),
        is_covered_(in.flag()),
        n_(int(xs_.size())),
        length_(int(chain_.size())),
        earliest_(length_),
        fixed_at_(length_, n_),
        allowed_(n_, length_) {
    for (int r = 0; r < length_; ++r) rank_of_[chain_[r]] = r;
    for (int i = n_; i--;)
      if (const int r = fixed_rank(in.store, i); r >= 0) fixed_at_[r] = i;
  }

  bool advise(Store& store, int i, Value, Value) override {
    if (const int r = fixed_rank(store, i); r >= 0 && i < fixed_at_[r]) store.set(fixed_at_[r], i);
    return true;
  }

  Status propagate(Store& store) override {
    const int reach = go_forwards(store);
    return status(reach >= (is_covered_ ? length_ : 0) && go_backwards(store, reach));
  }

  // It is best to take each value as early as can be. That ends too soon, or at a place that has
  // only later values.
  bool explain(ExplanationContext& context) override {
    int reach = 0;
    for (int i = 0; i < n_ && reach < length_; ++i) {
      if (context.contains(xs_[i], chain_[reach])) {
        ++reach;
        continue;
      }
      if (has_only_later(context, xs_[i], reach)) return true;
      context.lacks(xs_[i], chain_[reach]);
    }
    return is_covered_ && reach < length_;
  }

 private:
  // If so, it claims that.
  bool has_only_later(ExplanationContext& context, int x, int reach) const {
    const auto is_later = [&](Value value) {
      const auto found = rank_of_.find(value);
      return found != rank_of_.end() && found->second > reach;
    };
    if (context.is_listed(x)) {
      const ValueList& list = context.list(x);
      if (!context.all_positions(x, [&](int a) { return is_later(list[a]); })) return false;
      context.lacks_those(x, [&](int a) { return !is_later(list[a]); });
      return true;
    }
    for (Value value = context.min(x); value <= context.max(x); ++value)
      if (!is_later(value)) return false;
    context.as_it_is(x);
    return true;
  }

  // Of the value that a place is fixed to, or -1.
  int fixed_rank(const Store& store, int i) const {
    const auto found = store.is_fixed(xs_[i]) ? rank_of_.find(store.min(xs_[i])) : rank_of_.end();
    return found == rank_of_.end() ? -1 : found->second;
  }

  // Returns how many values of the chain can occur, or -1 if it fails.
  int go_forwards(Store& store) {
    int reach = prefix_reach_;  // So many can have occurred before place i.
    for (int i = prefix_; i < n_ && reach < length_; ++i) {
      const int x = xs_[i];
      store.spend(1 + std::max(0, allowed_[i] - reach));
      for (int r = reach + 1; r < allowed_[i]; ++r)
        if (!store.remove(x, chain_[r])) return -1;
      // An interval keeps the values inside it, so it is asked again each time.
      if (store.is_listed(x) && reach + 1 < allowed_[i]) store.set(allowed_[i], reach + 1);
      if (store.contains(x, chain_[reach])) earliest_[reach++] = i;
      if (i > prefix_ || !store.is_fixed(x)) continue;
      store.set(prefix_, i + 1);
      store.set(prefix_reach_, reach);
    }
    return reach;
  }

  // A value that must occur does so by `latest`, and so the one before it earlier.
  bool go_backwards(Store& store, int reach) const {
    bool is_needed = is_covered_;
    for (int r = reach - 1, latest = n_; r >= prefix_reach_; --r) {
      is_needed |= fixed_at_[r] < n_;
      if (!is_needed) continue;
      latest = std::min<int>(latest - 1, fixed_at_[r]);
      while (latest >= earliest_[r] && !store.contains(xs_[latest], chain_[r])) --latest;
      if (latest < earliest_[r]) return false;
      if (latest == earliest_[r] && !store.assign(xs_[latest], chain_[r])) return false;
    }
    return true;
  }

  const std::vector<int> xs_;
  const std::vector<Value> chain_;
  const bool is_covered_;
  const int n_, length_;
  std::unordered_map<Value, int> rank_of_;
  std::vector<int> earliest_;           // For each value, where it can first occur,
  std::vector<Trailed<int>> fixed_at_;  // and where it first does.
  std::vector<Trailed<int>> allowed_;   // For each place, the values from this one on have gone.
  Trailed<int> prefix_, prefix_reach_;  // So many places are fixed, and have so many of the values.
};

const Entry<Lex> kLex("lex", {{"xs", Type::variables},
                              {"ys", Type::variables},
                              {"is_strict", Type::number}});
const Entry<ListsDiffer> kListsDiffer("lists differ",
                                      {{"xs", Type::variables}, {"ys", Type::variables}});
const Entry<Precedence> kPrecedence("precedence", {{"word", Type::variables},
                                                   {"chain", Type::numbers},
                                                   {"is_covered", Type::number}});

}  // namespace
}  // namespace maxrpc
