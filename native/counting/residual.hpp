// What is left of the model at a node: which constraints are live, and on which variables.
#pragma once

#include "counting/cache.hpp"
#include "counting/component.hpp"
#include "counting/order.hpp"
#include "search/subproblem.hpp"

namespace maxrpc {

// Solutions count as one if they agree on the *shown* variables. Those have the lowest ranks, then
// come the model's other variables, and last the auxiliary ones.
class Residual {
 public:
  // The node is at a fixpoint of its root.
  Residual(Node& own_node, const EliminationOrder& order, int declared, std::span<const int> shown);

  int variable(int rank) const { return variables_[rank]; }
  int rank(int x) const { return ranks_[x]; }  // -1 if it is fixed at the root.
  bool is_shown(int x) const { return ranks_[x] < tier_ends_[0]; }
  bool shows_any(const Component& own) const {
    return own.size && own.runs[0].first < tier_ends_[0];
  }
  // Where the ranks end that must be branched on before the others, given the first that is open.
  int end_of_tier(int rank) const { return *std::ranges::upper_bound(tier_ends_, rank); }

  std::span<const int> propagators_of(int x) const {
    return {incidence_.data() + starts_[x], starts_[x + 1] - starts_[x]};
  }
  std::span<const Arc> arcs_of(int x) const {
    return node.store.is_listed(x) ? node.graph.arcs(x) : std::span<const Arc>();
  }
  bool is_live(int p) const {
    return !node.store.is_entailed(p) && !node.store.propagator(p).is_satisfied(node.store);
  }
  // Both its ends are open.
  bool is_live(int x, const Arc& arc) const;
  // Of a propagator, or -1.
  int first_open(int p) const;
  // Whether a restriction forbids some value between the bounds of an interval.
  bool has_gap(int x) const;

  // Goes to a level below the root, with these restrictions. Returns false if that fails.
  bool restrict_to(std::vector<Restriction> restrictions, Component& whole);
  bool has_gaps() const { return !with_gaps_.empty(); }

  // A step down is one `push`, any number of `impose`, and if they all hold, `narrow`.
  void push();
  bool impose(Choice choice) { return choice.apply(node.store) && propagate(); }
  void narrow(const Component& before, Component& rest);
  // All three. If it fails, the level has been popped.
  bool descend(Choice choice, const Component& before, Component& rest);

  void write_key(const Component& own, Key& key);

  Node& node;

 private:
  bool propagate();
  bool is_new(int x) { return std::exchange(marks_[x], mark_) != mark_; }
  void note_begun(int x);

  std::vector<int> variables_, ranks_;
  std::array<int, 3> tier_ends_{};
  std::vector<int> incidence_;
  std::vector<std::size_t> starts_;
  std::vector<Restriction> with_gaps_;
  std::size_t trail_at_push_ = 0;
  std::vector<std::uint64_t> marks_;
  std::uint64_t mark_ = 0;
  std::vector<int> fixed_, more_narrowed_, more_begun_;
  std::vector<Value> summary_;
};

}  // namespace maxrpc
