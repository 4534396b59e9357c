#include "search/branching.hpp"

#include <random>

namespace maxrpc {
namespace {

// Beyond this many unassigned variables, a descent that meets no conflict stops scoring them all.
constexpr std::size_t kMostToScore = 4096, kSample = 16;

}  // namespace

std::vector<char> Guidance::decision_flags(int variables) const {
  std::vector<char> flags(variables, true);
  for (int x : auxiliaries) flags[x] = false;
  return flags;
}

Branching::Branching(const Graph& graph, Store& store, int enforcing, const Guidance& guidance,
                     bool plain, std::uint64_t seed)
    : graph_(graph),
      store_(store),
      domains_(store.domains()),
      weights_(store.network().weights()),
      plain_(plain),
      is_binary_(!enforcing),
      descending_(guidance.descending),
      times_(guidance.times),
      blame_(store, guidance.decision_flags(store.variables())),
      interval_weights_(store.variables()),
      picks_(store.variables()),
      tie_breaks_(store.variables()),
      phases_(store.variables(), -kInfinity) {
  const int n = store.variables();
  if (!times_.empty()) policies_.insert(policies_.begin(), {false, false, true});
  policy_ = plain ? &policies_.back() : &policies_.front();
  for (int p = 0; p < enforcing; ++p)
    for (int x : store.propagator(p).scope) {
      interval_weights_[x] += 1;
      if (store.is_listed(x)) weights_.add_to_variable(x, 1, 1);
    }
  const std::vector<char> is_decision = guidance.decision_flags(n);
  std::optional<std::mt19937_64> random;  // Seeding one costs as much as a tiny search.
  if (seed) random.emplace(seed);
  for (int x = 0; x < n; ++x) {
    picks_[x] = 1e-3 * (1 + interval_weights_[x] + (x < graph.variables() ? graph.degree(x) : 0));
    tie_breaks_[x] = 1 + 1e-9 * (seed ? double((*random)() >> 11) * 0x1p-53 : double(n - x) / n);
    if (!is_decision[x]) tie_breaks_[x] *= 1e-30;
    if (store.is_listed(x) || store.is_fixed(x)) continue;
    (is_decision[x] ? intervals_ : auxiliary_intervals_).push_back(x);
    interval_weights_[x] = std::max(interval_weights_[x], 1e-3);
  }
  for (int x : guidance.highest_first) phases_[x] = kInfinity;
}

template <class Merit>
Branching::Best Branching::best_listed(const Shortlist& shortlist, Merit merit) {
  Best best;
  const auto consider = [&](int x) {
    const double score = weights_.is_constrained(x) * merit(x) * tie_breaks_[x] / domains_.size(x);
    if (score > best.score) best = {x, score};
  };
  const auto listed = candidates();
  if (shortlist.members().size() < listed.size()) {
    store_.spend(shortlist.members().size());
    for (int x : shortlist.members())
      if (domains_.size(x) > 1) consider(x);
    if (2 * best.score > shortlist.threshold()) return best;
  }
  store_.spend(listed.size());
  std::ranges::for_each(listed, consider);
  return best;
}

Branching::Best Branching::best_interval(const std::vector<double>& merits, bool is_descent) {
  Best best;
  std::size_t fixed = fixed_intervals_, i = fixed;
  const std::size_t most =
      is_descent && intervals_.size() - fixed > kMostToScore ? kSample : kNever;
  for (; i < intervals_.size() && i - fixed < most; ++i) {
    const int x = intervals_[i];
    const double size = double(store_.max(x) - store_.min(x)) + 1;
    if (size == 1)
      std::swap(intervals_[i], intervals_[fixed++]);
    else if (const double score = merits[x] * tie_breaks_[x] / size; score > best.score)
      best = {x, score};
  }
  store_.spend((i - fixed) / 2);
  if (fixed != fixed_intervals_) store_.set(fixed_intervals_, fixed);
  return best;
}

std::span<const int> Branching::candidates() {
  const auto all = weights_.unassigned();
  const auto& trail = domains_.trail();
  const std::size_t since = std::exchange(chosen_at_, trail.size());
  if (plain_ || all.size() <= kMostToScore || since == kNever) return all;
  nearby_.assign(all.end() - kSample, all.end());
  for (std::size_t i = since; i < trail.size(); ++i)
    if (domains_.size(trail[i].variable) > 1) nearby_.push_back(trail[i].variable);
  return nearby_;
}

bool Branching::are_intervals_fixed() const {
  const auto is_fixed = [&](int x) { return store_.is_fixed(x); };
  return std::ranges::all_of(std::span(intervals_).subspan(fixed_intervals_), is_fixed) &&
         std::ranges::all_of(std::span(auxiliary_intervals_).subspan(fixed_auxiliaries_), is_fixed);
}

int Branching::earliest_task() const {
  const auto window = [&](int x) { return std::pair(store_.min(x), store_.max(x)); };
  int best = -1;
  for (int x : times_)
    if (!store_.is_fixed(x) && (best < 0 || window(x) < window(best))) best = x;
  store_.spend(times_.size());
  return best;
}

int Branching::choose_variable() {
  weights_.catch_up();
  chosen_by_time_ = policy_->by_time && !store_.history().is_on() ? earliest_task() : -1;
  if (chosen_by_time_ >= 0) return chosen_by_time_;
  if (last_conflict_ >= 0 && is_open(store_, last_conflict_)) return last_conflict_;
  const bool by_picks = policy_->by_picks, is_descent = !plain_ && chosen_at_ != kNever;
  const Best listed = by_picks ? best_listed(by_picks_, [&](int x) { return picks_[x]; })
                               : best_listed(by_weights_, [&](int x) { return weights_.sum(x); });
  const Best interval = best_interval(by_picks ? picks_ : interval_weights_, is_descent);
  if (interval.score > listed.score) return interval.variable;
  if (listed.score > 0) return listed.variable;
  // Propagation should have fixed these by now.
  for (std::size_t i = fixed_auxiliaries_; i < auxiliary_intervals_.size();
       store_.set(fixed_auxiliaries_, ++i))
    if (!store_.is_fixed(auxiliary_intervals_[i])) return auxiliary_intervals_[i];
  return listed.variable;
}

Choice Branching::choose_value(int x, bool jumps) const {
  if (x == chosen_by_time_ && !jumps) return least_value(store_, x);
  const Value phase = phases_[x];
  if (store_.is_listed(x)) {
    if (phase >= 0 && phase < kInfinity && domains_.contains(x, int(phase)))
      return {phase, x, true};
    if (phase == kInfinity || descending_)
      return {last(domains_.of(x), domains_.width(x)), x, true};
    return {domains_.value(x), x, true};
  }
  const Value min = store_.min(x), max = store_.max(x), middle = min + (max - min) / 2;
  if (jumps && min <= phase && phase <= max) return {phase - (phase == max), x, phase < max};
  // Halving keeps the branch short, and refutes many values at once.
  return {middle, x, phase <= middle};
}

void Branching::note_decision(int x, bool failed) {
  if (failed && policy_->last_conflict)
    last_conflict_ = x;
  else if (x == last_conflict_)
    last_conflict_ = -1;
}

void Branching::note_conflict(std::size_t trail_start) {
  const auto& trail = domains_.trail();
  std::span<const int> scope;
  std::array<int, 2> edge;
  if (store_.culprit() >= 0) {
    scope = store_.propagator(store_.culprit()).scope;
    blame_.share(scope, 2, [&](int x, double amount) {
      interval_weights_[x] += amount;
      if (!store_.is_listed(x)) return;
      weights_.add_to_variable(x, amount);
      by_weights_.raise(x, amount);
    });
  } else if (domains_.is_wiped_out() && trail.back().cause >= 0) {
    scope = edge = {trail.back().cause, trail.back().variable};
    const Arc& arc = graph_.arc(graph_.find(edge[0], edge[1]));
    weights_.add(arc, 1);
    weights_.add(graph_.arc(arc.back), 1);
    for (int x : edge) by_weights_.raise(x, 1);
  }
  if (plain_) return;
  if (is_binary_ || store_.changes().empty()) {
    credit_picks(trail_start);
  } else {
    const auto traced = blame_.trace(scope);
    for (int x : traced) add_picks(x, 1 / double(traced.size()));
  }

  // The values on the deepest branch of a run are tried first from then on.
  const std::size_t unassigned =
      weights_.unassigned().size() + intervals_.size() - fixed_intervals_;
  if (has_solution_ || unassigned >= fewest_unassigned_) return;
  fewest_unassigned_ = unassigned;
  save_phases(trail_start);
}

// The variables that caused removals on the way share one unit, by how many each caused.
void Branching::credit_picks(std::size_t trail_start) {
  const auto removals = std::span(domains_.trail()).subspan(trail_start);
  int total = 0;
  for (const Removal& removal : removals) total += count(removal.values);
  for (const Removal& removal : removals) {
    const int picked = removal.cause >= 0 ? removal.cause : removal.variable;
    add_picks(picked, double(count(removal.values)) / total);
  }
}

void Branching::add_picks(int x, double amount) {
  picks_[x] += amount;
  if (store_.is_listed(x)) by_picks_.raise(x, amount);
}

void Branching::save_phases(std::size_t trail_length) {
  for (const Removal& removal : std::span(domains_.trail()).first(trail_length))
    if (const int x = removal.variable; removal.size_after == 1 && domains_.size(x) == 1)
      phases_[x] = domains_.value(x);
  for (int x : std::span(intervals_).first(fixed_intervals_)) phases_[x] = store_.min(x);
}

void Branching::note_solution() {
  has_solution_ = true;
  save_phases(domains_.trail().size());
  for (int x : auxiliary_intervals_) phases_[x] = store_.min(x);
}

void Branching::note_backjump(int level) {
  const History& history = store_.history();
  for (int time = history.size(); !has_solution_ && time-- && history[time].level > level;) {
    const int x = history[time].variable;
    if (!is_open(store_, x)) phases_[x] = least_value(store_, x).value;
  }
}

void Branching::note_restart(double progress) {
  policy_->progress += (progress - policy_->progress) / std::min(++policy_->runs, 3);
  last_conflict_ = -1;
  fewest_unassigned_ = kNever;
  weights_.catch_up();
  const auto open = weights_.unassigned();
  by_weights_.redraw(open, graph_.variables(), [&](int x) { return weights_.sum(x); });
  by_picks_.redraw(open, graph_.variables(), [&](int x) { return picks_[x]; });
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
