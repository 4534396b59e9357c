// Costs by position, in vectors, and the cost functions laid out as such rows.
#pragma once

#include <limits>

#include "costs/tables.hpp"

namespace maxrpc {

// `Number` has 32 bits if the costs allow it, since twice as many then fit in a vector.
template <class Number>
struct CostVector {
#ifdef __AVX2__
  static constexpr int kBytes = 32;
#else
  static constexpr int kBytes = 16;
#endif
  static constexpr int kLanes = kBytes / sizeof(Number);
  typedef Number Lanes __attribute__((vector_size(kBytes)));

  static Lanes all(Number number) { return Lanes{} + number; }
  static Lanes min(Lanes a, Lanes b) { return a < b ? a : b; }
  static Lanes max(Lanes a, Lanes b) { return a > b ? a : b; }
  static bool any(Lanes own) {
    typedef Word Words __attribute__((vector_size(kBytes)));
    Word bits = 0;
    for (int w = 0; w < kBytes / 8; ++w) bits |= Words(own)[w];
    return bits;
  }
  static Number least(Lanes own) {
    Number result = own[0];
    for (int lane = 1; lane < kLanes; ++lane) result = std::min<Number>(result, own[lane]);
    return result;
  }

  Lanes lanes;
};

// The entry for a position, in a row of vectors.
template <class Number>
Number& at(CostVector<Number>* row, int a) {
  return reinterpret_cast<Number*>(row)[a];
}
template <class Number>
Number at(const CostVector<Number>* row, int a) {
  return reinterpret_cast<const Number*>(row)[a];
}

// The costs are multiplied by `scale`, so that fractions of them can be moved.
template <class Number>
class CostRows {
 public:
  using Vector = CostVector<Number>;
  // No cost is above the first. A position that has gone costs the second, which stays the larger
  // and does not overflow when a few of the first are added or taken off.
  static constexpr Number kMost = Number{1} << (std::numeric_limits<Number>::digits - 4);
  static constexpr Number kGone = 8 * kMost;
  static constexpr Value kFinestScale = 1024;

  // One direction of a pair, listed under the variable that it leaves.
  struct Arc {
    int from, to, back, pair;
    const Vector* table;  // For each position of `to`, a row for `from`.
  };

  static Value scale_for(const CostTables& tables) {
    return std::min(kFinestScale, kMost / (tables.spread + 1));
  }

  explicit CostRows(const CostTables& tables)
      : scale(scale_for(tables)), top(Number(scale * (tables.spread + 1))) {
    for (const CostTables::Table& own : tables.unary) {
      widths_.push_back(int(own.size() + Vector::kLanes - 1) / Vector::kLanes);
      starts_.push_back(int(unary.size()));
      unary.resize(unary.size() + widths_.back(), {Vector::all(kGone)});
      for (int a = 0; a < int(own.size()); ++a) at(&unary[starts_.back()], a) = scaled(own[a]);
    }
    std::vector<int> seen(tables.pairs.size(), -1);
    for (int i = 0; i < tables.size(); ++i) {
      first_arcs_.push_back(int(arcs_.size()));
      for (const auto [j, p] : tables.neighbours[i]) {
        const int back = std::exchange(seen[p], int(arcs_.size()));
        if (back >= 0) arcs_[back].back = seen[p];
        arcs_.push_back({i, j, back, p, rows_for(i, j, tables, tables.pairs[p])});
      }
    }
    first_arcs_.push_back(int(arcs_.size()));
  }
  CostRows(const CostRows&) = delete;

  int variables() const { return int(widths_.size()); }
  int width(int i) const { return widths_[i]; }  // In vectors.
  int start(int i) const { return starts_[i]; }  // In `unary`.
  std::span<const Arc> arcs() const { return arcs_; }
  // In ascending order of `to`.
  std::span<const Arc> arcs(int i) const {
    return {arcs_.data() + first_arcs_[i], arcs_.data() + first_arcs_[i + 1]};
  }
  const Arc& back(const Arc& arc) const { return arcs_[arc.back]; }
  const Vector* row(const Arc& arc, int b) const { return arc.table + b * width(arc.from); }

  const Value scale;
  const Number top;  // What a forbidden pair costs: more than any solution.
  std::vector<Vector> unary;

 private:
  Number scaled(Value cost) const {
    return cost == CostTables::kForbidden ? top : Number(scale * cost);
  }

  const Vector* rows_for(int i, int j, const CostTables& tables, const CostTables::Pair& pair) {
    const int own = int(tables.unary[i].size()), others = int(tables.unary[j].size());
    std::vector<Vector>& rows = tables_[{pair.table.get(), pair.first == i, own}];
    if (!rows.empty()) return rows.data();
    rows.resize(std::size_t(others) * width(i));
    for (int b = 0; b < others; ++b)
      for (int a = 0; a < own; ++a)
        at(&rows[b * width(i)], a) =
            scaled(pair.first == i ? tables.cost(pair, a, b) : tables.cost(pair, b, a));
    return rows.data();
  }

  std::vector<int> widths_, starts_, first_arcs_;
  std::vector<Arc> arcs_;
  std::map<std::tuple<const void*, bool, int>, std::vector<Vector>> tables_;
};

}  // namespace maxrpc
