// The domains as they were at some time, for a propagator to say why they held no solution.
//
// To explain a removal, its variable is supposed to have only the values that went. So failures and
// removals are explained in one way.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

class ExplanationContext {
 public:
  // Some values of a word are gone, or a bound has reached a value.
  struct Claim {
    Word data;
    int slot, variable;
  };

  explicit ExplanationContext(Store& store) : store_(store), history_(store.history()) {}

  // Goes to just before an event, and supposes that a `denied` part of what it did is not so.
  void go_to(int time, Claim denied = {0, -1, -1}) {
    time_ = time;
    denied_ = denied;
    claims.clear();
  }

  int time() const { return time_; }
  Claim denied() const { return denied_; }
  int supposed() const { return denied_.variable; }
  bool is_listed(int x) const { return store_.is_listed(x); }
  const ValueList& list(int x) const { return store_.list(x); }
  int width(int x) const { return store_.domains().width(x); }
  void spend(std::uint64_t work) { store_.spend(work); }

  Value min(int x) const { return bound(x, false, time_); }
  Value max(int x) const { return -bound(x, true, time_); }
  // What holds at no cost: at the root, or by supposition.
  Value free_min(int x) const { return bound(x, false, 0); }
  Value free_max(int x) const { return -bound(x, true, 0); }
  Word word(int x, int w) const { return word(x, w, time_); }
  Word free_word(int x, int w) const { return word(x, w, 0); }
  bool is_fixed(int x) const { return min(x) == max(x); }
  bool contains(int x, Value value) const;
  bool is(Literal l, bool truth) const {
    return is_fixed(l.variable) && (min(l.variable) == l.value) == truth;
  }

  // When it last changed below the root, or -1. A reason is the better for resting on old changes.
  int changed_at(int x) const;
  // The places in `scope` of the variables that have so changed, the latest last.
  std::vector<int> changed_places(std::span<const int> scope) const;

  // Whether `test` holds for each position that a listed variable has.
  template <class Test>
  bool all_positions(int x, Test test) const {
    for (int w = 0; w < width(x); ++w)
      for (int a : Members{word(x, w), w})
        if (!test(a)) return false;
    return true;
  }

  // These make claims, which must be true of the past.
  void at_least(int x, Value value);
  void at_most(int x, Value value);
  void lacks(int x, Value value);
  void lacks(int x, int w, Word positions) {
    if (positions && x != supposed()) claims.push_back({positions, history_.word_slot(x, w), x});
  }
  template <class Test>
  void lacks_those(int x, Test matters) {
    for (int w = 0; x != supposed() && w < width(x); ++w) {
      Word positions = word(x, w, 0) & ~word(x, w);
      for (int a : Members{positions, w}) positions ^= Word{!matters(a)} << (a & 63);
      lacks(x, w, positions);
    }
  }
  void as_it_is(int x);

  // These make their claims only if they return true.
  bool exceeds(int x, Value offset, int y);  // x + offset > y.
  bool differs(int x, Value offset, int y);  // x + offset != y.

  std::vector<Claim> claims;

 private:
  Word word(int x, int w, int time) const {
    const int slot = history_.word_slot(x, w);
    if (x == supposed()) return slot == denied_.slot ? denied_.data : 0;
    Word values = store_.domains().of(x)[w];
    for (int e = history_.latest(slot); e >= time; e = history_[e].previous)
      values |= history_[e].change;
    return values;
  }

  // Negated if it is the upper.
  Value bound(int x, bool is_upper, int time) const {
    if (is_listed(x)) return listed_bound(x, is_upper, time);
    if (history_.bound_slot(x, !is_upper) == denied_.slot) return 1 - Value(denied_.data);
    const int slot = history_.bound_slot(x, is_upper);
    int e = history_.latest(slot);
    if (!time && e >= 0) return history_.root_bound(slot);
    Value value = is_upper ? -store_.max(x) : store_.min(x);
    for (; e >= time; e = history_[e].previous) value = Value(history_[e].change);
    return value;
  }

  Value listed_bound(int x, bool is_upper, int time) const {
    for (int w = is_upper ? width(x) - 1 : 0;; w += is_upper ? -1 : 1)
      if (const Word values = word(x, w, time))
        return is_upper ? -list(x)[64 * w + highest(values)] : list(x)[64 * w + lowest(values)];
  }

  void claim_bound(int x, bool is_upper, Value value) {
    if (history_.bound_slot(x, !is_upper) != denied_.slot)
      claims.push_back({Word(value), history_.bound_slot(x, is_upper), x});
  }

  Store& store_;
  const History& history_;
  int time_ = 0;
  Claim denied_{0, -1, -1};
};

}  // namespace maxrpc
