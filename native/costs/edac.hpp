// Existential directional arc consistency (de Givry, Heras, Zytnicki and Larrosa, 2005).
//
// Each value has a support in every earlier variable and a full support in every later one, so
// costs flow to the first. Each variable has a value of no cost with full supports in all others.
#pragma once

#include "costs/moves.hpp"

namespace maxrpc {

template <class Number>
class Edac {
 public:
  using Moves = CostMoves<Number>;
  using Vector = CostVector<Number>;
  using Lanes = typename Vector::Lanes;
  using Arc = typename Moves::Arc;

  explicit Edac(Moves& moves)
      : moves_(moves),
        rows_(moves.rows),
        store_(moves.store),
        is_done_(rows_.variables()),
        supports_(rows_.variables()),
        shrunk_(rows_.variables()),
        changed_(rows_.variables()),
        unsupported_(rows_.variables()),
        dearer_(words_for(rows_.variables())) {}

  // It is fixed, and its pairs have given all their costs to its neighbours.
  bool is_done(int i) const { return is_done_[i]; }
  int support(int i) const { return supports_[i]; }
  // The pair whose costs have last raised the bound, or -1.
  int culprit() const { return culprit_; }

  void note_removals(int i) { shrunk_.push(i); }
  void start_afresh() {
    for (int i = 0; i < rows_.variables(); ++i) {
      shrunk_.push(i);
      unsupported_.push(i);
    }
  }

  // Stops early once a value is too dear. Returns false if the bound is.
  bool enforce() {
    culprit_ = -1;
    take_in_removals();
    for (int rounds = 0; moves_.slack() >= 0; ++rounds) {
      give_full_supports();
      store_.spend(std::exchange(moves_.work, 0));
      if (moves_.slack() < 0) break;
      if (find_the_dear() || rounds == kMostRounds || !give_existential_supports()) return true;
    }
    for (Queue* queue : {&shrunk_, &changed_, &unsupported_}) queue->clear();
    std::ranges::fill(dearer_, 0);
    return false;
  }

  // Those that `enforce` has found.
  bool remove_the_dear() {
    const Value slack = moves_.slack();
    return std::ranges::all_of(dear_, [&](int i) {
      const Vector* costs = moves_.unary(i);
      return store_.keep_positions(moves_.variable(i),
                                   [&](int a) { return at(costs, a) <= slack; });
    });
  }

 private:
  // Fractions of costs can raise the bound in very many small steps.
  static constexpr int kMostRounds = 16;
  static constexpr Value kPartsOfTheSlack = 1024;

  void take_in_removals() {
    taken_.clear();
    while (!shrunk_.empty()) {
      taken_.push_back(shrunk_.pop());
      moves_.note_removals(taken_.back());
    }
    for (int j : taken_) {
      if (is_done_[j]) continue;
      const bool is_fixed = moves_.size(j) == 1;
      note_dearer(j, -1);
      for (const Arc& arc : rows_.arcs(j))
        if ((is_fixed || arc.to > j) && !is_done_[arc.to] && moves_.project(rows_.back(arc)))
          note_dearer(arc.to, arc.pair);
      if (is_fixed) store_.set(is_done_[j], true);
      if (moves_.slack() < 0) return;
    }
  }

  void note_dearer(int i, int pair) {
    if (moves_.settle(i) && pair >= 0) culprit_ = pair;
    dearer_[i >> 6] |= bit(i);
    changed_.push(i);
  }

  void give_full_supports() {
    for (int w = int(dearer_.size()) - 1; w >= 0; --w)
      while (dearer_[w] && moves_.slack() >= 0) {
        const int j = 64 * w + highest(dearer_[w]);
        dearer_[w] ^= bit(j);
        if (is_done_[j]) continue;
        for (const Arc& arc : rows_.arcs(j)) {
          if (arc.to > j) break;
          if (!is_done_[arc.to] && moves_.project_fully(rows_.back(arc)))
            note_dearer(arc.to, arc.pair);
        }
      }
  }

  bool find_the_dear() {
    const Number slack = Number(moves_.slack());
    dear_.clear();
    for (int i = 0; i < rows_.variables(); ++i) {
      if (is_done_[i]) continue;
      Lanes found{};
      for (const Vector& own : std::span(moves_.unary(i), rows_.width(i)))
        found |= (own.lanes > slack) & (own.lanes < Moves::kGone);
      if (Vector::any(found)) dear_.push_back(i);
    }
    moves_.work += rows_.variables();
    return !dear_.empty();
  }

  // Returns whether the bound has risen.
  bool give_existential_supports() {
    while (!changed_.empty()) {
      const int j = changed_.pop();
      if (is_done_[j]) continue;
      if (at(moves_.unary(j), supports_[j])) unsupported_.push(j);
      for (const Arc& arc : rows_.arcs(j))
        if (const int i = arc.to;
            !is_done_[i] && !moves_.has_a_full_support(rows_.back(arc), supports_[i]))
          unsupported_.push(i);
    }
    const Value before = moves_.bound;
    for (unsigned left = unsupported_.size(); left && moves_.slack() >= 0; --left)
      if (const int i = unsupported_.pop(); !is_done_[i]) seek_a_support(i);
    return moves_.bound > before;
  }

  void seek_a_support(int i) {
    totals_.assign(moves_.unary(i), moves_.unary(i) + rows_.width(i));
    for (const Arc& arc : rows_.arcs(i)) {
      if (is_done_[arc.to]) continue;
      const Vector* costs = moves_.least_costs(arc, true);
      for (Vector& total : totals_)
        total.lanes = Vector::min(total.lanes + Vector::max((costs++)->lanes, Lanes{}),
                                  Vector::all(Moves::kGone));
    }
    int best = -1;
    moves_.each(i, [&](int a) {
      if (best < 0 || at(totals_.data(), a) < at(totals_.data(), best)) best = a;
    });
    store_.set(supports_[i], best);
    if (at(totals_.data(), best) <= moves_.slack() / kPartsOfTheSlack) return;
    for (const Arc& arc : rows_.arcs(i))
      if (!is_done_[arc.to] && moves_.project_fully(arc)) note_dearer(i, arc.pair);
  }

  Moves& moves_;
  const CostRows<Number>& rows_;
  Store& store_;
  std::vector<Trailed<bool>> is_done_;
  std::vector<Trailed<int>> supports_;
  // The variables that have lost values, those whose neighbours' supports are to be checked, and
  // those that need a new one. What is left in them after backtracking does no harm.
  Queue shrunk_, changed_, unsupported_;
  Bits dearer_;  // Those in which earlier variables may have lost full supports.
  std::vector<int> taken_, dear_;
  std::vector<Vector> totals_;
  int culprit_ = -1;
};

}  // namespace maxrpc
