// Equality with another variable, or with constants.
#include "engine/catalogue.hpp"
#include "propagators/equate.hpp"

namespace maxrpc {
namespace {

// literal <=> x = y + offset.
class Equal final : public Propagator {
 public:
  explicit Equal(Arguments& in)
      : Propagator(Cost::constant),
        literal_(in.literal()),
        x_(in.variable()),
        y_(in.variable()),
        offset_(in.number()) {
    // An interval loses a value only once that is a bound.
    const bool waits =
        in.store.is_false(literal_) && in.store.is_listed(x_) && in.store.is_listed(y_);
    watch({x_, y_}, waits ? Event::fixed : Event::domain);
    if (!in.store.is_fixed(literal_.variable)) watch(literal_.variable, Event::fixed);
  }

  Status propagate(Store& store) override {
    if (!may_be_equal(store, x_, y_, offset_)) return status(store.make(literal_, false), true);
    if (store.is_fixed(x_) && store.is_fixed(y_)) return status(store.make(literal_, true), true);
    if (store.is_true(literal_)) return status(equate(store, x_, y_, offset_));
    if (!store.is_false(literal_)) return Status::consistent;
    if (store.is_fixed(y_)) return status(store.remove(x_, store.min(y_) + offset_));
    return status(!store.is_fixed(x_) || store.remove(y_, store.min(x_) - offset_));
  }

  Strength strength(const Store& store) const override {
    return !offset_ && share_positions(store, x_, y_) ? Strength::domain : Strength::bounds;
  }

  bool explain(ExplanationContext& context) override {
    context.as_it_is(literal_.variable);
    return context.is(literal_, true) && context.differs(y_, offset_, x_);
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    if (store.is_true(literal_))
      add_difference(relations, y_, offset_, x_, {literal_.variable}, true);
  }

  void linearise(Linearisation& out) const override {
    const Sum truth = out.truth(literal_);
    if (!out.store.is_false(literal_)) {
      const Sum x = out.value(x_), y = out.value(y_) + offset_;
      out.require_at_most_if(truth, x, y);
      out.require_at_most_if(truth, y, x);
    }
    out.later([this, &out, truth] {
      if (!out.is_encoded(x_) || !out.is_encoded(y_)) return;
      for (Value value : out.values(x_)) {
        const Sum x = out.takes(x_, value), y = out.takes(y_, value - offset_);
        out.require_at_most(x + y - 1, truth);
        out.require_at_most(x - y, 1 - truth);
        out.require_at_most(y - x, 1 - truth);
      }
    });
  }

 private:
  const Literal literal_;
  const int x_, y_;
  const Value offset_;
};

// literal <=> x is in a set. The set is given by where its runs start and stop, each stop being one
// past the last member.
class Member final : public Propagator {
 public:
  explicit Member(Arguments& in)
      : Propagator(Cost::constant),
        literal_(in.literal()),
        x_(watch(in.variable(), Event::domain)),
        borders_(in.numbers()) {
    require(borders_.size() % 2 == 0 && std::ranges::is_sorted(borders_), "bad runs");
    if (!in.store.is_fixed(literal_.variable)) watch(literal_.variable, Event::fixed);
    if (!in.store.is_listed(x_)) return;
    members_.resize(in.store.domains().width(x_));
    in.store.domains().each(x_, [&](int a) {
      if (stretch(in.store.list(x_)[a]) % 2) members_[a >> 6] |= bit(a);
    });
  }

  Status propagate(Store& store) override {
    return members_.empty() ? on_bounds(store) : on_values(store);
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  bool explain(ExplanationContext& context) override {
    if (!context.is_fixed(literal_.variable) || literal_.variable == x_) return false;
    const bool inside = context.is(literal_, true);
    context.as_it_is(literal_.variable);
    for (int w = 0; w < int(members_.size()); ++w) {
      const Word allowed = inside ? members_[w] : ~members_[w];
      if (context.word(x_, w) & allowed) return false;
      context.lacks(x_, w, allowed);
    }
    if (!members_.empty()) return true;
    const std::size_t own = stretch(context.min(x_));
    if (own != stretch(context.max(x_)) || own % 2 == inside) return false;
    if (own) context.at_least(x_, borders_[own - 1]);
    if (own < borders_.size()) context.at_most(x_, borders_[own] - 1);
    return true;
  }

  void linearise(Linearisation& out) const override {
    const Sum truth = out.truth(literal_);
    if (out.encode(x_)) {
      Sum inside;
      for (Value value : out.values(x_)) inside.add(stretch(value) % 2, out.takes(x_, value));
      out.require_equal(std::move(inside), truth);
    } else if (!borders_.empty()) {
      out.require_at_most_if(truth, borders_.front(), out.value(x_));
      out.require_at_most_if(truth, out.value(x_), borders_.back() - 1);
    }
  }

 private:
  // Gaps and runs are numbered in turn, so a member's is odd.
  std::size_t stretch(Value value) const {
    return std::ranges::upper_bound(borders_, value) - borders_.begin();
  }

  Status on_bounds(Store& store) const {
    const std::size_t low = stretch(store.min(x_)), high = stretch(store.max(x_));
    if (low == high) return status(store.make(literal_, low % 2), true);
    if (!store.is_fixed(literal_.variable)) return Status::consistent;
    const bool inside = store.is_true(literal_);
    return status((low % 2 == inside || store.set_min(x_, borders_[low])) &&
                  (high % 2 == inside || store.set_max(x_, borders_[high - 1] - 1)));
  }

  Status on_values(Store& store) const {
    const int width = int(members_.size());
    if (store.is_fixed(literal_.variable)) {
      const Word flip = store.is_true(literal_) ? ~Word{0} : 0;
      for (int w = 0; w < width; ++w)
        if (!store.remove(x_, w, members_[w] ^ flip)) return Status::failed;
      return Status::entailed;
    }
    Word inside = 0, outside = 0;
    for (int w = 0; w < width; ++w) {
      inside |= store.domains().of(x_)[w] & members_[w];
      outside |= store.domains().of(x_)[w] & ~members_[w];
    }
    return inside && outside ? Status::consistent : status(store.make(literal_, inside), true);
  }

  const Literal literal_;
  const int x_;
  const std::vector<Value> borders_;
  Bits members_;
};

// For each of some values of a listed variable: its flag is 1 <=> x takes that value.
class Indicators final : public Propagator {
 public:
  explicit Indicators(Arguments& in)
      : Propagator(Cost::constant),
        x_(watch(in.listed_variable(), Event::domain)),
        flag_of_(in.store.list(x_).size(), -1) {
    const std::vector<Value> values = in.numbers();
    const std::vector<int> flags = in.variables(values.size());
    Bits flagged(in.store.domains().width(x_));
    for (std::size_t i = 0; i < flags.size(); ++i) {
      const int a = in.store.list(x_).find(values[i]);
      require(a >= 0 && flag_of_[a] < 0, "each flag needs a value of its own");
      flag_of_[a] = watch(flags[i], Event::fixed, a);
      flagged[a >> 6] |= bit(a);
    }
    undecided_.assign(flagged.begin(), flagged.end());
  }

