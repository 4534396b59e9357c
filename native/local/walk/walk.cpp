#include "local/walk/walk.hpp"

#include "basics/assertion.hpp"

namespace maxrpc::local {
namespace {

// With the cost. A weight starts at so many usual changes of that, and stays above so many times
// the temperature. It grows in each period that it ends violated, and all shrink in one that has
// met a solution.
constexpr double kFirstWeight = 2, kLeastWeight = 2, kWeightGrowth = 1.02, kShrinkage = 0.99;
// Violations may wander from one constraint to the next, so after many periods that have met no
// solution all weights grow.
constexpr std::size_t kMostPeriodsAstray = 10;
constexpr double kGrowthOfAll = 1.05;
// Without the cost. Weights start at one.
constexpr double kCoolTemperature = 0.15, kWeightStep = 0.2, kSlowShrinkage = 0.999;
// Weights that grow before each violation has had some tries are only noise.
constexpr std::size_t kMovesInAPeriod = 100, kMovesForAViolation = 10, kPeriodsToShareOut = 8;
constexpr Value kMostRepairs = 31;
constexpr double kRewardForAFlatMove = 0.02;
constexpr std::uint64_t kMostWorkToMeasure = 500'000;

}  // namespace

Walk::Walk(const Terms& terms, const Formulation& model, std::span<const Family> families,
           Assignment first, std::span<const std::vector<Value>> counterexamples, Random& random,
           Clock& clock)
    : terms_(terms),
      model_(model),
      random_(random),
      clock_(clock),
      orderings_(terms, model, families, first, counterexamples, random, clock),
      state_(terms, model, orderings_.violations(), std::move(first)),
      moves_(state_, families, orderings_, random),
      weights_(state_, int(orderings_.violations().size())),
      best_(state_) {
  if (model.bound >= 0) demand_less_than(kInfinity);
  moves_.deal();
  commit();
  note_the_state();
}

// A walk that is cooling goes there only for its next round.
void Walk::note_solution(std::span<const Value> values, Value cost) {
  if (cost >= best_.cost()) return;
  best_.take(values, cost);
  has_improved_ = false;
  demand_less_than(cost);
  if (!heeds_the_cost_) go_to(values);
}

bool Walk::run(std::uint64_t work) {
  const std::size_t fewest_before = fewest_violated_;
  for (const std::uint64_t end = clock_.work() + work; clock_.work() < end;) {
    if ((has_improved_ && model_.cost < 0) || model_.decisions.empty()) break;
    if (cooling_.is_round_over() || heeds_the_cost_ != can_heed_the_cost()) start_a_round();
    try_a_move();
    if (!--moves_left_) adapt();
  }
  return fewest_violated_ < fewest_before && !best_.exists();
}

void Walk::start_a_round() {
  const bool is_new_to_the_cost = !std::exchange(heeds_the_cost_, can_heed_the_cost());
  if (heeds_the_cost_) go_to(best_.values());
  if (heeds_the_cost_ && is_new_to_the_cost) cooling_ = {};
  if (cooling_.wants_changes()) measure_some_moves();
  cooling_.start_a_round();
  weights_.reset(heeds_the_cost_ ? kFirstWeight * cooling_.usual_change() : 1);
  adapt();
}

void Walk::measure_some_moves() {
  std::vector<double> changes;
  const Value cost = state_.cost();
  const std::uint64_t end = clock_.work() + kMostWorkToMeasure;
  const std::size_t most = std::min<std::size_t>(5000, 40 * model_.decisions.size());
  for (std::size_t tries = 0; tries < most && (tries < 32 || clock_.work() < end); ++tries) {
    if (moves_.make_one_of_any_kind()) {
      weights_.sample_a_move();
      if (state_.cost() != cost) changes.push_back(std::abs(double(state_.cost() - cost)));
      state_.undo();
    }
    clock_.spend(moves_.note_outcome(0));
  }
  weights_.settle_the_units();
  cooling_.note_changes(std::move(changes));
}

void Walk::try_a_move() {
  const Value cost = state_.cost();
  const auto change_of_energy = [&] {
    return (heeds_the_cost_ ? double(state_.cost() - cost) : 0) + weights_.change();
  };
  double reward = 0;
  if (moves_.make_one()) {
    const double allowed = -temperature_ * std::log(1 - random_.fraction());
    double change = change_of_energy();
    if (change > allowed && moves_.wants_repairs())
      for (Value left = random_.scale(kMostRepairs); left-- && change > allowed && moves_.repair();)
        change = change_of_energy();
    if (change > allowed) {
      state_.undo();
    } else {
      reward = kRewardForAFlatMove +
               std::min(1.0, std::abs(change) / (heeds_the_cost_ ? temperature_ : 1));
      commit();
      note_the_state();
    }
  }
  const std::uint64_t work = moves_.note_outcome(reward);
  cooling_.note_work(double(work));
  clock_.spend(work);
}

void Walk::adapt() {
  MAXRPC_ASSERT(periods_ % kPeriodsToShareOut || is_evaluated_aright());
  if (heeds_the_cost_) {
    moves_left_ = (kMovesInAPeriod + model_.decisions.size()) / 2;
    temperature_ = cooling_.temperature();
    weights_.raise_the_violated(kWeightGrowth, 0);
    periods_astray_ = std::exchange(has_been_feasible_, false) ? 0 : periods_astray_ + 1;
    if (!periods_astray_) clock_.spend(weights_.lower_all(kShrinkage, kLeastWeight * temperature_));
    if (periods_astray_ > kMostPeriodsAstray) weights_.raise_all(kGrowthOfAll);
  } else {
    moves_left_ = kMovesInAPeriod + kMovesForAViolation * state_.evaluation.violated().size();
    temperature_ = kCoolTemperature;
    weights_.raise_the_violated(1, kWeightStep);
    clock_.spend(weights_.lower_all(kSlowShrinkage, 1));
  }
  clock_.spend(state_.evaluation.violated().size() / 4);
  if (!model_.tasks.empty()) take_times_as_priorities();
  if (++periods_ % kPeriodsToShareOut == 0) moves_.share_out_the_work();
}

void Walk::go_to(std::span<const Value> values) {
  for (int x : model_.decisions) state_.assignment.set(x, values[x]);
  state_.force();
  commit();
  note_the_state();
  clock_.spend(state_.evaluation.take_work() + model_.decisions.size());
}

// That gives the same schedule, in which a small change of a priority is again a small move.
void Walk::take_times_as_priorities() {
  for (int x = model_.first_priority(); int task : model_.tasks)
    state_.assignment.set(x++, state_.value_of(task));
  state_.force();
  commit();
  note_the_state();
}

void Walk::demand_less_than(Value cost) {
  state_.assignment.set(model_.bound, state_.bounds_of(model_.bound).nearest(cost - 1));
  const Value most = state_.assignment[model_.bound];
  state_.assignment.allow(model_.bound, {{most, most}});
  state_.force();
  commit();
}

void Walk::commit() {
  best_.note_changes();
  state_.commit();
}

void Walk::note_the_state() {
  fewest_violated_ = std::min(fewest_violated_, state_.evaluation.violated().size());
  if (!state_.evaluation.violated().empty()) return;
  has_been_feasible_ = true;
  if (state_.cost() >= best_.cost()) return;
  best_.take_the_state();
  has_improved_ = true;
  if (model_.is_a_bottleneck) demand_less_than(best_.cost());
}

std::optional<std::vector<Value>> Walk::sorted_solution() {
  Assignment& values = state_.assignment;
  for (int x : model_.decisions) values.set(x, best()[x]);
  if (model_.bound >= 0) values.set(model_.bound, state_.bounds_of(model_.bound).high);
  orderings_.break_the_symmetries(values);
  if (!state_.is_draft_within_bounds()) {
    values.drop_the_draft();
    return {};
  }
  state_.force();
  std::vector<Value> solution(values.values().begin(), values.values().end());
  for (int x : model_.pushed) solution[x] = state_.value_of(x);
  const auto is_violated = [&](int v) { return state_.evaluation.violation(v) > 0; };
  const bool holds = state_.cost() == best_.cost() &&
                     std::ranges::none_of(state_.evaluation.violated(), is_violated) &&
                     std::ranges::none_of(state_.evaluation.touched(), is_violated);
  state_.undo();
  clock_.spend(state_.evaluation.take_work() + 4 * solution.size());
  return holds ? std::optional(std::move(solution)) : std::nullopt;
}

// For the audit: all the steps and their undoing have come to what a fresh start does.
bool Walk::is_evaluated_aright() const {
  const State fresh(terms_, model_, orderings_.violations(), state_.assignment);
  const auto agrees = [&](Term t) {
    const Value value = state_.evaluation.value_of(t);
    return value == fresh.evaluation.value_of(t) && terms_.bounds(t).has(value);
  };
  return std::ranges::all_of(orderings_.violations(), agrees) &&
         (model_.cost < 0 || agrees(model_.cost)) &&
         fresh.evaluation.violated().size() == state_.evaluation.violated().size();
}

}  // namespace maxrpc::local
