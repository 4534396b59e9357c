// Restrictions that hold for one query. They are its first decision, all on one level, so what is
// learnt under them still holds without them.
#pragma once

#include "search/node.hpp"
#include "search/subproblem.hpp"

namespace maxrpc {

class Assumptions {
 public:
  explicit Assumptions(Node& node) : node_(node) {}

  // They are on distinct variables, and none has several runs.
  void start(std::vector<Restriction> restrictions) {
    restrictions_ = std::move(restrictions);
    core_.reset();
  }

  bool exist() const { return !restrictions_.empty(); }
  // It is that of the root if there are none.
  int level() const { return node_.root_level() + exist(); }
  bool are_due() const { return exist() && node_.is_root(); }

  // Returns false if they fail.
  bool make() {
    node_.push();
    for (const Restriction& own : restrictions_) {
      if (own.apply(node_.store)) continue;
      node_.pop();
      core_ = {own.variable};
      return true;
    }
    node_.clock.spend(4 * restrictions_.size());
    return node_.propagate(true);
  }

  // Search has left nothing out below the current node, which is the root or their level.
  void blame_the_level() {
    core_.emplace();
    if (node_.is_root()) return;
    for (const Restriction& own : restrictions_) core_->push_back(own.variable);
  }

  // The facts of a nogood that they have made true.
  void blame(const Nogood& nogood) {
    core_.emplace();
    for (const Fact& fact : nogood.facts) core_->push_back(fact.variable);
  }

  // Once they are refuted: the variables of some that cannot all hold. One may be there twice.
  const std::optional<std::vector<int>>& core() const { return core_; }

 private:
  Node& node_;
  std::vector<Restriction> restrictions_;
  std::optional<std::vector<int>> core_;
};

}  // namespace maxrpc
