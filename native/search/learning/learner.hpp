// Learning from conflicts, and keeping the database of nogoods small.
#pragma once

#include "search/learning/analysis.hpp"
#include "search/restarts.hpp"

namespace maxrpc {

class Learner {
 public:
  Learner(Node& node, RestartSchedule& restarts) : node_(node), restarts_(restarts) {}

  bool is_on() const { return node_.store.history().is_on(); }

  // Only at the root can it be switched on.
  void switch_to(bool on) {
    MAXRPC_ASSERT(!on || node_.is_root());
    node_.network.keep_causes(on);
    if (!on) return node_.store.history().switch_off();
    node_.store.history().switch_on();
    if (!analysis_) analysis_.emplace(node_);
  }

  // The node has just failed. If something in the way has no known reason, learning is switched
  // off.
  std::optional<Analysis::Learnt> analyse(int level_of_assumptions) {
    std::optional<Analysis::Learnt> learnt = analysis_->run(level_of_assumptions);
    if (!learnt) {
      switch_to(false);
    } else if (!learnt->nogood.facts.empty() && !learnt->is_a_core) {
      ++node_.statistics.learnt_nogoods;
      restarts_.note_nogood(learnt->nogood.lbd, node_.depth() - node_.root_level());
    }
    return learnt;
  }

  // These three are for the root: before the next run is chosen, after that, and at any restart.
  void reduce_after_run() {
    node_.nogoods.reduce_if_due();
    const std::uint64_t parts = node_.parameters.restarts.parts_of_all_work;
    if (!restarts_.learns()) node_.nogoods.forget_sparing_less_than(node_.clock.work() / parts);
  }

  // Poor nogoods would slow the plain runs down more than they prune.
  void reduce_before_run() {
    if (!restarts_.learns() && !restarts_.does_learning_pay()) forget_long_nogoods();
  }

  void reduce_to_fit_memory() {
    if (is_short_of_memory()) forget_long_nogoods();
    if (is_short_of_memory()) node_.nogoods.clear();
  }

  bool is_short_of_memory() const {
    return node_.nogoods.bytes() > node_.parameters.most_bytes / 4;
  }

  // Until the next subproblem or query. Long nogoods would only slow an enumeration down.
  void stop(bool keeps_all) {
    switch_to(false);
    if (!keeps_all) forget_long_nogoods();
  }

 private:
  void forget_long_nogoods() { node_.nogoods.forget_longer_than(restarts_.facts_worth_keeping()); }

  Node& node_;
  RestartSchedule& restarts_;
  std::optional<Analysis> analysis_;  // It takes memory for each word of each domain.
};

}  // namespace maxrpc
