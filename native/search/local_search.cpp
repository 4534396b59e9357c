#include "search/local_search.hpp"

namespace maxrpc {

LocalSearch::LocalSearch(Node& node, const Subproblem& subproblem, std::span<const int> costs,
                         const local::StatementReader& read)
    : node_(node),
      store_(node.store),
      subproblem_(subproblem),
      costs_(costs),
      read_(read),
      schedule_(node) {}

bool LocalSearch::lead_if_due() {
  if (is_off_ || !schedule_.is_due()) return false;
  if (solver_) solver_->narrow([&](int x) { return choices_if_changed(x); });
  return leads_ = true;
}

void LocalSearch::note_solution(std::span<const Value> values, bool is_own) {
  const int cost = node_.objective.variable();
  const bool is_local = is_own && (leads_ || has_hinted_);
  if (is_own) schedule_.note_gain(best_.empty() ? 0 : double(best_[cost] - values[cost]), is_local);
  schedule_.note_solution();
  node_.statistics.local_improvements += is_local;
  best_.assign(values.begin(), values.end());
  is_best_unseen_ = true;
}

Path LocalSearch::take_a_turn() {
  const std::uint64_t before = node_.clock.work();
  if (!solver_) set_up();
  Path suggestion;
  if (!is_off_) {
    if (std::exchange(is_best_unseen_, false))
      solver_->note_solution([&](int x) { return value_at(x, best_[x]); },
                             best_[node_.objective.variable()]);
    if (solver_->run(std::uint64_t(node_.parameters.local.work_of_a_turn)))
      schedule_.note_progress();
    if (schedule_.may_suggest())
      for (const auto& [x, value] : solver_->take_the_suggestion())
        suggestion.push_back({cell_of(x, value), x, true});
  }
  is_off_ =
      is_off_ || !solver_->has_decisions() || (!suggestion.empty() && !node_.objective.exists());
  // Otherwise its share and the LP's could add up to more than all.
  const std::uint64_t work = node_.clock.work() - before;
  node_.clock.set_aside(work);
  schedule_.note_turn(work);
  return suggestion;
}

void LocalSearch::set_up() {
  try {
    solver_.emplace(
        read_, [&](const local::Statement& statement) { return ask(statement); },
        [&](int x) { return choices_if_changed(x); }, node_.parameters.most_bytes / 2,
        node_.parameters.seed, node_.clock);
  } catch (const local::TooLarge&) {
    is_off_ = true;
  }
}

// A variable that only the bound on the cost has fixed stays one, so that the best solution can be
// started from.
local::Question LocalSearch::ask(const local::Statement& statement) {
  domains_ = statement.domains;
  require(int(domains_.size()) <= store_.variables(), "a statement of another model");
  known_.assign(domains_.size(), {1, -1});
  local::Question question;
  for (int x = 0; x < int(domains_.size()); ++x)
    if (const Value cell = least_value(store_, x).value;
        !is_open(store_, x) && (best_.empty() || best_[x] == cell))
      question.fixed.emplace_back(x, value_at(x, cell));
  const auto rank_of = [&](int x) { return int(std::ranges::find(costs_, x) - costs_.begin()); };
  for (const Restriction& own : subproblem_.restrictions)
    if (own.variable < int(domains_.size()))
      question.restricted.emplace_back(own.variable, values_of(own));
    else if (rank_of(own.variable) < int(statement.costs.size()))
      question.restricted_costs.emplace_back(rank_of(own.variable), values_of(own));
  if (node_.objective.exists()) question.rank = rank_of(node_.objective.variable());
  require(question.rank < int(statement.costs.size()), "a statement of another model");
  return question;
}

local::Set LocalSearch::values_of(const Restriction& restriction) const {
  local::Set ranges;
  for (const auto& [low, high] : restriction.runs) ranges.push_back({low, high});
  for (int w = 0; w < int(restriction.positions.size()); ++w)
    for (int a : Members{restriction.positions[w], w})
      ranges.push_back({value_at(restriction.variable, a), value_at(restriction.variable, a)});
  return local::united(std::move(ranges));
}

local::Set LocalSearch::choices_if_changed(int x) {
  const bool is_listed = store_.is_listed(x);
  const std::pair<Value, Value> now = is_listed
                                          ? std::pair<Value, Value>(store_.domains().size(x), 0)
                                          : std::pair(store_.min(x), store_.max(x));
  store_.spend(1);
  if (std::exchange(known_[x], now) == now) return {};
  if (!is_listed) return local::clipped(domains_[x]->set, {now.first, now.second});
  std::vector<Value> values;
  store_.domains().each(x, [&](int a) { values.push_back(value_at(x, a)); });
  store_.spend(2 * values.size());
  return local::set_of(values);
}

// A cell is a position if its variable is listed, and otherwise a value.
Value LocalSearch::value_at(int x, Value cell) const {
  if (!store_.is_listed(x)) return cell;
  const local::Domain& domain = *domains_[x];
  return domain.by_position.empty() ? domain.set[0].low + cell : domain.by_position[cell];
}

Value LocalSearch::cell_of(int x, Value value) const {
  if (!store_.is_listed(x)) return value;
  const local::Domain& domain = *domains_[x];
  if (domain.by_position.empty())
    return std::min<Value>(value - domain.set[0].low, store_.list(x).size() - 1);
  // A value may be there twice.
  int cell = 0;
  store_.domains().each(x, [&](int a) { cell = domain.by_position[a] == value ? a : cell; });
  return cell;
}

}  // namespace maxrpc
