// The node that search is at: its domains, and their propagation to a fixpoint.
#pragma once

#include "lp/implied_sums.hpp"
#include "propagators/apart.hpp"
#include "propagators/creep.hpp"
#include "propagators/kept_order.hpp"
#include "propagators/lattice.hpp"
#include "search/objective.hpp"
#include "search/observer.hpp"
#include "search/statistics.hpp"

namespace maxrpc {

// All parts of search share it. Once something has returned false, only `pop` may follow.
class Node {
 public:
  // `root` must be arc consistent. The level of `settings` is kept from there on.
  Node(const Graph& whole_graph, const Domains& root, Variables variables, Parameters settings,
       Clock& own_clock);

  const Domains& domains() const { return network.domains(); }
  int depth() const { return network.depth(); }
  int root_level() const { return store.history().root_level; }
  bool is_root() const { return depth() == root_level(); }

  // These four come before the first `push`.
  void guard_against_creep(std::span<const int> costs);
  // If there is that guard. It is not for counting, since it looks beyond a component.
  void add_a_lattice();
  ImpliedSums& add_implied_sums();
  void keep_apart(std::span<const int> variables, int distance);
  // Gives `Apart` other rows, at the root. Returns false if that fails.
  bool avoid(std::vector<Value> rows);

  void push();
  void pop();
  void pop_to(int level) {
    while (depth() > level) pop();
  }

  // Under the bound on the objective. A failure is a conflict.
  bool propagate(bool with_maxrpc);
  bool impose(Choice choice, bool with_maxrpc) {
    return choice.apply(store) && propagate(with_maxrpc);
  }
  // The least that the cost can be after a choice, unless that fails. Nothing is learnt from it.
  std::optional<Value> try_out(Choice choice, bool with_maxrpc);
  // Pushes a level with all the choices, unless they fail. That is no conflict either.
  bool descend_if_consistent(std::span<const Choice> choices, bool with_maxrpc);
  // Pushes a level on which they hold. No run that learns may do so.
  bool descend_in_order(std::vector<Precedence> precedences);
  // For the node that follows once the subtree below `level` has been refuted.
  bool is_maxrpc_worthwhile(int level) const;

  const Parameters parameters;
  Clock& clock;
  Statistics statistics;
  Graph graph;
  BinaryNetwork network;
  Store store;
  Nogoods nogoods;
  Objective objective;
  // It is told where on the trail the failed propagation began.
  std::function<void(std::size_t)> on_conflict;
  Observer* observer = nullptr;

 private:
  bool reach_fixpoint(bool with_maxrpc);
  bool solve_the_lattice();
  bool wake_nogoods();

  // These are run from here. The first three watch nothing.
  ImpliedSums* implied_sums_ = nullptr;
  Creep* creep_ = nullptr;
  Lattice* lattice_ = nullptr;
  Apart* apart_ = nullptr;
  int implied_sums_index_ = -1, creep_index_ = -1, lattice_index_ = -1, apart_index_ = -1;
  KeptOrder order_;
  std::size_t woken_ = 0;  // The removals before this one have woken their nogoods.
  std::vector<std::uint64_t> work_at_push_;
};

}  // namespace maxrpc
