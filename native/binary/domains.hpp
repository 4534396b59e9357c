// The current domains, with the trail that undoes changes and records why they were made.
#pragma once

#include <span>

#include "basics/bits.hpp"

namespace maxrpc {

// A cause is the variable in which values had no support, or one of these.
constexpr int kDecision = -1, kFailedProbe = -2, kUnrecorded = -3;
// Propagators and clauses take turns at the causes from here down.
constexpr int kFirstReason = -4;

struct Removal {
  Word values;
  int variable, word, cause, size_after;
};

// In templates, `OneWord` promises that no variable has more than 64 values.
class Domains {
 public:
  explicit Domains(std::span<const int> capacities) : sizes_(capacities.begin(), capacities.end()) {
    for (int capacity : capacities) {
      starts_.push_back(words_.size());
      for (int w = 0; w < words_for(capacity); ++w) words_.push_back(full_word(capacity, w));
    }
    starts_.push_back(words_.size());
  }

  int variables() const { return int(sizes_.size()); }
  int size(int x) const { return sizes_[x]; }
  // Where the words of x start among those of all variables. x may be one past the last.
  int start(int x) const { return int(starts_[x]); }
  int value(int x) const {
    MAXRPC_ASSERT(size(x) > 0);
    return first(of(x));
  }
  bool contains(int x, int a) const { return has(of(x), a); }

  template <bool OneWord = false>
  const Word* of(int x) const {
    return &words_[OneWord ? x : starts_[x]];
  }

  template <bool OneWord = false>
  int width(int x) const {
    return OneWord ? 1 : int(starts_[x + 1] - starts_[x]);
  }

  template <class Visit>
  void each(int x, Visit visit) const {
    for_each(of(x), width(x), visit);
  }

  // `values` are all present in word `w` of x.
  template <bool OneWord = false>
  void remove(int x, int w, Word values, int cause) {
    MAXRPC_ASSERT(w < width(x) && !(values & ~of(x)[w]));
    words_[OneWord ? x : starts_[x] + w] ^= values;
    trail_.push_back({values, x, w, cause, sizes_[x] -= count(values)});
  }

  const std::vector<Removal>& trail() const { return trail_; }
  // Whether the last removal emptied a domain.
  bool is_wiped_out() const { return !trail_.empty() && !trail_.back().size_after; }
  void forget_trail() { trail_.clear(); }

  template <class Restored>
  void undo_to(std::size_t length, Restored restored) {
    for (; trail_.size() > length; trail_.pop_back()) {
      const Removal& removal = trail_.back();
      words_[starts_[removal.variable] + removal.word] |= removal.values;
      sizes_[removal.variable] += count(removal.values);
      restored(removal.variable);
    }
  }

 private:
  Bits words_;
  std::vector<std::size_t> starts_;
  std::vector<int> sizes_;
  std::vector<Removal> trail_;
};

}  // namespace maxrpc
