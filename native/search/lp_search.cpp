#include "search/lp_search.hpp"

namespace maxrpc {

LpSearch::LpSearch(Node& node, LpSolverMaker make_solver)
    : node_(node),
      parameters_(node.parameters.lp),
      make_solver_(std::move(make_solver)),
      sums_(node.add_implied_sums()),
      schedule_(std::in_place, node),
      pseudo_costs_(node.store) {}

// Rows that were written below one root need not hold below another. So they are written once more,
// with nothing assumed.
void LpSearch::note_subproblem() {
  root_.is_solved = false;
  sums_.clear(node_.store);
  if (const int objective = node_.objective.variable(); objective != objective_) {
    objective_ = objective;
    lp_.reset();
    schedule_.emplace(node_);
    is_for_any_subproblem_ = false;
  }
  if (!lp_ || is_for_any_subproblem_) return;
  build();
  is_for_any_subproblem_ = lp_.has_value();
}

void LpSearch::build() {
  root_ = {};
  lp_.emplace(node_.store, node_.graph, node_.objective.variable(),
              Linearisation::Budget{parameters_.most_columns, parameters_.most_terms,
                                    parameters_.most_values},
              node_.clock);
  if (lp_->connect(make_solver_)) return;
  lp_.reset();
  make_solver_ = nullptr;
}

bool LpSearch::work_at_the_root(double granted) {
  if (!make_solver_ || (!lp_ && !granted && !schedule_->is_time_to_start())) return true;
  if (!lp_) schedule_->note_start();
  schedule_->grant(granted);
  schedule_->reckon(false);
  if (schedule_->credit() <= 0) return true;
  node_.statistics.turn_to("lp");
  if (!node_.objective.is_bound_imposed(node_.store) && !node_.propagate(true)) return false;
  if (!lp_ || (!is_for_any_subproblem_ && lp_->note_root() < parameters_.open_share_to_keep))
    build();
  const bool is_consistent =
      !lp_ || (root_.is_solved && lp_->fits_the_node(root_.point)) || solve_the_root();
  schedule_->reckon(true);
  return is_consistent;
}

bool LpSearch::solve_the_root() {
  const double most_work =
      double(node_.clock.work()) + std::max(schedule_->credit(), parameters_.first_run);
  root_.is_solved = false;
  root_.point.clear();
  while (double(node_.clock.work()) < most_work) {
    if (!solve_once()) return false;
    schedule_->note_root(lp_->cost());
    if (lp_->status() == Outcome::unfinished) continue;
    if (lp_->status() != Outcome::optimal) break;
    if (lp_->add_violated_rows()) continue;
    root_.is_solved = true;
    root_.values = lp_->values_of_variables();
    if (add_cuts()) continue;
    lp_->remove_idle_rows();
    root_.point.assign(lp_->point().begin(), lp_->point().end());
    break;
  }
  return true;
}

// Returns whether there were any.
bool LpSearch::add_cuts() {
  const Objective& objective = node_.objective;
  const double cost = lp_->cost(), before = std::exchange(root_.cost_before_cuts, cost);
  const double gap =
      std::min(double(objective.most_cost()) + 1 - before, 1 + std::abs(before) / 10);
  const bool has_gained = !root_.cut_rounds || cost - before > parameters_.gain_of_a_round * gap;
  root_.idle_cut_rounds = has_gained ? 0 : root_.idle_cut_rounds + 1;
  if (root_.idle_cut_rounds > parameters_.most_idle_cut_rounds ||
      root_.cut_rounds >= parameters_.most_cut_rounds)
    return false;
  int cuts = lp_->add_separated_rows();
  if (!cuts) cuts = lp_->add_cuts();
  node_.statistics.lp_cuts += cuts;
  root_.cut_rounds += cuts > 0;
  return cuts;
}

bool LpSearch::solve_once() {
  node_.statistics.lp_iterations += lp_->solve(parameters_.most_work_of_a_solve);
  ++node_.statistics.lp_solves;
  const double bound = double(node_.objective.least_cost(node_.store));
  if (lp_->status() == Outcome::unfinished && lp_->cost() <= bound) return true;
  const std::optional<Combination> sum = lp_->implied_sum();
  if (!sum) return true;
  sums_.add({*sum, lp_->columns(), node_.store}, node_.store);
  const bool is_consistent = node_.propagate(false);
  node_.statistics.lp_refutations += !is_consistent;
  return is_consistent;
}

std::span<const double> LpSearch::root_values() const {
  if (root_.is_solved && (schedule_->has_earned_more() || parameters_.always)) return root_.values;
  return {};
}

bool LpSearch::lead_if_due() {
  if (!lp_ || !root_.is_solved || schedule_->credit() <= 0) return false;
  schedule_->reckon(false);
  schedule_->start_run();
  lead_ = Lead::run;
  return true;
}

void LpSearch::end_run() {
  if (std::exchange(lead_, Lead::none) == Lead::run) schedule_->end_run();
  pseudo_costs_.note_restart();
  is_current_ = false;
  asked_at_ = -1;
}

bool LpSearch::is_due() {
  if (std::exchange(asked_at_, node_.statistics.nodes) == node_.statistics.nodes) return false;
  deductions_before_ = sums_.deductions;
  return !is_current_ || !lp_->fits_the_node(lp_->point());
}

bool LpSearch::solve() {
  const std::uint64_t before = node_.clock.work();
  bool is_consistent = solve_once();
  if (is_consistent && lp_->status() == Outcome::optimal && lp_->add_violated_rows())
    is_consistent = solve_once();
  values_.clear();
  is_current_ = is_consistent && lp_->status() == Outcome::optimal;
  if (is_current_) pseudo_costs_.note_cost(lp_->cost());
  schedule_->note_solve(node_.clock.work() - before);
  return is_consistent;
}

std::optional<Choice> LpSearch::split_a_fraction() {
  if (!is_current_) return {};
  return pseudo_costs_.select(*lp_, node_.depth());
}

Choice LpSearch::adapt(Choice usual) {
  pseudo_costs_.note_other_decision(node_.depth());
  if (!is_current_) return usual;
  if (values_.empty()) values_ = lp_->values_of_variables();
  const Store& store = node_.store;
  const int x = usual.variable;
  if (std::isnan(values_[x])) return usual;
  const Value value = std::llround(values_[x]);
  if (!store.contains(x, value)) return usual;
  if (store.is_listed(x)) return {store.list(x).find(value), x, true};
  return value < store.max(x) ? Choice{value, x, true} : Choice{value - 1, x, false};
}

void LpSearch::note_failure() {
  const Objective& objective = node_.objective;
  if (lead_ == Lead::run && !objective.has_improved())
    schedule_->note_conflict(sums_.deductions > deductions_before_);
  const bool has_a_best = lp_->has_costs() && objective.most_cost() < kInfinity;
  pseudo_costs_.note_cost(1 + (has_a_best ? double(objective.most_cost()) : lp_->cost()));
}

void LpSearch::note_backtrack(bool is_opposite) {
  is_current_ = false;
  asked_at_ = -1;
  if (is_opposite) pseudo_costs_.note_opposite(node_.depth());
}

}  // namespace maxrpc
