// Moves of cost between pairs, values and the bound. No move changes what an assignment costs.
#pragma once

#include "costs/row_trail.hpp"

namespace maxrpc {

// The tables never change. Each arc has a row of what has been moved from its pair to the values of
// its own variable. On the values that are left no cost is negative, so `bound` is a lower bound.
template <class Number>
class CostMoves {
 public:
  using Rows = CostRows<Number>;
  using Vector = CostVector<Number>;
  using Lanes = typename Vector::Lanes;
  using Arc = typename Rows::Arc;
  static constexpr Number kGone = Rows::kGone;

  CostMoves(Store& own_store, const CostTables& tables)
      : store(own_store), rows(tables), variables_(tables.variables) {
    int widest = 0;
    for (int i = 0; i < rows.variables(); ++i) {
      trail.add(std::span(rows.unary).subspan(rows.start(i), rows.width(i)));
      widest = std::max(widest, rows.width(i));
    }
    amounts_.resize(widest);
    others_.resize(widest);
    terms_.resize(widest * Vector::kLanes);
    for (const Arc& arc : rows.arcs()) trail.add(std::span(amounts_).first(rows.width(arc.from)));
  }

  int variable(int i) const { return variables_[i]; }
  int size(int i) const { return store.domains().size(variables_[i]); }
  template <class Visit>
  void each(int i, Visit visit) const {
    store.domains().each(variables_[i], visit);
  }

  const Vector* unary(int i) const { return trail[i]; }
  const Vector* moved(const Arc& arc) const { return trail[row_of(arc)]; }
  Number binary(const Arc& arc, int a, int b) const {
    return at(rows.row(arc, b), a) - at(moved(arc), a) - at(moved(rows.back(arc)), b);
  }

  // The bound may rise by the slack. A value that costs more than that is as good as gone.
  Value slack() const { return most - bound; }

  void note_removals(int i) {
    Vector* costs = trail.change(store, i);
    const Word* left = store.domains().of(variables_[i]);
    const int size = store.list(variables_[i]).size();
    for (int w = 0; 64 * w < size; ++w)
      for (int a : Members{~left[w] & full_word(size, w), w}) at(costs, a) = kGone;
  }

  // From a variable's values to the bound. Returns whether that has risen.
  bool settle(int i) {
    const int width = rows.width(i);
    Lanes lowest = unary(i)->lanes;
    for (int v = 1; v < width; ++v) lowest = Vector::min(lowest, unary(i)[v].lanes);
    if (Vector::any(lowest == 0)) return false;
    const Number least = Vector::least(lowest);
    for (Vector& own : std::span(trail.change(store, i), width))
      own.lanes -= (own.lanes < kGone) & least;
    store.set(bound, bound + least);
    return true;
  }

  // For each value of the arc's own variable, the least that a pair costs, with the cost of the
  // other value if it is to be `full`. It is valid until the next call.
  const Vector* least_costs(const Arc& arc, bool full) {
    const Vector *back = moved(rows.back(arc)), *other = unary(arc.to), *own = moved(arc);
    const int width = rows.width(arc.from);
    if (width == 1) {
      Lanes least = Vector::all(kGone);
      each(arc.to, [&](int b) {
        least = Vector::min(least, arc.table[b].lanes + ((full ? at(other, b) : 0) - at(back, b)));
      });
      amounts_[0].lanes = least - own->lanes;
    } else {
      int terms = 0;
      each(arc.to, [&](int b) {
        terms_[terms++] = {b * width, Number((full ? at(other, b) : 0) - at(back, b))};
      });
      least_of_rows(arc.table, terms, std::span(amounts_).first(width));
      for (int v = 0; v < width; ++v) amounts_[v].lanes -= own[v].lanes;
    }
    work += 8 + size(arc.to) * (width + 1) / 2;
    return amounts_.data();
  }

  // Projection gives each value a support that costs nothing. Returns whether it has moved any.
  bool project(const Arc& arc) {
    least_costs(arc, false);
    if (!limit_amounts(arc.from)) return false;
    take_amounts(arc);
    return true;
  }

