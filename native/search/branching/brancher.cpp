#include "search/branching/brancher.hpp"

#include <array>

namespace maxrpc {

Brancher::Brancher(Node& node, const Guidance& guidance)
    : node_(node),
      parameters_(node.parameters.branching),
      candidates_(node, guidance),
      blame_(node.store, guidance.decision_flags(node.store.variables())),
      phases_(node, candidates_, guidance) {
  const std::span all(parameters_.policies);
  for (const auto& [name, last_conflict] : node.parameters.plain ? all.last(1) : all)
    if (Heuristic* heuristic = heuristic_named(name, guidance))
      records_.push_back(
          {name + (last_conflict ? " with last conflict" : ""), heuristic, last_conflict});
  current_ = &records_.front();
  if (!node.parameters.plain)
    while_learning_ = heuristic_named(parameters_.while_learning, guidance);
}

// Policies share it. It is null if it does not apply.
Heuristic* Brancher::heuristic_named(const std::string& name, const Guidance& guidance) {
  for (const auto& [own, heuristic] : heuristics_)
    if (own == name) return heuristic.get();
  require(heuristics().contains(name), "a policy names no heuristic");
  auto made = heuristics()[name]({node_, guidance, candidates_, blame_});
  return made->applies() ? heuristics_.emplace_back(name, std::move(made)).second.get() : nullptr;
}

Selection Brancher::select() {
  node_.network.weights().catch_up();
  if (last_conflict_ >= 0 && is_open(node_.store, last_conflict_)) return {last_conflict_};
  Selection selection = current_->heuristic->select();
  Heuristic* fallback = records_.back().heuristic;
  if (selection.variable < 0 && current_->heuristic != fallback) selection = fallback->select();
  MAXRPC_ASSERT(selection.variable < 0 || is_open(node_.store, selection.variable));
  return selection;
}

Choice Brancher::choice_for(Selection selection, bool is_learning) const {
  const auto [x, least_first] = selection;
  return least_first ? least_value(node_.store, x) : phases_.choice_for(x, is_learning);
}

void Brancher::note_decision(int x, bool failed) {
  if (failed && current_->last_conflict)
    last_conflict_ = x;
  else if (x == last_conflict_)
    last_conflict_ = -1;
}

void Brancher::note_conflict(std::size_t trail_start) {
  const Domains& domains = node_.domains();
  Conflict conflict{trail_start, {}};
  std::array<int, 2> edge;
  if (const int culprit = node_.store.culprit(); culprit >= 0) {
    conflict.scope = node_.store.propagator(culprit).scope;
  } else if (domains.is_wiped_out() && domains.trail().back().cause >= 0) {
    edge = {domains.trail().back().cause, domains.trail().back().variable};
    conflict.scope = edge;
  }
  for (const auto& [name, heuristic] : heuristics_) heuristic->note_conflict(conflict);
  if (!node_.parameters.plain) phases_.note_conflict(trail_start);
}

void Brancher::note_analysis(std::span<const int> involved) {
  for (const auto& [name, heuristic] : heuristics_) heuristic->note_analysis(involved);
  phases_.note_analysis(node_.store.history());
}

void Brancher::note_subproblem() {
  for (const auto& [name, heuristic] : heuristics_) heuristic->note_subproblem();
}

void Brancher::note_restart(double progress) {
  const int remembered = std::min(++current_->runs, parameters_.runs_remembered);
  current_->progress += (progress - current_->progress) / remembered;
  last_conflict_ = -1;
  phases_.note_restart();
  node_.network.weights().catch_up();
  for (const auto& [name, heuristic] : heuristics_) heuristic->note_restart();
  ++runs_;
  if (!are_all_tried())
    current_ = &records_[runs_ % records_.size()];
  else if (runs_ % parameters_.exploring_every == 0)
    current_ = &records_[runs_ / parameters_.exploring_every % records_.size()];
  else
    current_ = best_record();
}

// The tree is to be searched to its end.
void Brancher::note_last_run() {
  last_conflict_ = -1;
  current_ = are_all_tried() ? best_record() : &records_.back();
}

}  // namespace maxrpc
