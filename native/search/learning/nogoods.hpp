// Sets of facts that cannot all hold, from restarts and from conflicts, with two watches each.
#pragma once

#include "engine/explanation.hpp"
#include "search/choice.hpp"
#include "search/parameters.hpp"

namespace maxrpc {

struct Fact {
  enum Kind : int {
    at_least,   // Of an interval, or of a listed variable whose bounds are kept.
    at_most,    // The same, and `data` is negated.
    has_only,   // A listed variable has only the position `data`.
    lacks,      // A listed variable has none of the positions in `data`.
    lacks_many  // The same, for positions that start there in the nogood's `words`.
  };

  Word data;
  int variable;
  Kind kind;
};

// It has at most one fact of a kind on each variable.
struct Nogood {
  std::vector<Fact> facts;  // The first two are watched.
  Bits words;
  int lbd = 0;  // How many levels its facts came from. Zero for a restart's.
  std::uint64_t last_used = 0;
  std::uint64_t spared = 0;     // For a restart's: the work that it took to prove.
  bool is_conditional = false;  // It holds only in the current subproblem.
  bool is_required = false;     // It is part of that, and is never forgotten there.
  std::size_t resume = 2;       // Where the search for another watch goes on.

  // Returns the words to set, which are valid until the next is added.
  Word* add_lacks(int x, int width);
};

class Nogoods {
 public:
  Nogoods(Store& store, const Parameters::Learning& parameters)
      : store_(store), domains_(store.domains()), parameters_(parameters) {}

  // None of the choices is decided at the root. Those that are not bounds are positive.
  void add(std::span<const Choice> choices, std::uint64_t spared);
  // All its facts hold but the first, which is now made false. The second was the last to hold, and
  // if that is on a listed variable, `last_position` was the last to go.
  bool learn(Nogood nogood, int last_position);
  // One from elsewhere, at the root. Returns false if all its facts hold there.
  bool adopt(Nogood nogood);
  // The same, to keep an interval out of a range.
  bool forbid(int x, Value low, Value high);
  // The subproblem has been left.
  void forget_conditional();
  // Only at the root, or once learning is over: any may be the reason for a change.
  void reduce_if_due();
  void forget_longer_than(std::size_t facts);
  void forget_sparing_less_than(std::uint64_t work);
  void clear();
  std::size_t bytes() const { return bytes_; }

  bool propagate(Removal removal) {
    if (watched_.empty()) return true;
    const int slot = domains_.start(removal.variable) + removal.word;
    for (int a : Members{removal.values & watched_[slot], removal.word})
      if (!wake(removal.variable, kFirstPosition + a)) return false;
    const int x = removal.variable;
    return removal.size_after != 1 || wake(x, key_of({Word(domains_.value(x)), x, Fact::has_only}));
  }
  // `bound` is as in `Store::moved`.
  bool propagate(int bound) { return wake(bound / 2, bound % 2); }

  void explain(int index, ExplanationContext& context);
  const Nogood& operator[](int index) const { return nogoods_[index]; }

 private:
  static constexpr int kFirstPosition = 2;

  struct Watch {
    Fact blocker;  // Another fact: while it cannot hold, the nogood need not be read.
    Word data;     // Of the watched fact.
    int nogood;
  };
  using Lists = std::vector<std::vector<Watch>>;

  const Word* positions(const Nogood& nogood, const Fact& fact) const {
    return fact.kind == Fact::lacks ? &fact.data : &nogood.words[fact.data];
  }
  // Not for the kinds that lack positions.
  int key_of(Fact fact) const {
    if (fact.kind != Fact::has_only) return fact.kind;
    return kFirstPosition + store_.list(fact.variable).size() + int(fact.data);
  }
  static std::size_t bytes_of(const Nogood& nogood);
  int keep(Nogood nogood);
  void watch(int index);  // Neither of its first two facts holds.
  template <class Test>
  void forget_if(Test is_poor);
  void forget(std::span<const int> indices);
  int watch_key(const Nogood& nogood, const Fact& fact) const;
  bool cannot_hold(const Fact& fact) const;
  bool deny(const Nogood& nogood, int index);
  void attach(int index, int side, int key);
  void attach(int x, int key, Watch watch);
  bool wake(int x, int key);

  Store& store_;
  const Domains& domains_;
  const Parameters::Learning& parameters_;
  std::vector<Nogood> nogoods_;  // One with no facts is free for another.
  std::vector<int> free_;
  // By variable, and then by key: the kind of bound, a position that has yet to go, or the only
  // one.
  std::vector<Lists> watches_;
  std::size_t bytes_ = 0;
  Bits watched_;  // The positions that may have any.
  std::uint64_t learnt_ = 0, learnt_at_reduction_ = 0, reductions_ = 0;
};

}  // namespace maxrpc
