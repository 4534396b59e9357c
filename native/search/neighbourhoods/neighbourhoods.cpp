#include "search/neighbourhoods/neighbourhoods.hpp"

#include <cmath>

namespace maxrpc {

Neighbourhoods::Neighbourhoods(Node& node, const Guidance& guidance)
    : node_(node),
      store_(node.store),
      parameters_(node.parameters.neighbourhoods),
      around_(node, guidance),
      keeping_(store_),
      is_time_(store_.variables()),
      credit_(parameters_.first_credit) {
  for (int x : guidance.times) is_time_[x] = true;
}

// A model of costs alone has only those of its network.
void Neighbourhoods::add_kinds() {
  const bool is_all_costs = around_.costs && around_.costs->is_all();
  if (!is_all_costs) around_.cost_terms = cost_terms(node_);
  NeighbourhoodList all;
  for (const auto& [turn, make] : neighbourhood_makers()) make(around_, all);
  for (std::unique_ptr<Neighbourhood>& own : all) {
    const double open = own->traits.frees_all_at_first ? 1 : parameters_.first_freed;
    if (!is_all_costs || own->traits.follows_the_cost_network)
      kinds_.push_back({std::move(own), open});
  }
}

void Neighbourhoods::note_solution(std::span<const Value> values) {
  if (around_.best.empty()) reckoned_at_ = node_.clock.work();
  around_.best.assign(values.begin(), values.end());
}

bool Neighbourhoods::enter_if_due(std::span<const double> lp_values) {
  if (around_.best.empty() || around_.decisions.empty()) return false;
  const std::uint64_t work = node_.clock.work();
  credit_ += parameters_.share * double(work - std::exchange(reckoned_at_, work));
  if (credit_ <= 0) return false;
  ++node_.statistics.neighbourhoods;
  if (kinds_.empty()) add_kinds();
  kind_ = &*std::ranges::min_element(kinds_, {}, [&](const Kind& k) {
    const bool is_out = k.neighbourhood->traits.needs_the_lp && lp_values.empty();
    return is_out ? HUGE_VAL : k.work / (1 + k.wins);
  });
  starts_early_ = traits().is_greedy || around_.pick(2);
  around_.lp_values = lp_values;
  Plan plan = kind_->neighbourhood->plan(around_, kind_->open);
  if (!plan.distances.empty()) choose_what_to_keep(plan);
  precedences_ = std::move(plan.precedences);
  tasks_ = std::move(plan.tasks);
  choose_terms_to_lower();
  return true;
}

void Neighbourhoods::choose_what_to_keep(const Plan& plan) {
  std::vector<int> order;
  const bool keeps_times = plan.precedences.empty();
  for (int x : plan.variables.empty() ? around_.decisions : plan.variables) {
    if (!is_open(store_, x) || (around_.is_wide[x] && !traits().keeps_wide) ||
        (is_time_[x] && !keeps_times))
      continue;
    order.push_back(x);
    std::swap(order.back(), order[around_.pick(order.size())]);
  }
  std::ranges::stable_sort(order, std::greater{}, [&](int x) { return plan.distances[x]; });
  store_.spend(16 * order.size());
  keeping_.start(std::move(order), around_.best, kind_->open);
}

// The values of the best solution lead to one that is barely better. Asking for less of each term,
// the heaviest first, may gain much more.
void Neighbourhoods::choose_terms_to_lower() {
  const bool lowers = !traits().is_greedy && !wants_the_lp() &&
                      around_.pick(100) < 100 * parameters_.share_that_lower_terms;
  store_.set(terms_to_lower_, lowers ? around_.cost_terms.size() : 0);
  if (!lowers) return;
  for (std::size_t t = 1; t < around_.cost_terms.size(); ++t)
    std::swap(around_.cost_terms[t], around_.cost_terms[around_.pick(t + 1)]);
  std::ranges::stable_sort(around_.cost_terms, {},
                           [](CostTerm own) { return std::ilogb(own.factor); });
  store_.spend(16 * around_.cost_terms.size());
}

void Neighbourhoods::leave(Outcome outcome) {
  const std::uint64_t work = node_.clock.work();
  const double spent = double(work - std::exchange(reckoned_at_, work));
  Kind& kind = *std::exchange(kind_, nullptr);
  kind.work += spent;
  credit_ -= spent;
  keeping_.stop();
  precedences_.clear();
  tasks_.clear();
  kept_depth_ = 0;
  ++failures_;
  if (outcome == Outcome::exhausted) kind.open = std::min(1.0, kind.open * parameters_.adjustment);
  if (outcome == Outcome::cut_short) kind.open = std::max(1e-3, kind.open / parameters_.adjustment);
  if (kind.neighbourhood->traits.is_greedy) kind.open = std::min(kind.open, 0.5);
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

std::vector<Precedence> Neighbourhoods::take_precedences() {
  if (!precedences_.empty()) kept_depth_ = node_.depth() + 1;
  return std::exchange(precedences_, {});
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
    const auto [x, factor] = around_.cost_terms[terms_to_lower_];
    const Value min = store_.min(x), max = store_.max(x);
    if (min < max) return Choice{min + (max - min) / 2, x, factor > 0, store_.is_listed(x)};
  }
  return {};
}

Choice Neighbourhoods::adapt(Choice usual) {
  if (starts_early_ && is_time_[usual.variable])
    return least_value(store_, earliest_open(store_, around_.guidance.times));
  return traits().is_greedy ? cheapest(usual) : usual;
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
