// The terms that add up to the cost. They only guide search, so they need not be exact.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

struct CostTerm {
  int variable;  // Its bounds are kept.
  double factor;
};

// Those that are open at this node. A cost that is not a sum has none.
std::vector<CostTerm> cost_terms(const Node& node);

}  // namespace maxrpc
