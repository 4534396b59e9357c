#include "search/neighbourhoods.hpp"

namespace maxrpc {
namespace {

constexpr double kFar = 1e30;

}  // namespace

Neighbourhoods::Neighbourhoods(Node& node, const Guidance& guidance)
    : node_(node),
      store_(node.store),
      parameters_(node.parameters.neighbourhoods),
      random_(node.parameters.seed),
      times_(guidance.times),
      is_wide_(store_.variables()),
      is_time_(store_.variables()),
      propagators_of_(store_.variables()),
      distances_(store_.variables()),
      credit_(parameters_.first_credit) {
  const std::vector<char> is_decision = guidance.decision_flags(store_.variables());
  for (int x = 0; x < store_.variables(); ++x) {
    is_wide_[x] =
        !store_.is_listed(x) && store_.max(x) - store_.min(x) > parameters_.most_narrow_range;
    if (is_decision[x] && is_open(store_, x)) decisions_.push_back(x);
  }
  for (int x : times_) is_time_[x] = true;
  for (int p = 0; p < store_.enforcing(); ++p)
    for (int x : store_.propagator(p).scope) propagators_of_[x].push_back(p);
  if (!decisions_.empty()) add_kinds();
}

void Neighbourhoods::add_kinds() {
  using enum Nearness;
  const std::size_t wide = std::ranges::count_if(decisions_, [&](int x) { return is_wide(x); });
  const bool has_narrow = wide<decisions_.size(), has_many_wide = 8 * wide> decisions_.size();
  const double open = parameters_.first_freed;
  if (!times_.empty()) kinds_.push_back({schedule, true, false, open});
  if (has_narrow) {
    kinds_.push_back({none, false, true, 1});
    kinds_.push_back({constraints, false, true, open});
  }
  for (Nearness nearness : {none, index, constraints, value}) {
    if (has_narrow) kinds_.push_back({nearness, false, false, open});
    if (has_many_wide) kinds_.push_back({nearness, true, false, open});
  }
  kinds_.push_back({lp, !has_narrow, false, open});
  for (Nearness nearness : {lp, constraints})
    kinds_.push_back({nearness, !has_narrow, false, open, true});
}

void Neighbourhoods::note_solution(std::span<const Value> values) {
  if (best_.empty()) reckoned_at_ = node_.clock.work();
  best_.assign(values.begin(), values.end());
}

bool Neighbourhoods::enter_if_due(std::span<const double> lp_values) {
  if (best_.empty() || kinds_.empty()) return false;
  const std::uint64_t work = node_.clock.work();
  credit_ += parameters_.share * double(work - std::exchange(reckoned_at_, work));
  if (credit_ <= 0) return false;
  ++node_.statistics.neighbourhoods;
  kind_ = &*std::ranges::min_element(kinds_, {}, [&](const Kind& k) {
    const bool needs_the_lp = k.is_led || k.nearness == Nearness::lp;
    return needs_the_lp && lp_values.empty() ? kFar : k.work / (1 + k.wins);
  });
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
  if (kind_->nearness == Nearness::lp) measure_by_the_lp(lp_values);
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

void Neighbourhoods::leave(Outcome outcome) {
  const std::uint64_t work = node_.clock.work();
  const double spent = double(work - std::exchange(reckoned_at_, work));
  Kind& kind = *std::exchange(kind_, nullptr);
  kind.work += spent;
  credit_ -= spent;
  order_.clear();
  kept_depth_ = 0;
  ++failures_;
  if (outcome == Outcome::exhausted) kind.open = std::min(1.0, kind.open * parameters_.adjustment);
  if (outcome == Outcome::cut_short) kind.open = std::max(1e-3, kind.open / parameters_.adjustment);
  if (kind.is_greedy) kind.open = std::min(kind.open, 0.5);
  if (outcome != Outcome::improved) return;
  for (Kind& other : kinds_) {
    other.work *= 0.9;
    other.wins *= 0.9;
  }
  ++node_.statistics.neighbourhood_improvements;
  kind.wins += 1;
  failures_ = 0;
  credit_ = std::max(credit_, parameters_.share_on_success * double(work));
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
    const int edges = x < node_.graph.variables() ? node_.graph.degree(x) : 0;
    if (!edges && propagators_of_[x].empty()) continue;
    const int way = pick(edges + propagators_of_[x].size());
    const auto& scope =
        way < edges ? reached : store_.propagator(propagators_of_[x][way - edges]).scope;
    const int y = way < edges ? node_.graph.arcs(x)[way].to : scope[pick(scope.size())];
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

// As in RINS, the variables on which the LP and the best solution differ are the last to be kept.
void Neighbourhoods::measure_by_the_lp(std::span<const double> values) {
  for (int x : decisions_) {
    const Value best = store_.is_listed(x) ? store_.list(x)[int(best_[x])] : best_[x];
    distances_[x] = (std::abs(values[x] - double(best)) < 0.01) + pick(1000) / 800.0;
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
  if (!is_keeping()) return {};
  kept_depth_ = node_.depth();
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

Choice Neighbourhoods::adapt(Choice usual) {
  if (starts_early_ && is_time_[usual.variable])
    return least_value(store_, earliest_open(store_, times_));
  return kind_->is_greedy ? cheapest(usual) : usual;
}

// The choice on the same variable that raises the cost least.
Choice Neighbourhoods::cheapest(Choice usual) {
  const int x = usual.variable;
  std::vector<Choice> choices{usual};
  if (!store_.is_listed(x))
    choices.push_back(usual.opposite());
  else if (store_.domains().size(x) <= parameters_.most_values_to_compare)
    store_.domains().each(x, [&](int a) {
      if (a != usual.value) choices.push_back({a, x, true});
    });
  if (choices.size() == 1) return usual;
  const Value floor = node_.objective.least_cost(store_);
  Value least = kInfinity;
  for (Choice choice : choices) {
    const Value cost = node_.try_out(choice, false).value_or(kInfinity);
    if (cost < least) std::tie(least, usual) = std::pair(cost, choice);
    if (least <= floor) break;
  }
  return usual;
}

}  // namespace maxrpc
