// Orders on lists of variables, and on the values in one.
#include "propagators/catalogue.hpp"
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

// xs and ys differ somewhere. It watches two places where they still can.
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

 private:
  const std::vector<int> xs_, ys_;
  int places_[2] = {0, 1};
};

// Each value of the chain first occurs after the one before it. If `is_covered`, all occur.
class Precedence final : public Propagator {
 public:
  explicit Precedence(Arguments& in)
      : Propagator(Cost::quadratic),
        xs_(watch(in.variables(), Event::domain)),
        chain_(in.numbers()),
        is_covered_(in.flag()),
        earliest_(chain_.size()),
        fixed_at_(chain_.size()) {}

  Status propagate(Store& store) override {
    const int n = int(xs_.size()), length = int(chain_.size());
    std::ranges::fill(fixed_at_, n);
    // `reach` values of the chain can have occurred before place i.
    int reach = 0;
    for (int i = 0; i < n; ++i) {
      const int x = xs_[i];
      for (int r = reach + 1; r < length; ++r)
        if (!store.remove(x, chain_[r])) return Status::failed;
      if (reach < length && store.contains(x, chain_[reach])) earliest_[reach++] = i;
      if (!store.is_fixed(x)) continue;
      const auto r = std::ranges::find(chain_, store.min(x)) - chain_.begin();
      if (r < length) fixed_at_[r] = std::min(fixed_at_[r], i);
    }
    store.spend(std::uint64_t(n) * length / 2);
    if (is_covered_ && reach < length) return Status::failed;

    // Backwards: a value that must occur does so by `latest`, and so the one before it earlier.
    bool is_needed = is_covered_;
    for (int r = reach - 1, latest = n; r >= 0; --r) {
      is_needed |= fixed_at_[r] < n;
      if (!is_needed) continue;
      latest = std::min(latest - 1, fixed_at_[r]);
      while (latest >= earliest_[r] && !store.contains(xs_[latest], chain_[r])) --latest;
      if (latest < earliest_[r]) return Status::failed;
      if (latest == earliest_[r] && !store.assign(xs_[latest], chain_[r])) return Status::failed;
    }
    return Status::consistent;
  }

 private:
  const std::vector<int> xs_;
  const std::vector<Value> chain_;
  const bool is_covered_;
  std::vector<int> earliest_, fixed_at_;  // For each value: where it can, and does, first occur.
};

const Entry<Lex> kLex("lex");
const Entry<ListsDiffer> kListsDiffer("lists differ");
const Entry<Precedence> kPrecedence("precedence");

}  // namespace
}  // namespace maxrpc
