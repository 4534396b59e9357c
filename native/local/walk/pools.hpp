// Gives a variable a value, and makes the other changes that keep its pool's global true.
#pragma once

#include "local/globals/counts.hpp"
#include "local/state/state.hpp"

namespace maxrpc::local {

class Pools {
 public:
  Pools(State& state, Random& random);

  bool is_in_a_circuit(int x) const { return pool_of(x) && pool_of(x)->is_a_circuit; }
  bool is_pooled(int x) const { return pool_of(x); }
  // As a new draft.
  void assign(int x, Value value);
  // Drafts random values for all, which keep the globals as far as a greedy choice can.
  void deal();
  std::uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  const Pool* pool_of(int x) const {
    return places_[x].first < 0 ? nullptr : &state_.model.pools[places_[x].first];
  }
  Invariant& invariant_of(const Pool& pool) const {
    return *state_.evaluation.shape(state_.evaluation.cell_of(pool.term)).invariant;
  }

  void keep_the_counts(const Pool& pool, int x, Value value);
  void keep_the_circuit(const Pool& pool, int node, int next);
  void deal_values(const Pool& pool);
  void deal_a_circuit(const Pool& pool);

  State& state_;
  Assignment& values_;
  Random& random_;
  std::vector<std::pair<int, int>> places_;  // For each variable, its pool and its place there.
  std::vector<int> before_;                  // The predecessor of each node.
  std::uint64_t work_ = 0;
};

}  // namespace maxrpc::local
