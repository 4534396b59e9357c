// Small dense networks as vectors with one lane for each variable, 8 to 64 bits wide.
//
// The row of a value holds, in lane k, its supports in variable k (all ones where there is no
// edge). One pass of vector instructions then revises every neighbour of a variable, or looks for
// witnesses in every third variable.
#pragma once

#include <cstring>
#include <optional>

#include "binary/graph.hpp"

namespace maxrpc {

class Lanes {
 public:
  struct WipeOut {
    int variable, cause;
  };

  static bool suit(const Graph& graph);
  Lanes(const Graph& graph, const Domains& domains);

  Word domain(int x) const { return get(domains_.data(), x); }
  void set_domain(int x, Word values) { put(domains_.data(), x, values); }

  // Whether (i, a) and (j, b) have a common support in every variable.
  bool have_witnesses(int i, int a, int j, int b) const {
    const Vector *p = row(i, a), *q = row(j, b);
    Vector empty{};
    for (int v = 0; v < vectors_; ++v) mark_empty_lanes(p[v] & q[v] & domains_[v], empty);
    return !any_marked(empty);
  }

  // `enforce_ac` starts from the variables named here.
  void note_change(int x) { stale_.push_back(x); }

  // Enforces arc consistency on the lanes alone, which is quick because it records no causes.
  // After a wipe-out the lanes are as they were before.
  std::optional<WipeOut> enforce_ac(const Domains& domains, std::uint64_t& work);

 private:
  static constexpr int kMostVectors = 16;
  // Where the processor's vectors are narrower, the compiler splits these.
  using Vector = Word __attribute__((vector_size(32)));

  static int lane_bytes(const Graph& graph);
  template <int Vectors>
  std::optional<WipeOut> enforce_ac_in(const Domains& domains, std::uint64_t& work);

  // Subtracting one from each lane borrows from a lane's top bit only if some lane is zero.
  void mark_empty_lanes(const Vector& lanes, Vector& marks) const {
    marks |= (lanes - low_bits_) & ~lanes;
  }
  bool any_marked(const Vector& marks) const {
    return (marks[0] | marks[1] | marks[2] | marks[3]) & high_bits_;
  }

  const Vector* row(int x, int a) const { return rows_.data() + (x * values_ + a) * vectors_; }

  Word get(const Vector* lanes, int k) const {
    const int at = k * bytes_;
    Word word;
    std::memcpy(&word, reinterpret_cast<const char*>(lanes) + (at & -8), sizeof word);
    return word >> at % 8 * 8 & lane_mask_;
  }

  void put(Vector* lanes, int k, Word values) const {
    char* place = reinterpret_cast<char*>(lanes) + k * bytes_;
    switch (bytes_) {
      case 1:
        return void(std::memcpy(place, &values, 1));
      case 2:
        return void(std::memcpy(place, &values, 2));
      case 4:
        return void(std::memcpy(place, &values, 4));
      default:
        return void(std::memcpy(place, &values, 8));
    }
  }

  const int bytes_, vectors_, values_;
  const Word lane_mask_, low_bits_, high_bits_;
  std::vector<Vector> rows_, domains_;
  std::vector<int> most_conflicts_, stale_, small_, large_;
  Bits revised_;  // Each domain as it was when its neighbours were last revised.
};

}  // namespace maxrpc
