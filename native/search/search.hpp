// Backtracking search with two-way branching, as a loop that can pause at any node.
#pragma once

#include "basics/tally.hpp"
#include "propagators/cliques.hpp"
#include "search/branching.hpp"
#include "search/nogoods.hpp"

namespace maxrpc {

struct Strategy {
  Method method;
  bool adaptive = false;  // Go beyond arc consistency only at the nodes where that pays.
  bool plain = false;     // No restarts, last-conflict reasoning or cliques.
  std::uint64_t seed = 0;
};

struct Decision {
  int variable, value;
  bool positive;
  int choices = 2;  // How many values the variable had.
};
using Path = std::vector<Decision>;

// When `Search::run` should pause.
struct Quota {
  std::uint64_t solutions;  // To list. Zero lists none, and only counts.
  std::uint64_t nodes;      // In all, since the search began.
  double seconds;           // Soft: it waits for a node where the work can be split.
};

class Search {
 public:
  // `domains` must be arc consistent. `strategy.method` is kept from there on.
  Search(const Graph& graph, const Domains& domains, Strategy strategy, Clock& clock);

  // Before the first run.
  void add(std::unique_ptr<SideConstraint> constraint, bool implied = false);
  void add_cliques(const Graph& whole_graph, const Labels& labels);

  // Starts again, confined to the subtree at the end of `path`. What has been learnt about
  // branching is kept.
  void enter(const Path& path, bool restarts);
  // Returns true once the subtree is exhausted. After an exception, only `enter` may follow.
  bool run(Quota quota);
  // Subtrees that together hold exactly the solutions not found yet.
  std::vector<Path> frontier() const;

  const Graph& graph() const { return graph_; }
  const Domains& domains() const { return network_.domains(); }
  std::uint64_t nodes() const { return nodes_; }
  const Tally& tally() const { return tally_; }
  std::vector<int> take_solutions() { return std::exchange(solutions_, {}); }

 private:
  struct Frame {
    std::size_t removals, entailed;
    std::uint64_t work;
  };

  void push();
  void pop();
  bool apply(Decision decision);
  bool settle(bool strong);
  bool wake_side_constraints();
  void schedule(int constraint);
  void decide(int x);
  bool backtrack();
  void restart();
  bool count_unconstrained_rest();
  bool worth_strength(std::uint64_t refutation_work) const;

  const Graph graph_;
  const Strategy strategy_;
  Clock& clock_;
  BinaryNetwork network_;
  Branching branching_;
  Nogoods nogoods_;

  std::vector<std::unique_ptr<SideConstraint>> sides_;
  std::vector<std::vector<int>> on_change_, on_assignment_;
  Queue cheap_sides_, costly_sides_;
  std::vector<char> is_entailed_;
  std::vector<int> entailed_;
  std::size_t woken_ = 0;  // The removals before this one have woken their constraints.
  bool overfull_ = false;

  Path base_, branch_;
  std::size_t refuted_at_root_ = 0;  // How much of the branch is from earlier runs.
  std::vector<Frame> frames_;
  bool failed_ = false;  // The current node has been refuted, or its solutions reported.
  bool may_restart_ = false;
  std::uint64_t nodes_ = 0, conflicts_in_run_ = 0;
  double cutoff_ = 0;
  double strong_work_ = 0, strong_calls_ = 0, strong_refutations_ = 0;

  std::vector<int> solutions_;
  Tally tally_, product_;
};

}  // namespace maxrpc
