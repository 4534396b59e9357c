// One of several cases holds: element, lex, minimum, noOverlap, clause and their kin.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

class Disjunction final : public Relaxation {
 public:
  // A formula on one variable, and then x and y are the same, or on two.
  struct Atom {
    const Shape* shape;
    int x, y;
  };
  using Case = std::vector<Atom>;  // All its atoms hold.

  explicit Disjunction(std::vector<Case> cases);

  bool narrow(Workspace& work) const override;
  void link(Workspace& work) const override;

 private:
  const std::vector<Case> cases_;
};

}  // namespace maxrpc::relaxations
