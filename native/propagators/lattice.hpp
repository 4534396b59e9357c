// Solves the linear equations that hold at a node in integers, whatever the bounds.
//
// Bounds say nothing of remainders: that a + b is odd and a - b even leaves every range as it is.
#pragma once

#include "propagators/deductions.hpp"

namespace maxrpc {

// It fails if there is no solution, and otherwise moves each bound to a value that some solution
// has.
class Lattice final : public Deducer {
 public:
  // It gets that share of the work, and one more run for each failure.
  Lattice(const Clock& clock, double share, Value least_wide_range)
      : clock_(clock), share_(share), least_wide_range_(least_wide_range) {}

  bool is_due() const { return spent_ <= kFirstWork + share_ * double(clock_.work()); }
  Status propagate(Store& store) override;

 private:
  static constexpr double kFirstWork = 30'000;
  using Vector = std::vector<WideValue>;  // With an entry for each of `variables_`.

  void gather_equations(Store& store);
  bool admit(const Store& store, const LinearRelation& equation);
  bool meet(Store& store, const LinearRelation& equation);
  bool move_bounds(Store& store);

  const Clock& clock_;
  const double share_;
  const Value least_wide_range_;
  double spent_ = 0;
  int first_propagator_ = 0;
  std::vector<LinearRelation> equations_;
  std::vector<int> variables_, places_;  // The open ones of those, and the place of each there.
  std::vector<int> reasons_;
  // The solutions so far are the origin, plus any multiples of the steps.
  Vector origin_;
  std::vector<Vector> steps_;
};

}  // namespace maxrpc
