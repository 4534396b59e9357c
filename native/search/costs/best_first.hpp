// Hybrid best-first search (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, 2015).
#pragma once

#include <memory>
#include <queue>

#include "search/branch.hpp"

namespace maxrpc {

// It searches the subtree with the least bound for a few conflicts, and then turns to the next. The
// open subtrees hold all better solutions, so the least of their bounds is a bound on the cost.
class BestFirst {
 public:
  BestFirst(Node& node, Branch& branch)
      : node_(node),
        branch_(branch),
        parameters_(node.parameters.costs),
        conflicts_allowed_(parameters_.first_conflicts) {
    start();
  }

  // It starts again, and from now on turns after every decision. That is for a bound that only
  // entering a subtree brings.
  void go_step_by_step() {
    is_stepwise_ = true;
    start();
  }
  bool is_stepwise() const { return is_stepwise_; }

  // At the root. It is infinite once no subtree is left.
  Value bound() const { return open_.empty() ? kInfinity : open_.top().bound; }
  bool is_over() const { return bound() > node_.store.max(node_.objective.variable()); }

  // Goes from the root to the best subtree, on one level, unless that is refuted at once.
  void enter() {
    entered_at_ = node_.clock.work();
    work_to_enter_ -= work_to_enter_ / 8;
    const Subtree subtree = open_.top();
    open_.pop();
    path_.assign(subtree.path->begin(), subtree.path->begin() + subtree.length);
    if (subtree.turns) path_.back() = path_.back().opposite();
    bound_ = subtree.bound;
    decisions_before_ = branch_.decisions().size();
    conflicts_before_ = node_.statistics.conflicts;
    is_inside_ = node_.descend_if_consistent(path_, false);
    note_work_to_enter();
  }

  // All work so far has been for that.
  void note_work_to_enter() {
    const std::uint64_t now = node_.clock.work();
    work_to_enter_ += double(now - std::exchange(entered_at_, now)) / 8;
  }

  bool is_inside() const { return is_inside_; }
  // Whether a failure at this node is one of the whole subtree.
  bool is_at_the_top() const { return is_inside_ && node_.depth() == node_.root_level() + 1; }
  bool is_time_to_turn() const {
    if (bytes_ >= node_.parameters.most_bytes / 8) return false;
    if (is_stepwise_) return branch_.decisions().size() > decisions_before_;
    return double(node_.statistics.conflicts - conflicts_before_) >= conflicts_allowed_;
  }

  // What is left of the subtree, if it has not been `refuted`, becomes open subtrees.
  void leave(bool refuted) {
    if (!std::exchange(is_inside_, false)) return;
    if (!refuted) split();
    branch_.shorten_by(int(branch_.decisions().size() - decisions_before_));
    node_.pop_to(node_.root_level());
  }

 private:
  struct Subtree {
    Value bound;
    std::size_t length;
    std::shared_ptr<const Path> path;  // Its first choices lead there.
    bool turns;                        // The last of those is to be its opposite.

    bool operator<(const Subtree& other) const {
      return bound != other.bound ? bound > other.bound : length < other.length;
    }
  };

  void start() {
    open_ = {};
    open_.push({-kInfinity, 0, std::make_shared<Path>(), false});
  }

  void split() {
    const auto path = std::make_shared<Path>(path_);
    for (const Branch::Decision& own : branch_.decisions().subspan(decisions_before_)) {
      path->push_back(own.choice);
      if (own.is_open) open_.push({std::max(bound_, own.least_cost), path->size(), path, true});
    }
    const Value least = std::max(bound_, node_.objective.least_cost(node_.store));
    open_.push({least, path->size(), path, false});
    bytes_ += path->size() * sizeof(Choice) + (path->size() - path_.size()) * sizeof(Subtree);
    // Going back to a subtree is to take only a small share of the work.
    const double work = double(node_.clock.work() - entered_at_);
    const bool is_wasteful = work_to_enter_ > parameters_.share_to_enter * work;
    conflicts_allowed_ = std::max(1.0, conflicts_allowed_ * (is_wasteful ? 1.1 : 0.95));
  }

  Node& node_;
  Branch& branch_;
  const Parameters::Costs& parameters_;
  std::priority_queue<Subtree> open_;
  std::size_t bytes_ = 0;
  double conflicts_allowed_, work_to_enter_ = 0;

  bool is_stepwise_ = false, is_inside_ = false;
  Path path_;
  Value bound_ = 0;
  std::size_t decisions_before_ = 0;
  std::uint64_t conflicts_before_ = 0, entered_at_ = 0;
};

}  // namespace maxrpc
