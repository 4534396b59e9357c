// What search has done. The store counts propagations, and the binary network counts maxRPC.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "basics/clock.hpp"

namespace maxrpc {

class Statistics {
 public:
  std::uint64_t nodes = 0, conflicts = 0, restarts = 0, max_depth = 0;
  std::uint64_t learnt_nogoods = 0, restart_nogoods = 0, received_nogoods = 0;
  std::uint64_t probes = 0, probe_removals = 0, tightenings = 0, symmetric_removals = 0;
  std::uint64_t neighbourhoods = 0, neighbourhood_improvements = 0;
  std::uint64_t local_suggestions = 0, local_improvements = 0;
  std::uint64_t lp_solves = 0, lp_iterations = 0, lp_cuts = 0, lp_refutations = 0;

  explicit Statistics(const Clock& clock) : clock_(clock) {}

  // The work from now on is that of this strategy.
  void turn_to(const std::string& strategy) {
    update_work();
    current_ = &work_[strategy];
  }

  const std::map<std::string, std::uint64_t>& work_by_strategy() {
    update_work();
    return work_;
  }

 private:
  void update_work() {
    const std::uint64_t since = std::exchange(updated_at_, clock_.all_work());
    if (current_) *current_ += clock_.all_work() - since;
  }

  const Clock& clock_;
  std::map<std::string, std::uint64_t> work_;
  std::uint64_t *current_ = nullptr, updated_at_ = 0;
};

}  // namespace maxrpc
