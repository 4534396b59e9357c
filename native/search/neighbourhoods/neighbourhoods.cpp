#include "search/neighbourhoods/neighbourhoods.hpp"

#include <cmath>

namespace maxrpc {

Neighbourhoods::Neighbourhoods(Node& node, const Guidance& guidance)
    : node_(node),
      store_(node.store),
      parameters_(node.parameters.neighbourhoods),
      times_(guidance.times),
      random_(node.parameters.seed),
      distances_(node, guidance, random_),
      keeping_(store_),
      is_time_(store_.variables()),
      credit_(parameters_.first_credit) {
  for (int x : times_) is_time_[x] = true;
}

void Neighbourhoods::add_kinds() {
  using enum Nearness;
  const auto all = distances_.decisions();
  const std::size_t wide = std::ranges::count_if(all, [&](int x) { return distances_.is_wide(x); });
  const bool has_narrow = wide < all.size();
  const bool has_many_wide = 8 * wide > all.size();
  const double open = parameters_.first_freed;
  if (costs_) kinds_.push_back({pairs, false, false, open});
  if (costs_ && costs_->is_all()) return;
  cost_terms_ = cost_terms(node_);
  if (!cost_terms_.empty()) kinds_.push_back({cost, !has_narrow, false, open});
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
  if (best_.empty() || distances_.decisions().empty()) return false;
  const std::uint64_t work = node_.clock.work();
  credit_ += parameters_.share * double(work - std::exchange(reckoned_at_, work));
  if (credit_ <= 0) return false;
  ++node_.statistics.neighbourhoods;
  if (kinds_.empty()) add_kinds();
  kind_ = &*std::ranges::min_element(kinds_, {}, [&](const Kind& k) {
    const bool needs_the_lp = k.is_led || k.nearness == Nearness::lp;
    return needs_the_lp && lp_values.empty() ? HUGE_VAL : k.work / (1 + k.wins);
  });
  starts_early_ = kind_->is_greedy || pick(2);
  distances_.measure(kind_->nearness,
                     {best_, lp_values, cost_terms_, costs_ ? &costs_->tables() : nullptr});
  choose_what_to_keep();
  choose_terms_to_lower();
  return true;
}

void Neighbourhoods::choose_what_to_keep() {
  const bool is_a_schedule = kind_->nearness == Nearness::schedule;
  std::vector<int> order;
  std::span<const int> variables = is_a_schedule ? times_ : distances_.decisions();
  if (wants_the_cost_network()) variables = costs_->tables().variables;
  for (int x : variables) {
    if (!is_open(store_, x) || (distances_.is_wide(x) && !kind_->keeps_wide)) continue;
    order.push_back(x);
    std::swap(order.back(), order[pick(order.size())]);
  }
  std::ranges::stable_sort(order, std::greater{}, [&](int x) { return distances_[x]; });
  store_.spend(16 * order.size());
  if (is_a_schedule)
    tasks_ = std::move(order);
  else
    keeping_.start(std::move(order), best_, kind_->open);
}

// The values of the best solution lead to one that is barely better. Asking for less of each term,
// the heaviest first, may gain much more.
void Neighbourhoods::choose_terms_to_lower() {
  const bool lowers =
      !kind_->is_greedy && !kind_->is_led && pick(100) < 100 * parameters_.share_that_lower_terms;
  store_.set(terms_to_lower_, lowers ? cost_terms_.size() : 0);
  if (!lowers) return;
  for (std::size_t t = 1; t < cost_terms_.size(); ++t)
    std::swap(cost_terms_[t], cost_terms_[pick(t + 1)]);
  std::ranges::stable_sort(cost_terms_, {}, [](CostTerm own) { return std::ilogb(own.factor); });
  store_.spend(16 * cost_terms_.size());
}

void Neighbourhoods::leave(Outcome outcome) {
  const std::uint64_t work = node_.clock.work();
  const double spent = double(work - std::exchange(reckoned_at_, work));
  Kind& kind = *std::exchange(kind_, nullptr);
  kind.work += spent;
  credit_ -= spent;
  keeping_.stop();
  tasks_.clear();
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

std::span<const Choice> Neighbourhoods::next_decisions() {
  if (!keeping_.is_over() || !tasks_.empty()) kept_depth_ = node_.depth();
  if (const auto kept = keeping_.next(); !kept.empty()) return kept;
  std::optional<Choice> next = start_the_next_task();
  if (!next) next = lower_the_next_term();
  if (!next) return {};
  decision_ = *next;
  return {&decision_, 1};
}

void Neighbourhoods::note_batch(bool holds) {
  kept_depth_ = node_.depth();
  if (!holds) keeping_.note_failed_batch();
}

std::optional<Choice> Neighbourhoods::start_the_next_task() {
  for (; !tasks_.empty(); tasks_.pop_back())
    if (is_open(store_, tasks_.back())) return least_value(store_, tasks_.back());
  return {};
}

// To the better half of its range.
std::optional<Choice> Neighbourhoods::lower_the_next_term() {
  while (terms_to_lower_) {
    store_.set(terms_to_lower_, terms_to_lower_ - 1);
    const auto [x, factor] = cost_terms_[terms_to_lower_];
    const Value min = store_.min(x), max = store_.max(x);
    if (min < max) return Choice{min + (max - min) / 2, x, factor > 0, store_.is_listed(x)};
  }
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
