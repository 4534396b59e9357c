// Large neighbourhood search (LNS): runs that keep most of the best solution, and look for a better
// one in the rest. What is kept is a branch of ordinary decisions, so search stays complete.
#pragma once

#include <random>

#include "search/guidance.hpp"
#include "search/node.hpp"

namespace maxrpc {

class Neighbourhoods {
 public:
  enum class Outcome { improved, exhausted, cut_short };

  Neighbourhoods(Node& node, const Guidance& guidance);

  void note_solution(std::span<const Value> values);
  // At the root. It does if neighbourhoods have not had their share of the work. `lp_values` has
  // a value or NaN for each variable, if there is an LP worth heeding.
  bool enter_if_due(std::span<const double> lp_values);
  bool wants_the_lp() const { return kind_->is_led; }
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
  // The next decision that keeps a value. There is none once few enough variables are open.
  std::optional<Choice> keep_more();
  // What to decide inside a neighbourhood, in place of the usual choice.
  Choice adapt(Choice usual);

 private:
  // Which variables are left open together. A schedule keeps only most of the order of its tasks.
  enum class Nearness { none, index, constraints, value, schedule, lp };
  struct Kind {
    Nearness nearness;
    bool keeps_wide;      // Otherwise wide intervals, such as times, all stay open.
    bool is_greedy;       // Each open variable takes the value that raises the cost least.
    double open;          // The share of the variables that it leaves open.
    bool is_led = false;  // By the LP.
    double work = 0, wins = 0;
  };

  int pick(std::size_t count) { return int(random_() % count); }
  bool is_wide(int x) const { return is_wide_[x]; }
  void add_kinds();
  bool is_keeping() const { return next_ < order_.size(); }
  Choice cheapest(Choice usual);
  void measure_by_index(int centre);
  void measure_by_constraints(int centre);
  void measure_by_value(int centre);
  void measure_by_the_lp(std::span<const double> values);
  void shuffle_schedule();
  std::size_t count_open();

  Node& node_;
  Store& store_;
  const Parameters::Neighbourhoods& parameters_;
  std::mt19937_64 random_;
  std::vector<int> decisions_, times_;
  std::vector<char> is_wide_, is_time_;
  std::vector<std::vector<int>> propagators_of_;
  std::vector<Kind> kinds_;
  std::vector<Value> best_;  // A position if it is listed, and otherwise a value.

  Kind* kind_ = nullptr;
  bool starts_early_ = false;  // Tasks start as early as they can.
  int kept_depth_ = 0;
  std::vector<double> distances_;
  std::vector<int> order_;  // The farthest first.
  std::size_t next_ = 0, most_open_ = 0, next_count_ = 0;
  double credit_;  // Work that may be spent here.
  std::uint64_t reckoned_at_ = 0, failures_ = 0;
};

}  // namespace maxrpc
