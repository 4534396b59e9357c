#include "search/neighbourhoods.hpp"

namespace maxrpc {
namespace {

// Neighbourhoods earn a share of other runs' work, and on success a share of all the work so far.
constexpr double kUsualShare = 0.15, kShareOnSuccess = 0.5;
constexpr double kAdjustment = 1.1, kFar = 1e30;
constexpr Value kMostNarrowRange = 16;

}  // namespace

Neighbourhoods::Neighbourhoods(const Graph& graph, Store& store, int enforcing,
                               const Guidance& guidance, std::uint64_t seed)
    : graph_(graph),
      store_(store),
      random_(seed),
      times_(guidance.times),
      is_wide_(store.variables()),
      is_time_(store.variables()),
      propagators_of_(store.variables()),
      distances_(store.variables()) {
  const std::vector<char> is_decision = guidance.decision_flags(store.variables());
  for (int x = 0; x < store.variables(); ++x) {
    is_wide_[x] = !store.is_listed(x) && store.max(x) - store.min(x) > kMostNarrowRange;
    if (is_decision[x] && is_open(store, x)) decisions_.push_back(x);
  }
  for (int x : times_) is_time_[x] = true;
  for (int p = 0; p < enforcing; ++p)
    for (int x : store.propagator(p).scope) propagators_of_[x].push_back(p);
  const auto wide = std::ranges::count_if(decisions_, [&](int x) { return is_wide(x); });
  using enum Nearness;
  if (decisions_.empty()) return;
  if (!times_.empty()) kinds_.push_back({schedule, true});
  if (std::size_t(wide) < decisions_.size()) {
    kinds_.push_back({none, false, true, 1});
    kinds_.push_back({constraints, false, true});
  }
  for (Nearness nearness : {none, index, constraints, value}) {
    if (std::size_t(wide) < decisions_.size()) kinds_.push_back({nearness, false});
    if (std::size_t(8 * wide) > decisions_.size()) kinds_.push_back({nearness, true});
  }
}

void Neighbourhoods::note_solution(std::uint64_t work) {
  if (best_.empty()) reckoned_at_ = work;
  best_.resize(store_.variables());
  for (int x = 0; x < store_.variables(); ++x) best_[x] = least_value(store_, x).value;
}

bool Neighbourhoods::enter_if_due(std::uint64_t work) {
  if (best_.empty() || kinds_.empty()) return false;
  credit_ += kUsualShare * double(work - std::exchange(reckoned_at_, work));
  if (credit_ <= 0) return false;
  kind_ =
      &*std::ranges::min_element(kinds_, {}, [](const Kind& k) { return k.work / (1 + k.wins); });
  next_ = next_count_ = 0;
  starts_early_ = kind_->is_greedy || pick(2);
  if (kind_->nearness == Nearness::schedule) {
    shuffle_schedule();
    return true;
  }
  std::ranges::fill(distances_, kFar);
  const int centre = decisions_[pick(decisions_.size())];
  if (kind_->nearness == Nearness::index) measure_by_index(centre);
  if (kind_->nearness == Nearness::constraints) measure_by_constraints(centre);
  if (kind_->nearness == Nearness::value) measure_by_value(centre);
  order_.clear();
  for (int x : decisions_) {
    if (!is_open(store_, x) || (is_wide(x) && !kind_->keeps_wide)) continue;
    order_.push_back(x);
    std::swap(order_.back(), order_[pick(order_.size())]);
  }
  std::ranges::stable_sort(order_, std::greater{}, [&](int x) { return distances_[x]; });
  store_.spend(distances_.size() + 16 * order_.size());
  most_open_ = std::size_t(kind_->open * double(order_.size())) + 1;
  return true;
}

void Neighbourhoods::leave(Outcome outcome, std::uint64_t work) {
  const double spent = double(work - std::exchange(reckoned_at_, work));
  Kind& kind = *std::exchange(kind_, nullptr);
  kind.work += spent;
  credit_ -= spent;
  order_.clear();
  ++failures_;
  if (outcome == Outcome::exhausted) kind.open = std::min(1.0, kind.open * kAdjustment);
  if (outcome == Outcome::cut_short) kind.open = std::max(1e-3, kind.open / kAdjustment);
  if (kind.is_greedy) kind.open = std::min(kind.open, 0.5);
  if (outcome != Outcome::improved) return;
  for (Kind& other : kinds_) {
    other.work *= 0.9;
    other.wins *= 0.9;
  }
  kind.wins += 1;
  failures_ = 0;
  credit_ = std::max(credit_, kShareOnSuccess * double(work));
}

// Declarations that are close often belong to one row of a matrix, or to one period.
void Neighbourhoods::measure_by_index(int centre) {
  const int other = decisions_[pick(decisions_.size())];
  for (int x : decisions_) distances_[x] = std::min(std::abs(x - centre), std::abs(x - other));
}

// The distance is the order in which a walk that spreads at random reaches each variable.
void Neighbourhoods::measure_by_constraints(int centre) {
  std::vector<int> reached{centre};
  distances_[centre] = 0;
  for (std::size_t step = 0; step < 4 * distances_.size(); ++step) {
    const int x = reached[pick(reached.size())];
    const int edges = x < graph_.variables() ? graph_.degree(x) : 0;
    if (!edges && propagators_of_[x].empty()) continue;
    const int way = pick(edges + propagators_of_[x].size());
    const auto& scope =
        way < edges ? reached : store_.propagator(propagators_of_[x][way - edges]).scope;
    const int y = way < edges ? graph_.arcs(x)[way].to : scope[pick(scope.size())];
    if (distances_[y] < kFar) continue;
    distances_[y] = double(reached.size());
    reached.push_back(y);
  }
  store_.spend(16 * distances_.size());
}

// The same bin or colour, or nearly the same time. What links wide intervals is as far as they are.
void Neighbourhoods::measure_by_value(int centre) {
  for (int tries = 0; tries < 20 && !is_wide(centre); ++tries)
    centre = decisions_[pick(decisions_.size())];
  const Value one = best_[centre],
              other = best_[is_wide(centre) ? centre : decisions_[pick(decisions_.size())]];
  for (int x : decisions_)
    if (is_wide(x) == is_wide(centre))
      distances_[x] = double(std::min(std::abs(best_[x] - one), std::abs(best_[x] - other)));
  for (int x : decisions_) {
    if (is_wide(x) || !is_wide(centre) || propagators_of_[x].size() != 1) continue;
    double farthest = -1;
    const auto& scope = store_.propagator(propagators_of_[x][0]).scope;
    for (int y : std::span(scope).first(std::min<std::size_t>(scope.size(), 4)))
      if (is_wide(y)) farthest = std::max(farthest, distances_[y]);
    if (farthest >= 0) distances_[x] = farthest;
  }
}

// A few tasks move to a random time in their windows, and so to another place in the order.
void Neighbourhoods::shuffle_schedule() {
  order_ = times_;
  for (int x : order_) {
    const Value best = store_.is_listed(x) ? store_.list(x)[int(best_[x])] : best_[x];
    distances_[x] = double(std::min(best, store_.max(x)));
  }
  for (int moves = pick(std::size_t{2} << pick(6)); moves > 0; --moves) {
    const int x = order_[pick(order_.size())];
    const double range = double(store_.max(x) - store_.min(x));
    distances_[x] = double(store_.min(x)) + range * pick(1000) / 1000;
  }
  std::ranges::stable_sort(order_, {}, [&](int x) { return distances_[x]; });
  store_.spend(16 * order_.size());
}

std::size_t Neighbourhoods::count_open() {
  store_.spend(order_.size() - next_);
  return std::ranges::count_if(std::span(order_).subspan(next_),
                               [&](int x) { return is_open(store_, x); });
}

std::optional<Choice> Neighbourhoods::keep_more() {
  for (; is_keeping(); ++next_) {
    const int x = order_[next_];
    if (kind_->nearness == Nearness::schedule && is_open(store_, x)) return least_value(store_, x);
    const Value best = best_[x];
    const bool is_listed = store_.is_listed(x);
    if (!is_open(store_, x) ||
        !(is_listed ? store_.domains().contains(x, int(best)) : store_.contains(x, best)))
      continue;
    if (next_ >= next_count_) {
      const std::size_t open = count_open();
      if (open <= most_open_) break;
      next_count_ = next_ + 1 + (open - most_open_) / 16;
    }
    if (is_listed || best < store_.max(x)) return Choice{best, x, true};
    return Choice{best - 1, x, false};
  }
  next_ = order_.size();
  return {};
}

}  // namespace maxrpc
