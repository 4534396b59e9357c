// The decisions from the root to the current node, and the refutations among them.
#pragma once

#include "search/node.hpp"
#include "search/subproblem.hpp"

namespace maxrpc {

class Branch {
 public:
  struct Decision {
    Choice choice;
    bool is_open;        // Its opposite is still to be tried.
    double share;        // Of the node's search space, for the choice that was tried first.
    Word used;           // The positions that it and those above it have told from the others.
    std::uint64_t work;  // All before it or, once it is not open, what refuting it took.
    Value least_cost;    // Before it.
  };

  explicit Branch(Node& node) : node_(node) {}

  void start(const Subproblem& subproblem);
  // Drops all decisions, those that were refuted at the root too.
  void clear();
  void add_open(Choice choice);
  // `work` was done since before the choice was tried.
  void add_refuted(Choice choice, double share, std::uint64_t work);
  // Takes off the latest open decision, with all below it.
  std::optional<Decision> take_open();
  void shorten_by(int decisions) {
    decisions_.resize(std::max(0, int(decisions_.size()) - decisions));
  }
  // Only what has been refuted at the root stays.
  void note_restart();

  std::span<const Decision> decisions() const { return decisions_; }
  Word used_positions() const {
    return decisions_.empty() ? used_in_base_ : decisions_.back().used;
  }
  // Each refuted choice makes a nogood with the open decisions above it. Returns the share of the
  // search space that they refute.
  double record_nogoods();
  // Subtrees that together hold all that is left.
  std::vector<Path> frontier(bool includes_the_node) const;

 private:
  Node& node_;
  Path base_;
  Word used_in_base_ = 0;
  std::vector<Decision> decisions_;
  std::size_t refuted_at_root_ = 0;  // So many are from earlier runs.
};

inline void Branch::add_open(Choice choice) {
  const double share =
      choice.is_a_bound(node_.store) ? 0.5 : 1.0 / node_.domains().size(choice.variable);
  const Word used = used_positions() | bit(int(choice.value));
  decisions_.push_back(
      {choice, true, share, used, node_.clock.work(), node_.objective.least_cost(node_.store)});
}

inline void Branch::add_refuted(Choice choice, double share, std::uint64_t work) {
  decisions_.push_back({choice.opposite(), false, share, used_positions(), work, 0});
}

inline std::optional<Branch::Decision> Branch::take_open() {
  while (!decisions_.empty()) {
    const Decision latest = decisions_.back();
    decisions_.pop_back();
    if (latest.is_open) return latest;
  }
  return {};
}

}  // namespace maxrpc
