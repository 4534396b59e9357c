// Sets of values as arrays of 64-bit words.
#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "basics/assertion.hpp"

namespace maxrpc {

using Word = std::uint64_t;
using Bits = std::vector<Word>;

constexpr int words_for(int values) { return (values + 63) / 64; }
constexpr Word bit(int value) { return Word{1} << (value & 63); }
inline int count(Word word) { return std::popcount(word); }
inline int lowest(Word word) { return std::countr_zero(word); }
inline int highest(Word word) { return 63 - std::countl_zero(word); }
inline bool has(const Word* set, int value) { return set[value >> 6] >> (value & 63) & 1; }

// Word `w` of the set {0, ..., values - 1}.
constexpr Word full_word(int values, int w) {
  return values >= 64 * (w + 1) ? ~Word{0} : bit(values) - 1;
}

// The smallest and largest members of a set that is not empty.
inline int first(const Word* set) {
  int w = 0;
  while (!set[w]) ++w;
  return 64 * w + lowest(set[w]);
}

inline int last(const Word* set, int width) {
  int w = width - 1;
  while (!set[w]) --w;
  return 64 * w + highest(set[w]);
}

inline bool meet(const Word* p, const Word* q, int width) {
  for (int w = 0; w < width; ++w)
    if (p[w] & q[w]) return true;
  return false;
}

inline bool meet(const Word* p, const Word* q, const Word* r, int width) {
  for (int w = 0; w < width; ++w)
    if (p[w] & q[w] & r[w]) return true;
  return false;
}

// `for (int value : Members{word, w})` visits the values that word `w` of a set holds.
struct Members {
  Word rest;
  int w = 0;

  Members begin() const { return *this; }
  Word end() const { return 0; }
  bool operator!=(Word) const { return rest != 0; }
  void operator++() { rest &= rest - 1; }
  int operator*() const { return 64 * w + lowest(rest); }
};

template <class Visit>
void for_each(const Word* set, int width, Visit visit) {
  for (int w = 0; w < width; ++w)
    for (int value : Members{set[w], w}) visit(value);
}

// Checks input from Python, which sees a ValueError.
inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

}  // namespace maxrpc
