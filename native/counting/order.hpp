// An order of the variables in which branching soon splits the model, or meets the same rest again.
#pragma once

#include "search/choice.hpp"
#include "search/node.hpp"

namespace maxrpc {

struct EliminationOrder {
  // The open variables, in preorder of an elimination tree: the last would be eliminated first.
  std::vector<int> variables;
  // For each variable: whether its part of the model is so dense that no order was worth keeping
  // to.
  std::vector<char> is_dense;
  // The estimated number of nodes, and of all assignments, as logarithms to base 2.
  double log_nodes = 0, log_assignments = 0;
};

// At a fixpoint of the root. The first `declared` variables are the model's own.
EliminationOrder elimination_order(Node& node, int declared);

inline Word domain_size(const Store& store, int x) {
  return store.is_listed(x) ? store.domains().size(x) : store.max(x) - store.min(x) + 1;
}

}  // namespace maxrpc
