#include "search/branching.hpp"

#include <random>

namespace maxrpc {
namespace {

// Beyond this many unassigned variables, a descent that meets no conflict stops scoring them all.
constexpr std::size_t kMostToScore = 4096;

}  // namespace

Branching::Branching(const Graph& graph, BinaryNetwork& network, bool plain, std::uint64_t seed)
    : graph_(graph),
      domains_(network.domains()),
      weights_(network.weights()),
      plain_(plain),
      policy_(plain ? &policies_.back() : &policies_.front()),
      picks_(graph.variables()),
      tie_breaks_(graph.variables()),
      phases_(graph.variables(), -1) {
  std::mt19937_64 random(seed);
  const int n = graph.variables();
  for (int x = 0; x < n; ++x) {
    picks_[x] = 1e-3 * (1 + graph.degree(x));
    tie_breaks_[x] = 1 + 1e-9 * (seed ? double(random() >> 11) * 0x1p-53 : double(n - x) / n);
  }
}

template <class Merit>
int Branching::best_of(std::span<const int> candidates, Merit merit) const {
  int best = candidates[0];
  double most = 0;
  for (int x : candidates) {
    const double score = weights_.is_constrained(x) * merit(x) * tie_breaks_[x] / domains_.size(x);
    if (score > most) most = score, best = x;
  }
  return best;
}

std::span<const int> Branching::candidates() {
  const auto all = weights_.unassigned();
  const auto& trail = domains_.trail();
  const std::size_t since = std::exchange(chosen_at_, trail.size());
  if (plain_ || all.size() <= kMostToScore || since == kNever) return all;
  nearby_.assign(all.end() - 16, all.end());
  for (std::size_t i = since; i < trail.size(); ++i)
    if (domains_.size(trail[i].variable) > 1) nearby_.push_back(trail[i].variable);
  return nearby_;
}

int Branching::choose_variable() {
  weights_.catch_up();
  if (weights_.unassigned().empty()) return -1;
  if (last_conflict_ >= 0 && domains_.size(last_conflict_) > 1) return last_conflict_;
  if (policy_->by_picks) return best_of(candidates(), [&](int x) { return picks_[x]; });
  return best_of(candidates(), [&](int x) { return weights_.sum(x); });
}

int Branching::choose_value(int x) const {
  return phases_[x] >= 0 && domains_.contains(x, phases_[x]) ? phases_[x] : domains_.value(x);
}

void Branching::note_decision(int x, bool failed) {
  if (failed && policy_->last_conflict)
    last_conflict_ = x;
  else if (x == last_conflict_)
    last_conflict_ = -1;
}

void Branching::note_conflict(std::size_t trail_start, std::span<const int> side_scope) {
  const std::span trail(domains_.trail());
  for (int x : side_scope) weights_.add_to_variable(x, 2.0 / double(side_scope.size()));
  if (side_scope.empty() && !trail.empty() && trail.back().cause >= 0) {
    const Arc& arc = graph_.arc(graph_.find(trail.back().cause, trail.back().variable));
    weights_.add(arc, 1);
    weights_.add(graph_.arc(arc.back), 1);
  }
  if (plain_) return;

  // The variables that caused removals on the way share one unit, by how many each caused.
  int total = 0;
  for (const Removal& removal : trail.subspan(trail_start)) total += count(removal.values);
  for (const Removal& removal : trail.subspan(trail_start)) {
    const int picked = removal.cause >= 0 ? removal.cause : removal.variable;
    picks_[picked] += double(count(removal.values)) / total;
  }

  // The values on the deepest branch of a run are tried first from then on.
  if (weights_.unassigned().size() >= fewest_unassigned_) return;
  fewest_unassigned_ = weights_.unassigned().size();
  for (const Removal& removal : trail.first(trail_start))
    if (const int x = removal.variable; removal.size_after == 1 && domains_.size(x) == 1)
      phases_[x] = domains_.value(x);
}

void Branching::note_restart(double progress) {
  policy_->progress += (progress - policy_->progress) / std::min(++policy_->runs, 3);
  last_conflict_ = -1;
  fewest_unassigned_ = kNever;
  // Each policy has two runs to start with, and then one run in three goes round them all.
  if (++runs_ < 2 * policies_.size())
    policy_ = &policies_[runs_ % policies_.size()];
  else if (runs_ % 3 == 0)
    policy_ = &policies_[runs_ / 3 % policies_.size()];
  else
    policy_ = &*std::ranges::max_element(policies_, {}, &Policy::progress);
}

// Unless all have been tried, the one for a tree that is searched to its end is plain dom/wdeg.
void Branching::note_last_run() {
  last_conflict_ = -1;
  if (runs_ < 2 * policies_.size())
    policy_ = &policies_.back();
  else
    policy_ = &*std::ranges::max_element(policies_, {}, &Policy::progress);
}

}  // namespace maxrpc
