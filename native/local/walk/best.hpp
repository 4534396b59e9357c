// The best solution that a walk knows of. Taking a new one costs only as much as it differs.
#pragma once

#include "local/state/state.hpp"

namespace maxrpc::local {

class Best {
 public:
  explicit Best(const State& state) : state_(state), has_moved_(state.model.variables.size()) {}

  bool exists() const { return !values_.empty(); }
  Value cost() const { return cost_; }
  // Only those of the decisions count.
  const std::vector<Value>& values() const { return values_; }

  // Before each `commit` of the state.
  void note_changes() {
    for (const Assignment::Change& own : state_.changes()) note_moved(own.variable);
  }

  void take_the_state() {
    const std::span<const Value> now = state_.assignment.values();
    if (!exists()) values_.assign(now.begin(), now.end());
    for (int x : moved_) {
      values_[x] = now[x];
      has_moved_[x] = false;
    }
    moved_.clear();
    cost_ = state_.cost();
  }

  void take(std::span<const Value> values, Value cost) {
    values_.assign(values.begin(), values.end());
    for (int x : state_.model.decisions) note_moved(x);
    cost_ = cost;
  }

 private:
  void note_moved(int x) {
    if (!std::exchange(has_moved_[x], true)) moved_.push_back(x);
  }

  const State& state_;
  std::vector<Value> values_;
  Value cost_ = kInfinity;
  std::vector<int> moved_;  // The variables in which the state may differ.
  std::vector<char> has_moved_;
};

}  // namespace maxrpc::local
