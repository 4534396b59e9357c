#include "lp/program.hpp"

#include "lp/cuts.hpp"
#include "lp/edges.hpp"
#include "lp/geometry.hpp"

namespace maxrpc {
namespace {

constexpr double kTolerance = 1e-6;
constexpr std::size_t kMostTermsAtFirst = 4000, kMostRowsAtOnce = 500, kMostCutsAtOnce = 30;
constexpr std::size_t kLeastTermsLeft = 1024;  // With fewer, the budget is taken to have run out.
constexpr std::uint64_t kMostIdleCalls = 100;
// The work of a call of the solver and of one of its iterations, fitted to measured times.
constexpr std::uint64_t kWorkOfASolve = 14'000, kWorkOfALine = 40, kWorkOfAnIteration = 1500;

// A power of two that brings the largest factor near to one.
double scale_of(const Row& row) { return std::ldexp(1, -std::ilogb(double(row.largest_factor()))); }

const Term* term_of(const Row& row, int column) {
  const auto term = std::ranges::lower_bound(row.terms, column, {}, &Term::column);
  return term != row.terms.end() && term->column == column ? &*term : nullptr;
}

}  // namespace

LinearProgram::LinearProgram(Store& store, const Graph& graph, int objective,
                             Linearisation::Budget budget, Clock& clock)
    : store_(store), clock_(clock), objective_(objective), pool_(store, budget) {
  linearise(graph);
  if (objective >= 0 && pool_.has_a_value_column(objective)) take_out_costs();
  first_cut_ = pool_.rows.size();
}

// In case the budget runs out, the cheap propagators go first, and the objective is exempt.
void LinearProgram::linearise(const Graph& graph) {
  for (Cost cost : {Cost::constant, Cost::linear, Cost::quadratic})
    for (int p = 0; p < store_.propagators(); ++p) {
      const Propagator& propagator = store_.propagator(p);
      if (propagator.cost != cost || store_.is_entailed(p)) continue;
      const bool has_the_objective = std::ranges::count(propagator.scope, objective_);
      if (has_the_objective) pool_.raise_budget(propagator.scope.size());
      if (has_the_objective || pool_.can_afford(0, kLeastTermsLeft)) propagator.linearise(pool_);
    }
  linearise_edges(pool_, graph);
  pool_.finish();
}

void LinearProgram::take_out_costs() {
  const int own = pool_.value(objective_).terms.at(0).first;
  const auto row = std::ranges::find_if(pool_.rows, [&](const Row& r) { return term_of(r, own); });
  if (row == pool_.rows.end() || row->low != row->high || term_of(*row, own)->factor != -1) return;
  if (row->terms.size() == 1) return;
  costs_ = objective_row_ = std::move(*row);
  pool_.rows.erase(row);
  objective_column_ = own;
  std::erase_if(costs_.terms, [&](const Term& term) { return term.column == own; });
  cost_scale_ = std::min(1.0, scale_of(costs_) * (1 << 20));
}

bool LinearProgram::connect(const LpSolverMaker& make_solver) {
  if (pool_.rows.empty()) return false;
  std::vector<double> costs(pool_.columns.size());
  for (const auto [j, factor] : costs_.terms) costs[j] = double(factor) * cost_scale_;
  if (!(solver_ = make_solver(costs))) return false;
  bounds_.assign(costs.size(), {0, 0});
  std::size_t terms = 0;
  for (const Row& row : pool_.rows) terms += row.terms.size();
  std::vector<int> first;
  for (int i = 0; i < int(pool_.rows.size()); ++i)
    if (terms <= kMostTermsAtFirst || pool_.rows[i].low == pool_.rows[i].high) first.push_back(i);
  activate(first);
  return true;
}

void LinearProgram::activate(std::span<const int> rows) {
  is_active_.resize(pool_.rows.size());
  if (rows.empty()) return;
  LpSolver::Rows added;
  for (int i : rows) {
    const Row& row = pool_.rows[i];
    const double scale = scale_of(row);
    added.starts.push_back(int(added.columns.size()));
    added.lows.push_back(row.low == -kInfinity ? -INFINITY : double(row.low) * scale);
    added.highs.push_back(row.high == kInfinity ? INFINITY : double(row.high) * scale);
    for (const auto [j, factor] : row.terms) {
      added.columns.push_back(j);
      added.factors.push_back(double(factor) * scale);
    }
    is_active_[i] = true;
    active_.push_back({i, scale, calls_});
  }
  solver_->add_rows(added);
  active_terms_ += added.columns.size();
  status_ = Status::unfinished;
  clock_.spend(kWorkOfASolve + 16 * active_terms_);
}

inline std::pair<Value, Value> LinearProgram::bounds_in_the_store(int j) const {
  const auto [x, a, low, high] = pool_.columns[j];
  if (x < 0) return {low, high};
  if (a < 0) return {store_.min(x), store_.max(x)};
  const bool is_left = store_.domains().contains(x, a);
  return {is_left && store_.is_fixed(x), is_left};
}

inline std::pair<Value, Value> LinearProgram::bounds_at_the_node(int j) const {
  if (j == objective_column_) return {0, 0};  // It is in none of the solver's rows.
  const auto [low, high] = bounds_in_the_store(j);
  if (costs_.terms.size() != 1 || costs_.terms[0].column != j) return {low, high};
  // If the cost is one column, the bound that the LP itself has given that would hide all duals.
  const Column& own = pool_.columns[j];
  const Value margin = 1 + (own.high - own.low) / 2;
  return costs_.terms[0].factor > 0 ? std::pair(own.low - margin, high)
                                    : std::pair(low, own.high + margin);
}

double LinearProgram::note_root() {
  std::size_t open = 0;
  for (int j = 0; Column& column : pool_.columns) {
    std::tie(column.low, column.high) = bounds_in_the_store(j++);
    open += column.low < column.high;
  }
  return double(open) / double(pool_.columns.size());
}

bool LinearProgram::fits_the_node(std::span<const double> point) const {
  if (point.size() != pool_.columns.size()) return false;
  clock_.spend(point.size());
  if (has_costs() && cost_of(point) > double(store_.max(objective_)) + kTolerance) return false;
  for (int j = 0; j < int(point.size()); ++j) {
    const auto [low, high] = bounds_at_the_node(j);
    if (point[j] < double(low) - kTolerance || point[j] > double(high) + kTolerance) return false;
  }
  return true;
}

bool LinearProgram::admits_the_node() const {
  return std::ranges::all_of(pool_.rows, [&](const Row& row) {
    WideValue least = 0, most = 0;
    for (const auto [j, factor] : row.terms) {
      const auto [low, high] = bounds_in_the_store(j);
      least += WideValue{factor} * (factor > 0 ? low : high);
      most += WideValue{factor} * (factor > 0 ? high : low);
    }
    return least <= row.high && most >= row.low;
  });
}

double LinearProgram::cost_of(std::span<const double> point) const {
  return has_costs() && !point.empty() ? activity(costs_, point) - double(costs_.high) : 0;
}

int LinearProgram::solve(std::uint64_t work) {
  LpSolver::Bounds changed;
  for (int j = 0; j < int(bounds_.size()); ++j) {
    const auto bounds = bounds_at_the_node(j);
    if (std::exchange(bounds_[j], bounds) == bounds) continue;
    changed.columns.push_back(j);
    changed.lows.push_back(double(bounds.first));
    changed.highs.push_back(double(bounds.second));
  }
  const std::uint64_t lines = active_.size() + bounds_.size();
  const std::uint64_t work_of_an_iteration = kWorkOfAnIteration + lines + active_terms_ / 4;
  const double cutoff =
      has_costs() ? (double(store_.max(objective_) + costs_.high) + 0.01) * cost_scale_ : INFINITY;
  const int most_iterations =
      int(std::min<std::uint64_t>(1 << 30, 50 + work / work_of_an_iteration));
  LpSolver::Result result = solver_->solve(changed, cutoff, most_iterations, clock_.seconds_left());
  ++calls_;
  point_ = std::move(result.point);
  multipliers_ = std::move(result.multipliers);
  status_ = multipliers_.size() == active_.size() ? result.status : Status::failed;
  const auto is_a_number = [](double own) { return std::abs(own) < double(kInfinity); };
  if (point_.size() != bounds_.size() || !std::ranges::all_of(point_, is_a_number)) {
    point_.clear();
    if (status_ == Status::optimal) status_ = Status::failed;
  }
  cost_ = cost_of(point_);
  clock_.spend(kWorkOfASolve + kWorkOfALine * lines + 4 * active_terms_ +
               result.iterations * work_of_an_iteration);
  return result.iterations;
}

std::vector<double> LinearProgram::values_of_variables() const {
  std::vector<double> values(store_.variables(), NAN);
  for (std::size_t j = 0; j < point_.size(); ++j) {
    const auto [x, a, low, high] = pool_.columns[j];
    if (x >= 0 && a >= 0 && point_[j] > 0.99) values[x] = double(store_.list(x)[a]);
    if (x >= 0 && a < 0 && std::isnan(values[x])) values[x] = point_[j];
  }
  clock_.spend(values.size() + point_.size());
  return values;
}

std::optional<Combination> LinearProgram::implied_sum() {
  if (status_ == Status::failed || (status_ != Status::infeasible && !has_costs())) return {};
  std::vector<Multiple> multiples;
  if (status_ != Status::infeasible) multiples.push_back({&objective_row_, cost_scale_});
  for (std::size_t i = 0; i < multipliers_.size(); ++i) {
    const Row& row = pool_.rows[active_[i].row];
    const double multiplier = -multipliers_[i] * active_[i].scale;
    const bool has_its_side =
        multiplier > 0 ? row.high < kInfinity : multiplier < 0 && row.low > -kInfinity;
    if (!has_its_side) continue;
    multiples.push_back({&row, multiplier});
    active_[i].last_binding = calls_;
  }
  return combine(multiples, bounds_.size(), clock_);
}

std::vector<const Row*> LinearProgram::binding_cuts() const {
  std::vector<const Row*> cuts;
  for (const Use& use : active_)
    if (std::size_t(use.row) >= first_cut_ && use.last_binding == calls_)
      cuts.push_back(&pool_.rows[use.row]);
  return cuts;
}

// The furthest from the solution go first.
int LinearProgram::add_violated_rows() {
  std::vector<std::pair<double, int>> violated;
  is_active_.resize(pool_.rows.size());
  for (int i = 0; i < int(pool_.rows.size()); ++i) {
    if (is_active_[i]) continue;
    const Row& row = pool_.rows[i];
    clock_.spend(2 + row.terms.size() / 2);
    const double excess = -slack(row, point_);
    if (excess > kTolerance && excess > 1e-4 * norm(row))
      violated.emplace_back(-excess / norm(row), i);
  }
  std::ranges::sort(violated);
  violated.resize(std::min(violated.size(), kMostRowsAtOnce + active_.size() / 2));
  std::vector<int> rows;
  for (const auto& [distance, i] : violated) rows.push_back(i);
  activate(rows);
  return int(rows.size());
}

int LinearProgram::add_separated_rows() {
  const std::size_t before = pool_.rows.size();
  for (const auto& separator : pool_.separators) separator(point_);
  return pool_.rows.size() > before ? add_violated_rows() : 0;
}

// From the rows that bind. Gomory's cuts, from the tableau, slowed the LP more than they helped.
int LinearProgram::add_cuts() {
  Cuts cuts(pool_.columns, point_, clock_);
  for (const Use& use : active_)
    if (const Row& row = pool_.rows[use.row]; slack(row, point_) * use.scale < 0.1) cuts.round(row);
  std::vector<int> rows;
  for (Row& cut : cuts.take_the_best(kMostCutsAtOnce)) {
    rows.push_back(int(pool_.rows.size()));
    pool_.rows.push_back(std::move(cut));
  }
  activate(rows);
  return int(rows.size());
}

void LinearProgram::remove_idle_rows() {
  std::vector<int> places;
  const auto is_idle = [&](const Use& use) {
    const Row& row = pool_.rows[use.row];
    if (row.low == row.high || use.last_binding + kMostIdleCalls > calls_) return false;
    return slack(row, point_) * use.scale > 1e-4;
  };
  std::size_t kept = 0;
  for (int place = 0; place < int(active_.size()); ++place) {
    const Use use = active_[place];
    if (!is_idle(use)) {
      multipliers_[kept] = multipliers_[place];
      active_[kept++] = use;
      continue;
    }
    places.push_back(place);
    is_active_[use.row] = false;
    active_terms_ -= pool_.rows[use.row].terms.size();
  }
  active_.resize(kept);
  multipliers_.resize(kept);
  clock_.spend(active_terms_ + kWorkOfASolve * !places.empty());
  if (!places.empty()) solver_->remove_rows(places);
}

}  // namespace maxrpc
