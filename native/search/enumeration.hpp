// The solutions that have been found: their count, and rows for those that are wanted.
#pragma once

#include "basics/tally.hpp"
#include "search/branching/candidates.hpp"

namespace maxrpc {

// A row has a position for each listed variable that is shown, a value for each interval, and then
// the cost if there is an objective.
class Enumeration {
 public:
  Enumeration(Node& node, const Candidates& candidates, int shown)
      : node_(node), weights_(node.network.weights()), candidates_(candidates), shown_(shown) {}

  // Whether every combination of the values that are left is a solution. x is the next to branch
  // on.
  bool is_rest_free(int x) const;
  // Whether those are few enough to list at once, now that it is clear that many are wanted.
  bool is_rest_few() const;

  // These take every combination of the values that are left. Counting keeps a few rows as samples.
  void count();
  void list();

  // Another query begins, which may want only one row.
  void start_afresh() {
    rows_.clear();
    rows_made_ = 0;
  }

  std::uint64_t rows_made() const { return rows_made_; }
  const Tally& tally() const { return tally_; }
  std::vector<Value> take_rows() { return std::exchange(rows_, {}); }

 private:
  void add_to_tally();
  void add_row();
  void add_variations();

  Node& node_;
  const Weights& weights_;
  const Candidates& candidates_;
  const int shown_;
  std::vector<Value> rows_;
  std::uint64_t rows_made_ = 0, leaves_counted_ = 0;
  Tally tally_, product_;
};

}  // namespace maxrpc
