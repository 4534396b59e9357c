// What a constraint implies on variables and on pairs, given their domains.
#pragma once

#include "filter/workspace.hpp"

namespace maxrpc::relaxations {

// It never changes, so that runs can share it.
class Relaxation {
 public:
  virtual ~Relaxation() = default;

  // Removes values that have no support. Returns whether it was small enough to try.
  virtual bool narrow(Workspace& work) const = 0;
  // Adds the edges that hold given the current domains.
  virtual void link(Workspace&) const {}

  std::vector<int> scope;  // Distinct variables.

 protected:
  void remove_repeats_from_scope() {
    std::unordered_map<int, bool> is_seen;
    std::erase_if(scope, [&](int x) { return std::exchange(is_seen[x], true); });
  }
};

using Relaxations = std::vector<std::unique_ptr<Relaxation>>;

// A variable takes one of some integers.
class Restriction final : public Relaxation {
 public:
  Restriction(int x, Borders wanted) : wanted_(std::move(wanted)) { scope = {x}; }

  bool narrow(Workspace& work) const override {
    work.restrict(scope[0], wanted_);
    return true;
  }

 private:
  const Borders wanted_;
};

}  // namespace maxrpc::relaxations
