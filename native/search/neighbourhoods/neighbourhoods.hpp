// Large neighbourhood search (LNS): runs that keep most of the best solution, and look for a better
// one in the rest. Nothing that is refuted inside one outlasts it, so search stays complete.
#pragma once

#include "search/neighbourhoods/keeping.hpp"
#include "search/neighbourhoods/neighbourhood.hpp"

namespace maxrpc {

class Neighbourhoods {
 public:
  enum class Outcome { improved, exhausted, cut_short };

  Neighbourhoods(Node& node, const Guidance& guidance);
  Neighbourhoods(const Neighbourhoods&) = delete;

  void use(const CostSearch& costs) { around_.costs = &costs; }
  void note_solution(std::span<const Value> values);
  // At the root. It does if neighbourhoods have not had their share of the work. `lp_values` has
  // a value or NaN for each variable, if there is an LP worth heeding.
  bool enter_if_due(std::span<const double> lp_values);
  bool wants_the_lp() const { return traits().is_led_by_the_lp; }
  bool wants_the_cost_network() const { return traits().follows_the_cost_network; }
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
  // If there are any, they are to be kept on a level of their own, before all decisions.
  std::vector<Precedence> take_precedences();
  // The decisions that come before the usual ones: those that keep values, and then in some runs
  // those that lower the terms of the cost. Several are a batch, to be made at one node.
  std::span<const Choice> next_decisions();
  void note_batch(bool holds);
  // What to decide inside a neighbourhood, in place of the usual choice.
  Choice adapt(Choice usual);

 private:
  struct Kind {
    std::unique_ptr<Neighbourhood> neighbourhood;
    double open;  // The share of the variables that it leaves open.
    double work = 0, wins = 0;
  };

  const Traits& traits() const { return kind_->neighbourhood->traits; }
  void add_kinds();
  void choose_what_to_keep(const Plan& plan);
  void choose_terms_to_lower();
  std::optional<Choice> start_the_next_task();
  std::optional<Choice> lower_the_next_term();
  Choice cheapest(Choice usual);

  Node& node_;
  Store& store_;
  const Parameters::Neighbourhoods& parameters_;
  Surroundings around_;
  Keeping keeping_;
  std::vector<char> is_time_;
  std::vector<Kind> kinds_;

  Kind* kind_ = nullptr;
  bool starts_early_ = false;  // Tasks start as early as they can.
  int kept_depth_ = 0;
  std::vector<Precedence> precedences_;
  std::vector<int> tasks_;               // Of a schedule, still to start. The next is the last.
  Trailed<std::size_t> terms_to_lower_;  // So many of the first, from the last of those down.
  Choice decision_{};
  double credit_;  // Work that may be spent here.
  std::uint64_t reckoned_at_ = 0, failures_ = 0;
};

}  // namespace maxrpc
