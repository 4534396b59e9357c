// Large neighbourhood search (LNS): runs that keep most of the best solution, and look for a better
// one in the rest. What is kept is a branch of ordinary decisions, so search stays complete.
#pragma once

#include "search/costs/cost_search.hpp"
#include "search/neighbourhoods/distances.hpp"
#include "search/neighbourhoods/keeping.hpp"

namespace maxrpc {

class Neighbourhoods {
 public:
  enum class Outcome { improved, exhausted, cut_short };

  Neighbourhoods(Node& node, const Guidance& guidance);
  Neighbourhoods(const Neighbourhoods&) = delete;

  void use(const CostSearch& costs) { costs_ = &costs; }
  void note_solution(std::span<const Value> values);
  // At the root. It does if neighbourhoods have not had their share of the work. `lp_values` has
  // a value or NaN for each variable, if there is an LP worth heeding.
  bool enter_if_due(std::span<const double> lp_values);
  bool wants_the_lp() const { return kind_->is_led; }
  bool wants_the_cost_network() const { return kind_->nearness == Nearness::pairs; }
  void leave(Outcome outcome);

  bool is_inside() const { return kind_; }
  // Whether a failure at this node is one of what has been kept.
  bool is_exhausted() const { return !node_.is_root() && node_.depth() <= kept_depth_; }
  std::uint64_t most_conflicts() const {
    return parameters_.conflicts + failures_ / parameters_.failures_for_one_more;
  }
  // Whether failures, one straight after another, have taken it far past `most_conflicts`.
  bool is_long_overdue(std::uint64_t conflicts) const {
    return !node_.is_root() && conflicts >= 2 * most_conflicts();
  }
  // The decisions that come before the usual ones: those that keep values, and then in some runs
  // those that lower the terms of the cost. Several are a batch, to be made at one node.
  std::span<const Choice> next_decisions();
  void note_batch(bool holds);
  // What to decide inside a neighbourhood, in place of the usual choice.
  Choice adapt(Choice usual);

 private:
  // A schedule keeps only most of the order of its tasks.
  struct Kind {
    Nearness nearness;
    bool keeps_wide;      // Otherwise wide intervals, such as times, all stay open.
    bool is_greedy;       // Each open variable takes the value that raises the cost least.
    double open;          // The share of the variables that it leaves open.
    bool is_led = false;  // By the LP.
    double work = 0, wins = 0;
  };

  int pick(std::size_t count) { return int(random_() % count); }
  void add_kinds();
  void choose_what_to_keep();
  void choose_terms_to_lower();
  std::optional<Choice> start_the_next_task();
  std::optional<Choice> lower_the_next_term();
  Choice cheapest(Choice usual);

  Node& node_;
  Store& store_;
  const Parameters::Neighbourhoods& parameters_;
  const std::vector<int>& times_;
  const CostSearch* costs_ = nullptr;
  std::mt19937_64 random_;
  Distances distances_;
  Keeping keeping_;
  std::vector<char> is_time_;
  std::vector<CostTerm> cost_terms_;
  std::vector<Kind> kinds_;
  std::vector<Value> best_;  // A position if it is listed, and otherwise a value.

  Kind* kind_ = nullptr;
  bool starts_early_ = false;  // Tasks start as early as they can.
  int kept_depth_ = 0;
  std::vector<int> tasks_;               // Of a schedule, still to start. The next is the last.
  Trailed<std::size_t> terms_to_lower_;  // So many of the first, from the last of those down.
  Choice decision_{};
  double credit_;  // Work that may be spent here.
  std::uint64_t reckoned_at_ = 0, failures_ = 0;
};

}  // namespace maxrpc
