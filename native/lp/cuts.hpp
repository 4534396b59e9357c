// Cutting planes by mixed-integer rounding (MIR), worked out in integers.
//
// Each column of a row is measured from its bound nearest to the point, so that all are natural
// numbers. Rounding the factors then keeps every integer solution. On a knapsack, that gives much
// the same as a lifted cover.
#pragma once

#include "engine/linearisation.hpp"

namespace maxrpc {

class Cuts {
 public:
  Cuts(std::span<const Column> columns, std::span<const double> point, Clock& clock)
      : columns_(columns), point_(point), clock_(clock) {}

  void round(const Row& row);
  // Those that cut deepest, and are not nearly parallel.
  std::vector<Row> take_the_best(std::size_t most);

 private:
  // How far a column is from one of its bounds.
  struct Distance {
    int column, sign;
    Value bound, factor;
  };

  void round_a_side(const Row& row, int sign, Value limit);
  Row rounded(Value divisor, Value limit) const;

  std::span<const Column> columns_;
  std::span<const double> point_;
  Clock& clock_;
  std::vector<Distance> distances_;
  std::vector<std::pair<double, Row>> found_;  // With how far each is from the point.
};

}  // namespace maxrpc
