// What the workers of a portfolio tell each other: solutions, root removals and short nogoods.
#pragma once

#include "search/node.hpp"

namespace maxrpc {

// All have compiled the same model, and search the whole of it. A root removal travels as a nogood
// of one fact. Nogoods hold only under the sender's bound on the cost, so its best solution must be
// received no later than they are.
class Exchange {
 public:
  // Unless it `shares_nogoods`, only solutions come and go.
  Exchange(Node& node, bool shares_nogoods);

  void note_nogood(const Nogood& nogood);
  // The nogoods since the last call, packed.
  std::vector<Value> take_news() { return std::exchange(outbox_, {}); }
  void receive_news(std::span<const Value> packed);
  void receive_solution(std::span<const Value> values);

  // At each restart, before the rest. Returns whether the worker is to take in what has come. If
  // not, only the best solution and the root removals are kept for later.
  bool listens();
  // One that is better than any of this worker's.
  bool has_a_solution() const {
    return !solution_.empty() &&
           solution_[node_.objective.variable()] <= node_.objective.most_cost();
  }
  std::span<const Value> solution() const { return solution_; }
  // Adds the nogoods that have been received. Returns false if that refutes the root.
  bool catch_up();

 private:
  void note_root_removals();
  void remember_the_root();
  void send(const Nogood& nogood);
  bool fits(const Fact& fact, const Nogood& nogood) const;

  Node& node_;
  Store& store_;
  const bool shares_nogoods_;
  std::vector<Value> outbox_, solution_;
  std::vector<Nogood> inbox_;
  std::size_t set_aside_ = 0;  // So many of those are root removals that it has not listened to.
  double improved_at_ = 0;     // An amount of work.
  // As the other workers know the root: the size of each domain, or the bounds of an interval.
  std::vector<std::pair<Value, Value>> known_;
};

}  // namespace maxrpc
