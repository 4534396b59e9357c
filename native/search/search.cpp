#include "search/search.hpp"

#include <cmath>

namespace maxrpc {

namespace {

// A network of edges alone has no use for one, and one of costs alone has its own bound.
std::optional<LpSearch> lp_search_for(Node& node, const Guidance& guidance,
                                      LpSolverMaker make_solver) {
  if (const int p = cost_network_for(node.store, guidance, node.objective.variable());
      p >= 0 && has_only_costs(node.store, guidance) &&
      !static_cast<CostNetwork&>(node.store.propagator(p)).tables.has_edges)
    return {};
  if (!make_solver || node.parameters.plain || !node.store.enforcing()) return {};
  return std::optional<LpSearch>(std::in_place, node, std::move(make_solver));
}

}  // namespace

Search::Search(Node& node, Guidance guidance, LpSolverMaker make_lp_solver,
               local::StatementReader read_statement)
    : node_(node),
      guidance_(std::move(guidance)),
      read_statement_(std::move(read_statement)),
      lp_(lp_search_for(node, guidance_, std::move(make_lp_solver))),
      assumptions_(node),
      branch_(node),
      brancher_(node, guidance_),
      hints_(node.store),
      symmetry_(node),
      // What symmetry refutes has no reason, and would not hold for tightened relations.
      restarts_(node, !symmetry_.exists()),
      learner_(node, restarts_),
      enumeration_(node, brancher_.candidates(), guidance_.shown) {
  node.on_conflict = [this](std::size_t trail_start) {
    if (!learner_.is_on()) brancher_.note_conflict(trail_start);
    if (follows_the_costs_) costs_->note_conflict();
  };
  if (node.parameters.adaptive && !node.parameters.plain)
    inprocessing_.emplace(node, !symmetry_.exists());
}

void Search::enter(Subproblem subproblem) {
  leave();
  subproblem_ = std::move(subproblem);
  node_.objective.start(subproblem_.objective, kInfinity, false);
  aim_.emplace(node_);
  shaving_.emplace(node_);
  if (optimises() && !node_.parameters.plain) neighbourhoods_.emplace(node_, guidance_);
  branch_.start(subproblem_);
  restarts_.start(subproblem_.restarts && !node_.parameters.plain);
  brancher_.note_subproblem();
  if (!restarts_.is_on()) brancher_.note_last_run();

  node_.statistics.turn_to("root");
  if (!node_.depth()) {
    node_.push();
    node_.store.wake_all();
    failed_ = !node_.propagate(true);
  }
  if (!failed_ && lp_) lp_->note_subproblem();
  node_.objective.start(subproblem_.objective, subproblem_.most_cost, subproblem_.path.empty());
  if (!failed_ && !subproblem_.is_the_model()) failed_ = !restrict_the_root();
  if (!failed_ && restarts_.is_on()) failed_ = !shaving_->start();
  if (const int network = cost_network_for(node_.store, guidance_, subproblem_.objective);
      !failed_ && network >= 0 && !node_.parameters.plain) {
    failed_ = !costs_.emplace(node_, branch_, network, guidance_).work_at_the_top();
    follows_the_costs_ = true;
    neighbourhoods_->use(*costs_);
    if (!failed_ && restarts_.is_on() && costs_->is_all()) costs_->anneal_if_due();
  }
  if (read_statement_ && restarts_.is_on() && subproblem_.path.empty() &&
      subproblem_.avoided.empty() && !(costs_ && costs_->is_all()))
    local_.emplace(node_, subproblem_, guidance_.costs, read_statement_);
  if (!failed_ && lp_) failed_ = !lp_->work_at_the_root();
  if (!failed_ && lp_ && restarts_.is_on()) lp_->lead_if_due();
  learner_.switch_to(restarts_.learns());
  name_the_strategy();
  if (!failed_ && !is_led_by_the_lp()) walk_if_due();
}

// Goes back to the model's root, or above that if it has to be propagated afresh.
void Search::leave() {
  const bool is_conditional = node_.root_level() > History::kFirstLevel;
  node_.pop_to(is_root_spent() && !is_conditional ? 0 : History::kFirstLevel);
  learner_.switch_to(false);
  node_.store.history().root_level = History::kFirstLevel;
  if (is_conditional) node_.nogoods.forget_conditional();
  node_.avoid({});
  if (lp_) lp_->end_run();
  neighbourhoods_.reset();
  costs_.reset();
  local_.reset();
  assumptions_.start({});
  brancher_.phases().note_question();
  failed_ = is_a_query_ = follows_the_costs_ = has_lost_solutions_ = false;
}

// On a level of its own, which is the root from now on.
bool Search::restrict_the_root() {
  node_.push();
  node_.store.history().root_level = node_.depth();
  for (const Restriction& own : subproblem_.restrictions) {
    if (!own.apply(node_.store)) return false;
    for (std::size_t r = 1; r < own.runs.size(); ++r)
      if (!node_.nogoods.forbid(own.variable, own.runs[r - 1].second + 1, own.runs[r].first - 1))
        return false;
  }
  const auto apply = [&](Choice choice) { return choice.apply(node_.store); };
  return std::ranges::all_of(subproblem_.path, apply) && node_.avoid(subproblem_.avoided) &&
         node_.propagate(true);
}

void Search::assume(std::vector<Restriction> assumptions) {
  if (is_root_spent()) enter(subproblem_);
  failed_ = is_root_spent();
  if (costs_) costs_->note_query();
  local_.reset();
  node_.pop_to(node_.root_level());
  learner_.switch_to(false);
  if (lp_) lp_->end_run();
  branch_.clear();
  enumeration_.start_afresh();
  brancher_.phases().note_question();
  assumptions_.start(std::move(assumptions));
  is_a_query_ = true;
  // Only a run that learns can tell which assumptions are to blame.
  restarts_.start(!node_.parameters.plain, assumptions_.exist());
  if (failed_) return;
  node_.nogoods.reduce_if_due();
  failed_ = lp_ && !lp_->work_at_the_root();
  if (!failed_) start_run();
}

bool Search::run(Quota quota) {
  const double pause_at = Clock::now() + quota.seconds;
  const bool only_counts = !quota.solutions && !node_.objective.exists();
  const std::uint64_t rows_before = enumeration_.rows_made();
  const auto has_enough = [&] {
    return quota.solutions && enumeration_.rows_made() - rows_before >= quota.solutions;
  };
  node_limit_ = quota.nodes;
  while (!assumptions_.core()) {
    if (failed_) {
      if (!recover()) assumptions_.blame_the_level();
      if (assumptions_.core()) break;
      // Unwinding a deep branch may take seconds.
      if (failed_ && !node_.is_root() && node_.clock.last_reading() >= pause_at) return false;
      continue;
    }
    if (is_run_over()) {
      restart();
      continue;
    }
    if (assumptions_.are_due()) {
      failed_ = !assumptions_.make();
      if (!failed_ && costs_ && !node_.is_root()) failed_ = !costs_->work_at_the_top();
      if (costs_) name_the_strategy();
      continue;
    }
    // Before the choice of variable, so that the timing of a pause cannot change the search.
    const bool has_begun =
        !node_.is_root() || is_walking() || enumeration_.rows_made() > rows_before;
    if (node_.clock.last_reading() >= pause_at && has_begun) return false;
    const bool has_nodes_left = node_.statistics.nodes < quota.nodes;
    if (has_nodes_left && turn_to_the_best_subtree()) continue;
    if (has_nodes_left && (walk() || heed_the_cost_network())) {
      if (has_enough()) return false;
      continue;
    }
    if (is_walking()) return false;
    if (has_nodes_left && (follow_a_hint() || shape_the_neighbourhood())) continue;
    if (has_nodes_left && node_.is_root() && raise_the_bound()) continue;
    if (is_led_by_the_lp() && lp_->is_due()) {
      failed_ = !lp_->solve();
      continue;
    }
    if (has_nodes_left && (split_a_fraction() || follow_the_costs())) continue;
    const Selection active = learner_.is_on() ? brancher_.select_by_analysis() : Selection{};
    const Selection selection = active.variable >= 0 ? active : brancher_.select();
    if (active.variable < 0 && is_leaf(selection, only_counts)) {
      take_solutions(only_counts);
      if (has_enough()) return node_.is_root();
      continue;
    }
    if (!has_nodes_left) return false;
    decide_on(selection);
    if (active.variable < 0) brancher_.note_decision(selection.variable, failed_);
  }
  return true;
}

// What symmetry refutes may be a solution, and its twin may be what another worker has refuted.
Exchange& Search::exchange() {
  return exchange_ ? *exchange_ : exchange_.emplace(node_, !symmetry_.exists());
}

void Search::prune_the_root(double cost_work, double lp_work, double probing_work) {
  MAXRPC_ASSERT(node_.is_root() && !learner_.is_on());
  if (!failed_ && costs_ && cost_work) failed_ = !costs_->prune_the_root(cost_work);
  if (!failed_ && lp_ && lp_work) failed_ = !lp_->work_at_the_root(lp_work);
  if (!failed_ && inprocessing_ && probing_work) failed_ = !inprocessing_->probe_for(probing_work);
}

void Search::prefer(Path hints) {
  for (Choice hint : hints) brancher_.phases().prefer(hint);
  hints_.give(std::move(hints));
}

// Returns whether it has left a subtree, or tried to enter one.
bool Search::turn_to_the_best_subtree() {
  if (!is_best_first()) return false;
  BestFirst& subtrees = costs_->best_first();
  if (subtrees.is_inside()) {
    if (!subtrees.is_time_to_turn()) return false;
    subtrees.leave(false);
  } else if (subtrees.is_over()) {
    failed_ = true;
  } else {
    count_a_node();
    failed_ = !costs_->enter_the_best_subtree();
  }
  return true;
}

// Returns whether local search leads.
bool Search::walk() {
  if (!is_walking()) return false;
  count_a_node();
  if (Path values = local_->take_a_turn(); !values.empty()) {
    ++node_.statistics.local_suggestions;
    const std::uint64_t before = node_.clock.work();
    take_a_suggestion(std::move(values));
    local_->note_check(node_.clock.work() - before);
  }
  return true;
}

// Returns whether it had a suggestion.
bool Search::heed_the_cost_network() {
  if (!costs_ || !costs_->has_a_suggestion() || hints_.are_pending() ||
      node_.depth() != assumptions_.level())
    return false;
  take_a_suggestion(costs_->take_the_suggestion());
  return true;
}

// If it fixes every variable, it takes only one node. Otherwise its values are hints.
void Search::take_a_suggestion(Path values) {
  Path choices = values;
  for (const Choice own : values)
    if (!node_.store.is_listed(own.variable))
      choices.push_back({own.value - 1, own.variable, false});
  if (optimises() && restarts_.is_on() && node_.descend_if_consistent(choices, false)) {
    count_a_node();
    const bool is_a_solution = brancher_.select().variable < 0;
    if (is_a_solution) take_solutions(false);
    node_.pop();
    failed_ = false;
    if (is_a_solution) return;
  }
  hints_.give(std::move(values));
  if (local_) local_->hand_over();
  name_the_strategy();
}

bool Search::follow_the_costs() {
  const std::optional<Choice> choice = follows_the_costs_ ? costs_->next_decision() : std::nullopt;
  if (choice) decide(*choice);
  return choice.has_value();
}

bool Search::follow_a_hint() {
  const std::optional<Choice> hint = hints_.next();
  if (hint) decide(*hint);
  return hint.has_value();
}

// Returns whether it had more decisions of its own.
bool Search::shape_the_neighbourhood() {
  if (!is_in_a_neighbourhood()) return false;
  if (auto precedences = neighbourhoods_->take_precedences(); !precedences.empty()) {
    count_a_node();
    // The level needs a decision, though it is never turned back from.
    branch_.add_open({node_.objective.most_cost(), node_.objective.variable(), true});
    failed_ = !node_.descend_in_order(std::move(precedences));
    return true;
  }
  const std::span<const Choice> next = neighbourhoods_->next_decisions();
  if (next.size() == 1) decide(next[0]);
  if (next.size() > 1) neighbourhoods_->note_batch(decide_together(next));
  return !next.empty();
}

// Returns whether the LP leads, and its solution has a value that is no integer.
bool Search::split_a_fraction() {
  if (!is_led_by_the_lp()) return false;
  const std::optional<Choice> split = lp_->split_a_fraction();
  if (split) decide(*split);
  return split.has_value();
}

void Search::decide_on(Selection selection) {
  const Choice usual = brancher_.choice_for(selection, learner_.is_on());
  if (is_led_by_the_lp()) return decide(lp_->adapt(usual));
  decide(is_in_a_neighbourhood() ? neighbourhoods_->adapt(usual) : usual);
}

void Search::decide(Choice choice) {
  MAXRPC_ASSERT(!failed_ && is_open(node_.store, choice.variable));
  count_a_node();
  branch_.add_open(choice);
  node_.push();
  failed_ = !node_.impose(choice, !node_.parameters.adaptive);
}

// They share a level, so only a restart may take them back. If they fail, none has been made.
bool Search::decide_together(std::span<const Choice> batch) {
  MAXRPC_ASSERT(!failed_ && !learner_.is_on());
  count_a_node();
  for (Choice choice : batch) branch_.add_open(choice);
  const bool holds = node_.descend_if_consistent(batch, !node_.parameters.adaptive);
  if (!holds) branch_.shorten_by(int(batch.size()));
  return holds;
}

void Search::count_a_node() {
  // A vector that doubles holds its items twice for a moment.
  if (2 * node_.store.bytes() + node_.nogoods.bytes() > node_.parameters.most_bytes)
    throw std::bad_alloc();
  Statistics& statistics = node_.statistics;
  ++statistics.nodes;
  statistics.max_depth =
      std::max<std::uint64_t>(statistics.max_depth, 1 + node_.depth() - node_.root_level());
  node_.clock.spend(16);
}

// Whether the solutions below this node can be taken without branching.
bool Search::is_leaf(Selection selection, bool only_counts) const {
  if (selection.variable < 0) return true;
  return !node_.objective.exists() && enumeration_.is_rest_free(selection.variable) &&
         (only_counts || enumeration_.is_rest_few());
}

void Search::take_solutions(bool only_counts) {
  MAXRPC_ASSERT(!lp_ || lp_->admits_the_node());
  failed_ = true;
  hints_.give({});
  if (only_counts)
    enumeration_.count();
  else
    enumeration_.list();
  if (optimises() || (is_a_query_ && restarts_.is_on())) {
    solution_.resize(node_.store.variables());
    for (int x = 0; x < node_.store.variables(); ++x)
      solution_[x] = least_value(node_.store, x).value;
    note_solution(solution_, true);
  }
  if (!optimises() && restarts_.is_on()) {
    // From here on one tree is finished without restarts, so no solution can come twice.
    restarts_.stop();
    learner_.stop(is_a_query_);
    if (lp_) lp_->end_run();
    brancher_.note_last_run();
    name_the_strategy();
  }
}

void Search::note_solution(std::span<const Value> values, bool is_own) {
  if (!node_.parameters.plain) brancher_.phases().note_solution(values);
  if (!optimises()) return;
  has_lost_solutions_ = true;
  node_.objective.note_solution(values[node_.objective.variable()], is_own);
  if (neighbourhoods_) neighbourhoods_->note_solution(values);
  if (costs_) costs_->note_solution(values);
  if (local_) local_->note_solution(values, is_own);
}

// Goes on from a node that has failed. Returns false if there is nothing left.
bool Search::recover() {
  if (is_led_by_the_lp()) lp_->note_failure();
  if (is_best_first() && costs_->best_first().is_at_the_top()) {
    costs_->best_first().leave(true);
    failed_ = false;
  } else if (learner_.is_on() && node_.objective.has_improved())
    failed_ = false;  // There is no conflict to learn from, and a restart is due.
  else if (is_in_a_neighbourhood() && neighbourhoods_->is_exhausted())
    restart();
  else if (is_in_a_neighbourhood() && neighbourhoods_->is_long_overdue(restarts_.conflicts()))
    failed_ = false;  // The rest of its branch is dropped by the restart that is due.
  else
    return learner_.is_on() ? backjump() : backtrack();
  return true;
}

// Turns to the opposite of the latest open decision.
bool Search::backtrack() {
  const std::optional<Branch::Decision> refuted = branch_.take_open();
  if (!refuted) return false;
  const bool with_maxrpc = node_.is_maxrpc_worthwhile(node_.depth() - 1);
  node_.pop();
  if (is_led_by_the_lp()) lp_->note_backtrack(true);
  branch_.add_refuted(refuted->choice, refuted->share, node_.clock.work() - refuted->work);
  has_lost_solutions_ |= !restarts_.is_on() && node_.is_root();
  const bool seeks_a_first_solution = restarts_.is_on() && !assumptions_.exist();
  failed_ = !refuted->choice.opposite().apply(node_.store) ||
            (seeks_a_first_solution && !symmetry_.refute_alike(*refuted, branch_)) ||
            !node_.propagate(with_maxrpc);
  return true;
}

// Learns a nogood, and goes back to where that first tells.
bool Search::backjump() {
  if (node_.is_root()) return false;
  std::optional<Analysis::Learnt> learnt = learner_.analyse(assumptions_.level());
  if (!learnt) return true;
  if (learnt->nogood.facts.empty()) {
    node_.pop_to(node_.root_level());
    return false;
  }
  if (learnt->is_a_core) {
    note_core(std::move(learnt->nogood));
    return true;
  }
  if (exchange_) exchange_->note_nogood(learnt->nogood);
  brancher_.note_analysis(learnt->involved);
  const bool with_maxrpc = node_.is_maxrpc_worthwhile(learnt->level);
  branch_.shorten_by(node_.depth() - learnt->level);
  node_.pop_to(learnt->level);
  if (is_led_by_the_lp()) lp_->note_backtrack(false);
  failed_ = !node_.nogoods.learn(std::move(learnt->nogood), learnt->last_position) ||
            !node_.propagate(with_maxrpc);
  return true;
}

// It is kept as a nogood.
void Search::note_core(Nogood core) {
  assumptions_.blame(core);
  node_.pop_to(node_.root_level());
  core.lbd = int(core.facts.size());
  failed_ = !node_.nogoods.adopt(std::move(core)) || !node_.propagate(true);
}

bool Search::is_run_over() const {
  if (!restarts_.is_on()) return false;
  if (node_.objective.has_improved() || learner_.is_short_of_memory()) return true;
  if (is_walking()) return local_->is_run_over();
  if (is_in_a_neighbourhood()) return restarts_.conflicts() >= neighbourhoods_->most_conflicts();
  if (is_best_first()) return costs_->is_run_over();
  return is_led_by_the_lp() ? lp_->is_run_over() : restarts_.is_run_over();
}

void Search::restart() {
  ++node_.statistics.restarts;
  if (costs_) costs_->best_first().leave(false);
  node_.pop_to(node_.root_level());
  if (assumptions_.exist()) branch_.clear();  // What it has refuted rests on those.
  end_run();
  learner_.reduce_to_fit_memory();
  branch_.note_restart();
  learner_.switch_to(false);
  failed_ = exchange_ && !hear_from_the_others();
  if (!failed_) failed_ = !shaving_->run_if_due();
  if (!failed_ && inprocessing_ && restarts_.is_warm()) failed_ = !inprocessing_->run();
  if (!failed_ && costs_) failed_ = !costs_->work_at_the_top();
  if (!failed_ && lp_) failed_ = !lp_->work_at_the_root();
  if (!failed_) start_run();
}

void Search::end_run() {
  const bool has_improved = node_.objective.has_improved(),
             was_led = is_led_by_the_lp() || is_best_first() || is_walking();
  if (local_) local_->end_run();
  if (lp_) lp_->end_run();
  if (costs_) costs_->end_run();
  if (is_in_a_neighbourhood()) {
    using enum Neighbourhoods::Outcome;
    const auto otherwise = failed_ ? exhausted : cut_short;
    neighbourhoods_->leave(has_improved ? improved : otherwise);
    restarts_.skip_run();
    return;
  }
  const double refuted = branch_.record_nogoods();
  if (was_led) {
    node_.nogoods.reduce_if_due();
    restarts_.skip_run();
    return;
  }
  if (!has_improved && !restarts_.learns())
    brancher_.note_restart(std::log(refuted / double(restarts_.conflicts())));
  learner_.reduce_after_run();
  restarts_.next_run(has_improved);
  learner_.reduce_before_run();
}

// Returns false if the root is refuted.
bool Search::hear_from_the_others() {
  if (!exchange_->listens()) return true;
  if (exchange_->has_a_solution()) note_solution(exchange_->solution(), false);
  return exchange_->catch_up();
}

void Search::start_run() {
  brancher_.phases().rephase_if_due(node_.statistics.learnt_nogoods);
  if (costs_ && optimises()) costs_->anneal_if_due();
  const bool is_hinted = costs_ && costs_->has_a_suggestion();
  if (!is_hinted && walk_if_due()) return;
  const bool is_led = !is_hinted && lp_ && lp_->lead_if_due();
  const bool is_hard =
      restarts_.is_warm() || node_.clock.work() >= node_.parameters.neighbourhoods.warm_up_work;
  const bool is_local =
      !is_hinted && !is_led && neighbourhoods_ && is_hard &&
      neighbourhoods_->enter_if_due(lp_ ? lp_->root_values() : std::span<const double>());
  if (is_local && neighbourhoods_->wants_the_lp()) lp_->lead_in_a_neighbourhood();
  if (costs_ && optimises() && !is_hinted && !is_led && !is_local) costs_->lead_if_due();
  // Learning made the LP's runs no faster.
  learner_.switch_to(restarts_.learns() && !is_local && !is_best_first() &&
                     (!is_led || restarts_.always_learns()));
  follows_the_costs_ = costs_ && !is_led_by_the_lp() &&
                       (is_best_first() || costs_->is_all() ||
                        (is_local && neighbourhoods_->wants_the_cost_network()));
  name_the_strategy();
  if (optimises()) take_aim();
}

bool Search::walk_if_due() {
  if (!local_ || !local_->lead_if_due()) return false;
  learner_.switch_to(false);
  name_the_strategy();
  node_.objective.note_restart();
  if (!node_.objective.is_bound_imposed(node_.store)) failed_ = !node_.propagate(true);
  return true;
}

void Search::take_aim() {
  Objective& objective = node_.objective;
  const bool has_improved = objective.has_improved();
  objective.note_restart();
  if (!objective.is_bound_imposed(node_.store)) failed_ = !node_.propagate(true);
  if (failed_ || is_led_by_the_lp() || is_best_first() || (costs_ && costs_->has_a_suggestion()))
    return;
  std::optional<Choice> aim = aim_->after(has_improved);
  if (!aim && learner_.is_on() && objective.most_cost() < kInfinity) aim = aim_->leap_if_due();
  if (aim && node_.statistics.nodes < node_limit_) decide(*aim);
}

// Returns whether it has decided on a cost near the bound.
bool Search::raise_the_bound() {
  if (!node_.parameters.aims.raises_the_bound || !learner_.is_on() || !optimises()) return false;
  const auto aim = node_.objective.most_cost() < kInfinity ? aim_->raise_the_bound() : std::nullopt;
  if (aim) decide(*aim);
  return aim.has_value();
}

void Search::name_the_strategy() {
  if (is_walking())
    node_.statistics.turn_to("local search");
  else if (is_in_a_neighbourhood())
    node_.statistics.turn_to("neighbourhoods");
  else if (is_led_by_the_lp())
    node_.statistics.turn_to("lp");
  else if (is_best_first())
    node_.statistics.turn_to("best first");
  else
    node_.statistics.turn_to(learner_.is_on() ? "learning" : brancher_.policy_name());
}

}  // namespace maxrpc
