// A linear relation that a propagator enforces at a node, for breaking cycles.
#pragma once

#include <vector>

#include "basics/integers.hpp"

namespace maxrpc {

// The sum is at most the limit, or equal to it. A variable may occur twice.
struct LinearRelation {
  struct Term {
    int variable;
    Value factor;
  };

  std::vector<Term> terms;
  WideValue limit;
  std::vector<int> conditions;  // It holds because of the domains of these variables.
  bool is_an_equation = false;
};

// x + offset <= y, or x + offset = y.
inline void add_difference(std::vector<LinearRelation>& relations, int x, WideValue offset, int y,
                           std::vector<int> conditions, bool is_an_equation = false) {
  relations.push_back({{{x, 1}, {y, -1}}, -offset, std::move(conditions), is_an_equation});
}

}  // namespace maxrpc
