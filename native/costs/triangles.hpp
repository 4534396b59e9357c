// Soft maxRPC: a pair of values pays for the cheapest witness that each third variable has.
//
// Costs move through the triangles of the network by message passing (Sontag, Meltzer, Globerson,
// Jaakkola and Weiss, 2008). That changes whole tables, so it works on a copy. It gives search a
// bound, and removes the values that are too dear.
#pragma once

#include "costs/rows.hpp"

namespace maxrpc {

// The costs at a node, above its bound. None is negative, and none is more than `too_dear`.
struct CostSnapshot {
  struct Pair {
    int first, second;  // The first is the lesser.
    std::vector<Value> costs;
  };

  Value bound, too_dear;
  std::vector<std::vector<int>> positions;  // Of each variable. Costs are by place among those.
  std::vector<std::vector<Value>> unary;
  std::vector<Pair> pairs;
};

// It serves the node of its snapshot, and any below that, in any order.
class Triangles {
 public:
  // It takes those with the most costs, as far as the bytes go.
  Triangles(Store& store, std::span<const int> variables, CostSnapshot snapshot,
            std::size_t most_bytes);

  bool exist() const { return !triangles_.empty(); }
  // Takes in the domains. It comes before the first sweep at each node.
  void turn_to_the_node();
  // Goes through all triangles and variables, and removes what would cost more than `most`. Returns
  // false if everything would.
  bool sweep(Value most);
  // In the snapshot's units, after a sweep.
  Value bound() const;

 private:
  using Number = std::int32_t;
  using Vector = CostVector<Number>;
  using Lanes = Vector::Lanes;
  // A table or message that passes the first ends all work, before anything can overflow.
  static constexpr Number kMost = CostRows<Number>::kMost, kGone = 9 * kMost;
  static constexpr Number kMostAtFirst = kMost / 32;

  struct Variable {
    std::vector<int> positions, live = {}, pairs = {};  // The second has places.
    std::vector<Value> costs = {};
    std::vector<Vector> is_live = {};
  };
  struct Pair {
    int first, second;
    std::size_t start;  // It has a row for each place of the first.
  };
  struct Triangle {
    int pairs[3];  // Of i and j, i and k, and j and k, where i < j < k.
    std::size_t messages[3];
  };

  int width(int i) const { return int(variables_[i].is_live.size()); }
  std::size_t vectors(const Pair& pair) const {
    return variables_[pair.first].positions.size() * width(pair.second);
  }
  Value shrunk(Value cost) const { return shift_ < 0 ? cost >> -shift_ : cost << shift_; }

  void find_triangles(std::span<const double> weights, std::size_t most_bytes);
  void take_back(const Triangle& triangle, int side);
  void find_least_sums(const Triangle& triangle);
  void hand_out(const Triangle& triangle, int side);
  void collect(int i);
  void share_out(int i);
  void add_row(const Pair& pair, int i);
  bool remove_the_dear(int i, Value slack);

  Store& store_;
  const std::span<const int> in_the_store_;
  const Value first_bound_;
  int shift_ = 0;  // Its own costs are the snapshot's times this power of two.
  Number too_dear_;
  std::vector<Variable> variables_;
  std::vector<Pair> pairs_;
  std::vector<Triangle> triangles_;
  std::vector<Vector> tables_, messages_;  // A message is what a triangle has given one table.
  std::vector<Vector> inputs_[3], least_[3], row_;
  Value settled_ = 0;
  bool is_sound_ = false;  // A whole sweep at this node has left no cost negative.
  Vector is_over_{};
};

}  // namespace maxrpc
