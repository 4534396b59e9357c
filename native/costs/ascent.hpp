// Virtual arc consistency by sequential message passing (Kolmogorov, 2015), in integers.
//
// EDAC stops at the first state in which no single variable can raise the bound. Here each variable
// in turn takes all that its pairs can give, and shares it out again among those still to come.
// That brings the bound close to the LP's, at a small part of its price.
#pragma once

#include "costs/edac.hpp"

namespace maxrpc {

template <class Number>
class Ascent {
 public:
  Ascent(CostMoves<Number>& moves, const Edac<Number>& edac) : moves_(moves), edac_(edac) {}

  // There and back. EDAC has to start afresh afterwards.
  void sweep() {
    const int n = moves_.rows.variables();
    for (int i = 0; i < n && moves_.slack() >= 0; ++i) visit(i, true);
    for (int i = n - 1; i >= 0 && moves_.slack() >= 0; --i) visit(i, false);
    moves_.store.spend(std::exchange(moves_.work, 0));
  }

 private:
  using Vector = CostVector<Number>;

  void visit(int i, bool forwards) {
    if (edac_.is_done(i)) return;
    int behind = 0, ahead = 0;
    for (const auto& arc : moves_.rows.arcs(i)) {
      if (edac_.is_done(arc.to)) continue;
      const bool is_ahead = (arc.to > i) == forwards;
      ++(is_ahead ? ahead : behind);
      if (!is_ahead) moves_.project(arc);
    }
    moves_.settle(i);
    if (!ahead) return;
    share_.assign(moves_.rows.width(i), Vector{});
    const Number parts = std::max(behind, ahead);
    moves_.each(i, [&](int a) { at(share_.data(), a) = at(moves_.unary(i), a) / parts; });
    for (const auto& arc : moves_.rows.arcs(i))
      if (!edac_.is_done(arc.to) && (arc.to > i) == forwards) moves_.extend(arc, share_);
    moves_.work += 2 * moves_.size(i) + 8 * ahead;
  }

  CostMoves<Number>& moves_;
  const Edac<Number>& edac_;
  std::vector<Vector> share_;
};

}  // namespace maxrpc
