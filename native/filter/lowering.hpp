// From an expression that must hold to its relaxations.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

// One of the parts that all have to hold.
struct Piece {
  BoundExpression formula;
  std::unique_ptr<Relaxation>
      relaxation;              // Null if it has one or two variables, and neither is vast.
  bool is_equivalent = false;  // The relaxation needs no list of tuples to imply it.
};

class Lowering {
 public:
  enum Kind : unsigned char { plain, boolean, vast };

  explicit Lowering(std::vector<Kind> kinds) : kinds_(std::move(kinds)) {}

  int variables() const { return int(kinds_.size()); }
  void add_pieces(Part whole, std::vector<Piece>& pieces);

  Shapes shapes;

 private:
  // A relaxation that needs no list of tuples, if there is one.
  struct Fallback {
    std::unique_ptr<Relaxation> relaxation;
    bool is_equivalent = false;
  };

  Fallback fallback(Part part);
  Fallback comparison(Operator name, const Expression& left, const Expression& right);
  Fallback either(const std::vector<std::vector<Part>>& cases);
  Fallback equivalence(Part left, Part right);
  Fallback sum(std::span<const Summand> summands, std::optional<WideValue> low,
               std::optional<WideValue> high);
  bool is_condition(const Expression& expression) const;

  const std::vector<Kind> kinds_;
  Clock clock_;
};

}  // namespace maxrpc::relaxations
