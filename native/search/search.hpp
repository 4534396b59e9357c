// Backtracking search with two-way branching, as a loop that can pause at any node.
#pragma once

#include "basics/tally.hpp"
#include "propagators/cliques.hpp"
#include "search/activity.hpp"
#include "search/analysis.hpp"
#include "search/branching.hpp"
#include "search/neighbourhoods.hpp"
#include "search/probing.hpp"
#include "search/turns.hpp"

namespace maxrpc {

struct Strategy {
  Method method;
  bool adaptive = false;  // Go beyond arc consistency only at the nodes where that pays.
  bool plain = false;     // No restarts, last-conflict reasoning, learning or cliques.
  std::uint64_t seed = 0;
};

// When `Search::run` should pause.
struct Quota {
  std::uint64_t solutions;  // To list, at least. Zero only counts, and lists a few as samples.
  std::uint64_t nodes;      // In all, since the search began.
  double seconds;           // Soft: it waits for a node where the work can be split.
};

class Search {
 public:
  // `domains` must be arc consistent. `strategy.method` is kept from there on.
  Search(const Graph& graph, const Domains& domains, Variables variables, Strategy strategy,
         Clock& clock);

  // These come before the first run.
  Store& store() { return store_; }
  void find_cliques(const Graph& whole_graph, const Labels& labels);
  void guide(Guidance guidance) { guidance_ = std::move(guidance); }
  // For the trail and the nogoods. A branch that needs more throws `std::bad_alloc`.
  void limit_memory(std::size_t bytes);
  void be_observed_by(Observer& observer) { observer_ = &observer; }
  void be_restless() { turns_.be_restless(); }
  void always_learn() { turns_.always_learn(); }
  // Each solution must then have a lower value of this interval than the one before.
  void minimise(int objective) { objective_ = objective; }
  // A solution lists this many variables, and then the objective.
  void show(int variables) { shown_ = variables; }

  // Starts again, confined to the subtree at the end of `path` and to solutions of at most that
  // cost. What has been learnt about branching is kept.
  void enter(const Path& path, bool restarts, Value most_cost = kInfinity);
  // Its value is tried first, until search knows better.
  void prefer(Choice choice);
  // Returns true once the subtree is exhausted. After an exception, only `enter` may follow.
  bool run(Quota quota);
  // Subtrees that together hold exactly the solutions not found yet.
  std::vector<Path> frontier() const;

  // For someone else's search, after `enter`. Once `impose` has failed, only `pop` may follow.
  bool has_failed() const { return failed_; }
  bool impose(Choice choice) { return choice.apply(store_) && settle(true); }
  void push();
  void pop();

  const Graph& graph() const { return graph_; }
  const Domains& domains() const { return network_.domains(); }
  std::uint64_t nodes() const { return nodes_; }
  std::uint64_t listed() const { return listed_; }
  const Tally& tally() const { return tally_; }
  // Positions for listed variables, and values for intervals.
  std::vector<Value> take_solutions() { return std::exchange(solutions_, {}); }

 private:
  struct Decision {
    Choice choice;
    bool is_open;        // Its opposite is still to be tried.
    double share;        // Of the node's search space, for the choice that was tried first.
    Word used;           // The positions that it and those above it have told from the others.
    std::uint64_t work;  // All before it or, once it is not open, what refuting it took.
  };

  void begin();
  bool settle(bool strong);
  bool propagate(bool strong);
  bool wake_nogoods();
  void decide(Choice choice);
  bool backtrack();
  bool refute_alike(Decision refuted);
  bool backjump();
  void switch_learning(bool on);
  bool is_learning() { return store_.history().is_on(); }
  Word used_positions() const { return branch_.empty() ? used_in_base_ : branch_.back().used; }
  double record_nogoods();
  void restart();
  bool probe();
  bool tighten_if_due();
  std::optional<Value> try_out(Choice choice, bool strong);
  Choice choice_for(int x);
  Choice cheapest(Choice usual);
  void take_turns(double refuted);
  bool is_run_over() const;
  bool is_in_a_neighbourhood() const { return neighbourhoods_ && neighbourhoods_->is_inside(); }
  bool keep_a_value();
  void aim_lower();
  bool is_rest_free(int x) const;
  bool is_rest_few() const;
  void count_rest();
  void record_variations();
  void record_row();
  void record_solution();
  bool are_nogoods_too_many() const { return nogoods_.bytes() > most_bytes_ / 4; }
  bool worth_strength(std::uint64_t refutation_work) const;

  Graph graph_;
  const Domains first_domains_;
  const Strategy strategy_;
  Clock& clock_;
  BinaryNetwork network_;
  Store store_;
  Nogoods nogoods_;
  Probing probing_;
  Cliques cliques_;
  Guidance guidance_;
  std::optional<Branching> branching_;  // Once all the propagators are known.
  std::optional<Analysis> analysis_;
  std::optional<Activity> activity_;
  std::optional<Neighbourhoods> neighbourhoods_;
  Turns turns_;
  Observer* observer_ = nullptr;
  std::size_t most_bytes_ = -1;
  std::vector<Word> alike_;  // Interchangeable positions.
  Word used_in_base_ = 0;
  std::size_t woken_ = 0;  // The removals before this one have woken their nogoods.

  Path base_;
  std::vector<Decision> branch_;
  std::size_t refuted_at_root_ = 0;  // How much of the branch is from earlier runs.
  std::vector<std::uint64_t> work_at_push_;
  bool failed_ = false;  // The current node has been refuted, or its solutions reported.
  bool may_restart_ = false;
  std::uint64_t nodes_ = 0, node_limit_ = 0;
  double strong_work_ = 0, strong_calls_ = 0, strong_refutations_ = 0;

  std::uint64_t tighten_at_ = 10'000'000;  // An amount of work.
  int next_to_tighten_ = 0;

  int objective_ = -1;
  Value most_cost_ = kInfinity, stride_ = 0;
  bool has_improved_ = false;  // In this run.
  int kept_depth_ = 0;         // A failure there exhausts the neighbourhood.

  int shown_ = 0;
  std::vector<Value> solutions_;
  std::uint64_t listed_ = 0, leaves_counted_ = 0;
  Tally tally_, product_;
};

}  // namespace maxrpc