  std::span<const int> inputs() const override { return {&x_, 1}; }

  bool advise(Store&, int a, Value, Value) override {
    if (!(undecided_[a >> 6] & bit(a))) return false;
    fixed_flags_.push_back(a);
    return true;
  }

  Status propagate(Store& store) override {
    for (; !fixed_flags_.empty(); fixed_flags_.pop_back()) {
      const int a = fixed_flags_.back(), flag = flag_of_[a];
      if (!store.is_fixed(flag)) continue;  // The note is from before backtracking.
      if (!(store.min(flag) ? store.assign(x_, store.list(x_)[a])
                            : store.remove(x_, a >> 6, bit(a))))
        return Status::failed;
    }
    const bool is_fixed = store.is_fixed(x_);
    for (int w = 0; w < int(undecided_.size()); ++w) {
      const Word live = store.domains().of(x_)[w],
                 decided = undecided_[w] & (is_fixed ? ~Word{0} : ~live);
      if (!decided) continue;
      store.set(undecided_[w], undecided_[w] ^ decided);
      for (int a : Members{decided, w})
        if (!store.assign(flag_of_[a], (live & bit(a)) != 0)) return Status::failed;
    }
    return status(true, is_fixed);
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  bool explain(ExplanationContext& context) override {
    const auto is_wrongly_raised = [&](int a) {
      if (flag_of_[a] < 0 || !context.min(flag_of_[a]) || context.word(x_, a >> 6) & bit(a))
        return false;
      context.at_least(flag_of_[a], 1);
      context.lacks(x_, a >> 6, bit(a));
      return true;
    };
    const int flags = int(flag_of_.size());
    const int own = int(std::ranges::find(flag_of_, context.supposed()) - flag_of_.begin());
    if (own < flags && is_wrongly_raised(own)) return true;
    if (context.all_positions(
            x_, [&](int a) { return flag_of_[a] >= 0 && !context.max(flag_of_[a]); })) {
      context.as_it_is(x_);
      return context.all_positions(x_, [&](int a) {
        context.at_most(flag_of_[a], 0);
        return true;
      });
    }
    for (int a = 0; a < flags; ++a)
      if (is_wrongly_raised(a)) return true;
    return false;
  }

  void linearise(Linearisation& out) const override {
    const Store& store = out.store;
    const bool is_two_valued = out.is_encoded(x_), is_encoded = out.encode(x_);
    Sum raised, above_least, below_most;
    store.domains().each(x_, [&](int a) {
      const int flag = flag_of_[a];
      const Value value = store.list(x_)[a];
      if (flag < 0) return;
      if (is_two_valued) return out.require_equal(out.value(flag), out.takes(x_, value));
      if (is_encoded) return out.identify(flag, x_, value);
      raised += out.value(flag);
      above_least.add(value - store.min(x_), out.value(flag));
      below_most.add(store.max(x_) - value, out.value(flag));
    });
    if (is_encoded) return;
    out.require_at_most(raised, 1);
    out.require_at_most(above_least + store.min(x_), out.value(x_));
    out.require_at_most(out.value(x_) + below_most, store.max(x_));
  }

 private:
  const int x_;
  std::vector<int> flag_of_;
  std::vector<Trailed<Word>> undecided_;  // The positions whose flags it has not set.
  std::vector<int> fixed_flags_;
};

const Entry<Equal> kEqual("equal", {{"literal", Type::literal},
                                    {"x", Type::variable},
                                    {"y", Type::variable},
                                    {"offset", Type::number}});
const Entry<Member> kMember("member", {{"literal", Type::literal},
                                       {"x", Type::variable},
                                       {"borders", Type::numbers}});
const Entry<Indicators> kIndicators("indicators", {{"x", Type::variable},
                                                   {"values", Type::numbers},
                                                   {"flags", Type::variables}});

}  // namespace
}  // namespace maxrpc
