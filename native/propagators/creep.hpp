// Bounds that creep: each round of some propagators moves them a step, over a range of millions.
//
// Once a fixpoint is slow to come, the moves are traced. Two things then take a bound all the way:
// the sum of the inequalities on a cycle, and the Chinese remainder theorem for equations.
#pragma once

#include <map>
#include <optional>

#include "propagators/deductions.hpp"

namespace maxrpc {

// The node asks `is_due` after each run of another propagator.
class Creep final : public Deducer {
 public:
  // So many runs of propagators are traced at first, after as many that are not.
  explicit Creep(std::uint64_t patience) : patience_(patience) {}

  void start(Store& store) {
    store.trace_moves(nullptr);
    trace_.clear();
    window_ = runs_left_ = patience_;
    is_tracing_ = false;
  }
  bool is_due(Store& store) { return !--runs_left_ && has_a_trace(store); }

  Status propagate(Store& store) override;

 private:
  // The sum is at most the limit.
  struct Inequality {
    std::map<int, WideValue> factors;
    WideValue limit = 0;
    std::vector<int> conditions;
  };
  struct Link {  // The inequality that has moved a bound, and the move that it has passed on.
    Inequality inequality;
    int earlier;
  };

  bool has_a_trace(Store& store);
  std::vector<LinearRelation> relations_of(Store& store, int propagator) const;
  std::optional<Link> link_of(Store& store, int move, const std::map<int, std::vector<int>>& moves);
  bool add_up_a_cycle(Store& store, int move, const std::map<int, std::vector<int>>& moves);
  bool enforce(Store& store, Inequality inequality);
  bool join_remainders(Store& store, int x);
  void note_success(Store& store, std::vector<int> reasons);

  const std::uint64_t patience_;
  std::uint64_t window_ = 0, runs_left_ = 0;
  bool is_tracing_ = false;
  std::vector<Store::Move> trace_;
};

}  // namespace maxrpc
