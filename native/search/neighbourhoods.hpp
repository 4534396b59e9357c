// Runs that keep most of the best solution, and look for a better one in the rest.
//
// What is kept is a branch of ordinary decisions, so search stays complete.
#pragma once

#include <random>

#include "search/branching.hpp"

namespace maxrpc {

class Neighbourhoods {
 public:
  enum class Outcome { improved, exhausted, cut_short };

  // The first `enforcing` propagators of the store tell which variables belong together.
  Neighbourhoods(const Graph& graph, Store& store, int enforcing, const Guidance& guidance,
                 std::uint64_t seed);

  void grant(double work) { credit_ += work; }
  void note_solution(std::uint64_t work);
  // At the root. It does if neighbourhoods have not had their share of the work.
  bool enter_if_due(std::uint64_t work);
  void leave(Outcome outcome, std::uint64_t work);

  bool is_inside() const { return kind_; }
  // Whether each open variable is to take the value that raises the cost least.
  bool is_greedy() const { return kind_->is_greedy; }
  // Whether x is a time, and tasks are to start as early as they can in this run.
  bool starts_early(int x) const { return starts_early_ && is_time_[x]; }
  bool is_keeping() const { return next_ < order_.size(); }
  // The next decision that keeps a value. There is none once few enough variables are open.
  std::optional<Choice> keep_more();
  std::uint64_t most_conflicts() const { return 40 + failures_ / 8; }

 private:
  // Which variables are left open together. A schedule keeps only most of the order of its tasks.
  enum class Nearness { none, index, constraints, value, schedule };
  struct Kind {
    Nearness nearness;
    bool keeps_wide;  // Otherwise wide intervals, such as times, all stay open.
    bool is_greedy = false;
    double open = 0.2;  // The share of the variables that it leaves open.
    double work = 0, wins = 0;
  };

  int pick(std::size_t count) { return int(random_() % count); }
  bool is_wide(int x) const { return is_wide_[x]; }
  void measure_by_index(int centre);
  void measure_by_constraints(int centre);
  void measure_by_value(int centre);
  void shuffle_schedule();
  std::size_t count_open();

  const Graph& graph_;
  Store& store_;
  std::mt19937_64 random_;
  std::vector<int> decisions_, times_;
  std::vector<char> is_wide_, is_time_;
  std::vector<std::vector<int>> propagators_of_;
  std::vector<Kind> kinds_;
  std::vector<Value> best_;  // A position if it is listed, and otherwise a value.

  Kind* kind_ = nullptr;
  bool starts_early_ = false;
  std::vector<double> distances_;
  std::vector<int> order_;  // The farthest first.
  std::size_t next_ = 0, most_open_ = 0, next_count_ = 0;
  double credit_ = 0;  // Work that may be spent here.
  std::uint64_t reckoned_at_ = 0, failures_ = 0;
};

}  // namespace maxrpc