  // The same for a full support, whose own cost is zero too. No more is extended than that needs.
  bool project_fully(const Arc& arc) {
    least_costs(arc, true);
    if (!limit_amounts(arc.from)) return false;
    const Arc& back = rows.back(arc);
    const int width = rows.width(arc.to);
    int terms = 0;
    each(arc.from, [&](int a) {
      terms_[terms] = {a * width, Number(-at(amounts_.data(), a) - at(moved(arc), a))};
      terms += at(amounts_.data(), a) > 0;
    });
    const std::span lacking = std::span(others_).first(width);
    least_of_rows(back.table, terms, lacking);
    for (int v = 0; v < width; ++v)
      lacking[v].lanes = Vector::max(moved(back)[v].lanes - lacking[v].lanes, Lanes{});
    work += 16 + terms * (width + 1) / 2;
    if (!extend(back, lacking)) return false;
    take_amounts(arc);
    return true;
  }

  // From the values of the arc's own variable, which can spare so much, to its pairs. It returns
  // false, and moves nothing, if that could lead to an overflow.
  bool extend(const Arc& arc, std::span<Vector> amounts) {
    Lanes some{}, too_much{};
    for (std::size_t v = 0; v < amounts.size(); ++v) {
      some |= amounts[v].lanes &= unary(arc.from)[v].lanes < kGone;
      too_much |= moved(arc)[v].lanes - amounts[v].lanes < -Rows::kMost;
    }
    if (Vector::any(too_much)) return false;
    if (!Vector::any(some)) return true;
    Vector *costs = trail.change(store, arc.from), *own = trail.change(store, row_of(arc));
    for (std::size_t v = 0; v < amounts.size(); ++v) {
      costs[v].lanes -= amounts[v].lanes;
      own[v].lanes -= amounts[v].lanes;
    }
    return true;
  }

  bool has_a_full_support(const Arc& arc, int a) {
    const Arc& back = rows.back(arc);
    const Vector *row = rows.row(back, a), *there = moved(back), *other = unary(arc.to);
    const Number here = at(moved(arc), a);
    Lanes found{};
    for (int v = 0; v < rows.width(arc.to); ++v)
      found |= row[v].lanes - there[v].lanes + other[v].lanes == here;
    work += 3 + rows.width(arc.to) / 2;
    return Vector::any(found);
  }

  Store& store;
  const Rows rows;
  RowTrail<Vector> trail;
  Trailed<Value> bound;
  Value most = 0;          // That a solution may cost. Both are scaled, and above the least sum.
  std::uint64_t work = 0;  // That the clock has not been told of.

 private:
  struct Term {
    int start;
    Number offset;
  };

  int row_of(const Arc& arc) const { return rows.variables() + int(&arc - rows.arcs().data()); }

  // Of so many rows of a table, each plus its offset.
  void least_of_rows(const Vector* table, int terms, std::span<Vector> result) const {
    const std::span own = std::span(terms_).first(terms);
    std::size_t v = 0;
    for (; v + 1 < result.size(); v += 2) {
      Lanes one = Vector::all(kGone), next = one;
      for (const auto [start, offset] : own) {
        one = Vector::min(one, table[start + v].lanes + offset);
        next = Vector::min(next, table[start + v + 1].lanes + offset);
      }
      result[v].lanes = one, result[v + 1].lanes = next;
    }
    if (v == result.size()) return;
    Lanes last = Vector::all(kGone);
    for (const auto [start, offset] : own)
      last = Vector::min(last, table[start + v].lanes + offset);
    result[v].lanes = last;
  }

  // To what makes a value too dear. Returns whether any is left.
  bool limit_amounts(int i) {
    const Number too_dear = Number(std::max<Value>(slack(), -1) + 1);
    Lanes some{};
    for (int v = 0; v < rows.width(i); ++v) {
      const Lanes room = too_dear - unary(i)[v].lanes;
      some |= amounts_[v].lanes = Vector::max(Vector::min(amounts_[v].lanes, room), Lanes{});
    }
    return Vector::any(some);
  }

  void take_amounts(const Arc& arc) {
    Vector *costs = trail.change(store, arc.from), *own = trail.change(store, row_of(arc));
    for (int v = 0; v < rows.width(arc.from); ++v) {
      costs[v].lanes += amounts_[v].lanes;
      own[v].lanes += amounts_[v].lanes;
    }
    work += 12 + 2 * rows.width(arc.from);
  }

  const std::vector<int>& variables_;
  std::vector<Vector> amounts_, others_;
  std::vector<Term> terms_;
};

}  // namespace maxrpc
