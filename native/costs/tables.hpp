// A sum of cost functions on one and two variables, in the form that the cost network works on.
#pragma once

#include "engine/arguments.hpp"

namespace maxrpc {

// Each variable has one unary function, and each pair at most one table, whose least cost is zero.
// Its own variables are numbered from zero, with a parent before its children if they form a tree.
struct CostTables {
  static constexpr Value kForbidden = kInfinity;  // By an edge.
  using Table = std::vector<Value>;

  struct Pair {
    int first, second;
    std::shared_ptr<const Table> table;  // It has a row for each position of the first.
    double mean_cost;
  };
  struct Neighbour {
    int variable, pair;
  };

  // A variable that an edge makes a one-to-one function of another is replaced by that. Other edges
  // become tables too, unless they would far outweigh the costs.
  explicit CostTables(Arguments& in);

  int size() const { return int(variables.size()); }
  Value cost(const Pair& pair, int a, int b) const {
    return (*pair.table)[a * unary[pair.second].size() + b];
  }
  // Of a position for each variable. It is kForbidden if any pair is.
  Value cost(std::span<const int> positions) const;

  std::vector<int> variables;  // Those of the store.
  std::vector<Table> unary;
  std::vector<Pair> pairs;
  std::vector<std::vector<Neighbour>> neighbours;
  Value least = 0, spread = 0;  // The sum is the first, plus at most the second.
  bool has_edges = false, lacks_edges = false;
};

}  // namespace maxrpc
