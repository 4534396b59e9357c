#include "engine/store.hpp"

namespace maxrpc {
namespace {

constexpr int kEvents = 4;
// Bounds can creep for ever at one node, and the log must not grow with them.
constexpr std::size_t kMostChangesLogged = 1 << 16;

}  // namespace

Store::Store(Variables declared, BinaryNetwork& network, Clock& clock)
    : network_(network),
      clock_(clock),
      history_(network.domains(), int(declared.list_of.size())),
      value_lists_(std::move(declared.lists)),
      interest_(declared.list_of.size()),
      is_reported_(declared.list_of.size()),
      moved_(unsigned(2 * declared.list_of.size())) {
  for (int x = 0; x < int(declared.list_of.size()); ++x) {
    if (declared.list_of[x] < 0) {
      lists_.push_back(nullptr);
      bounds_.push_back({declared.bounds[x].first, declared.bounds[x].second, 0, 0, 0});
      continue;
    }
    lists_.push_back(&value_lists_[declared.list_of[x]]);
    const int low = first(domains().of(x)), high = last(domains().of(x), domains().width(x));
    bounds_.push_back({list(x)[low], list(x)[high], low, high, 0});
  }
}

// The new bounds lie within the old.
bool Store::shrink(int x, Value low, Value high) {
  if (low > high) return false;
  const Bounds old = bounds_[x];
  MAXRPC_ASSERT(old.min <= low && high <= old.max && (!is_listed(x) || keeps_bounds(x)));
  if (is_listed(x)) {
    if (low > old.min && !remove_positions(x, old.first, list(x).rank(low))) return false;
    if (high < old.max && !remove_positions(x, list(x).rank(high + 1), old.last + 1)) return false;
    notice_removals();
    return true;
  }
  move(x, {low, high, 0, 0, 0});
  log(x, -1);
  if (history_.is_on()) {
    if (low != old.min) history_.note_move(x, false, old.min, cause_, network_.depth());
    if (high != old.max) history_.note_move(x, true, -old.max, cause_, network_.depth());
  }
  notify(x, low == high ? Event::fixed : Event::bounds, old.min, old.max);
  return true;
}

bool Store::remove_positions(int x, int from, int to) {
  for (int w = from >> 6; 64 * w < to; ++w) {
    const Word before = w == from >> 6 ? bit(from) - 1 : 0;
    if (!network_.remove(x, w, full_word(to, w) & ~before, cause_)) return false;
  }
  return true;
}

bool Store::remove(int x, Value value) {
  if (value < min(x) || value > max(x)) return true;
  if (is_listed(x)) {
    const int a = list(x).find(value);
    return a < 0 || remove(x, a >> 6, bit(a));
  }
  if (value == min(x)) return shrink(x, value + 1, max(x));
  return value < max(x) || shrink(x, min(x), value - 1);
}

bool Store::remove(int x, int w, Word positions) {
  if (!network_.remove(x, w, positions, cause_)) return false;
  catch_up();
  return true;
}

void Store::notice_removals() {
  const auto& removals = domains().trail();
  if (propagators_.empty()) seen_ = removals.size();
  for (int previous = -1; seen_ < removals.size(); ++seen_) {
    const int x = removals[seen_].variable;
    if (interest_[x] == Interest::removals) tell_of(removals[seen_]);
    if (std::exchange(previous, x) == x || interest_[x] == Interest::none) continue;
    if (interest_[x] == Interest::events) {
      notify(x, domains().size(x) == 1 ? Event::fixed : Event::domain, 0, 0);
      continue;
    }
    log(x, removals[seen_].cause);
    notice_removal(x);
  }
}

void Store::tell_of(const Removal& removal) {
  const std::size_t* range = &starts_[kEvents * removal.variable + int(Event::removal)];
  for (const auto [p, note] : std::span(subscribers_.data() + range[0], range[1] - range[0]))
    if (!is_entailed_[p] && propagators_[p]->note_removal(*this, note, removal))
      queues_[int(traits_[p].cost)].push(p);
}

void Store::notice_removal(int x) {
  const Bounds old = bounds_[x];
  const Word* values = domains().of(x);
  if (has(values, old.first) && has(values, old.last))
    return notify(x, Event::domain, old.min, old.max);
  const int skipped = old.first >> 6;
  const int low = 64 * skipped + first(values + skipped), high = last(values, (old.last >> 6) + 1);
  move(x, {list(x)[low], list(x)[high], low, high, 0});
  notify(x, low == high ? Event::fixed : Event::bounds, old.min, old.max);
}

inline void Store::move(int x, Bounds bounds) {
  if (bounds_[x].stamp != trail_.stamp()) old_bounds_.emplace_back(x, bounds_[x]);
  if (is_reported_[x]) {
    if (bounds.min != bounds_[x].min) moved_.push(2 * x);
    if (bounds.max != bounds_[x].max) moved_.push(2 * x + 1);
  }
  if (trace_) [[unlikely]] {
    if (bounds.min != bounds_[x].min) trace_->push_back({2 * x, running_});
    if (bounds.max != bounds_[x].max) trace_->push_back({2 * x + 1, running_});
  }
  bounds.stamp = trail_.stamp();
  bounds_[x] = bounds;
}

inline void Store::log(int x, int neighbour) {
  if (changes_.size() < kMostChangesLogged) changes_.push_back({x, running_, neighbour});
}

inline void Store::notify(int x, Event event, Value old_min, Value old_max) {
  const std::size_t start = starts_[kEvents * x], end = starts_[kEvents * x + int(event) + 1];
  for (const auto [p, note] : std::span(subscribers_.data() + start, end - start))
    if (!is_entailed_[p] &&
        (note < 0 ? p != deaf_ : propagators_[p]->advise(*this, note, old_min, old_max)))
      queues_[int(traits_[p].cost)].push(p);
}

void Store::add(const char* kind, std::unique_ptr<Propagator> propagator) {
  require(starts_.empty(), "the search has already begun");
  for (const auto& [x, event, note] : propagator->watches)
    interest_[x] =
        std::max(interest_[x], event == Event::removal ? Interest::removals : Interest::events);
  const auto place =
      std::ranges::find(runs_, kind, [](auto own) { return own.first; }) - runs_.begin();
  if (std::size_t(place) == runs_.size()) runs_.emplace_back(kind, 0);
  traits_.push_back({propagator->cost, propagator->is_idempotent, std::uint8_t(place)});
  propagators_.push_back(std::move(propagator));
}

void Store::index_subscribers() {
  starts_.assign(kEvents * std::size_t(variables()) + 1, 0);
  for (const auto& propagator : propagators_)
    for (const auto& [x, event, note] : propagator->watches)
      ++starts_[kEvents * x + int(event) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  subscribers_.resize(starts_.back());
  std::vector<std::size_t> next = starts_;
  for (int p = 0; p < propagators(); ++p)
    for (const auto& [x, event, note] : std::exchange(propagators_[p]->watches, {}))
      subscribers_[next[kEvents * x + int(event)]++] = {p, note};
  is_entailed_.assign(propagators(), false);
  queues_.fill(Queue(unsigned(propagators())));
}

// Along a chain of inequalities, one round moves all the lower bounds, and the upper ones by a
// step. So the second round goes the other way.
void Store::wake_all() {
  for (int p = 0; p < propagators(); ++p)
    if (!propagators_[p]->waits_to_be_run()) queues_[int(traits_[p].cost)].push(p);
  if (!queues_[0].empty()) runs_to_reversal_ = queues_[0].size();
}

bool Store::run_next() {
  if (!runs_to_reversal_--) queues_[0].reverse();
  const int p = std::ranges::find_if_not(queues_, &Queue::empty)->pop();
  return is_entailed_[p] || run(p);
}

bool Store::run(int p) {
  Propagator& propagator = *propagators_[p];
  const Cost cost = traits_[p].cost;
  clock_.spend(cost == Cost::python     ? 20'000
               : cost == Cost::constant ? 8
                                        : 2 * propagator.scope.size());
  ++runs_[traits_[p].kind].second;
  running_ = p;
  deaf_ = traits_[p].is_idempotent ? p : -1;
  cause_ = cause_of_propagator(p);
  const Status outcome = propagator.propagate(*this);
  if (outcome == Status::failed) return false;
  MAXRPC_ASSERT(!domains().is_wiped_out());
  if (outcome == Status::entailed) {
    is_entailed_[p] = true;
    entailed_.push_back(p);
    unentailed_ -= p < enforcing_;
  }
  catch_up();
  running_ = deaf_ = -1;
  cause_ = kDecision;
  return true;
}

void Store::push() {
  if (starts_.empty()) index_subscribers();
  if (history_.is_on()) history_.follow(network_.depth());
  marks_.push_back({old_bounds_.size(), entailed_.size()});
  trail_.push();
  network_.push();
}

void Store::pop() {
  MAXRPC_ASSERT(!marks_.empty());
  ++backtracks_;
  const Mark mark = marks_.back();
  marks_.pop_back();
  network_.pop();
  trail_.pop();
  history_.rewind(network_.depth());
  seen_ = domains().trail().size();
  for (; old_bounds_.size() > mark.bounds; old_bounds_.pop_back())
    bounds_[old_bounds_.back().first] = old_bounds_.back().second;
  for (; entailed_.size() > mark.entailed; entailed_.pop_back()) {
    is_entailed_[entailed_.back()] = false;
    unentailed_ += entailed_.back() < enforcing_;
  }
  for (Queue& queue : queues_) queue.clear();
  moved_.clear();
  runs_to_reversal_ = -1;
  cause_ = kDecision;
  running_ = deaf_ = -1;
}

}  // namespace maxrpc
