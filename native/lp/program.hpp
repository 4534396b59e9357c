// The linear relaxation of the whole model, kept in step with search.
#pragma once

#include <optional>

#include "lp/combination.hpp"
#include "lp/solver.hpp"

namespace maxrpc {

// Inequalities wait in a pool, and the solver is given those that its solutions violate.
class LinearProgram {
 public:
  using Status = LpSolver::Status;

  // At a fixpoint of the root. `objective` is an interval to minimise, or -1.
  LinearProgram(Store& store, const Graph& graph, int objective, Linearisation::Budget budget,
                Clock& clock);
  LinearProgram(const LinearProgram&) = delete;

  // Whether it has anything to say. It returns false too if there is no solver.
  bool connect(const LpSolverMaker& make_solver);

  std::span<const Column> columns() const { return pool_.columns; }
  bool has_costs() const { return !costs_.terms.empty(); }
  // The root has become narrower for good. Returns the share of the columns that are still open.
  double note_root();

  // Whether a solution is within the domains. If they have only shrunk, it is still the best.
  bool fits_the_node(std::span<const double> point) const;
  // For assertions: no row rules out the domains as they are.
  bool admits_the_node() const;
  // For no more than about so much work. Returns the number of iterations.
  int solve(std::uint64_t work);

  // Of the last call of `solve`.
  Status status() const { return status_; }
  std::span<const double> point() const { return point_; }
  double cost() const { return cost_; }
  std::vector<double> values_of_variables() const;  // NaN where the solution does not tell.
  // By the duals, or by the dual ray.
  std::optional<Combination> implied_sum();

  // The rows that were added as cuts, and on which the duals rest.
  std::vector<const Row*> binding_cuts() const;

  // These three return how many rows they have given the solver.
  int add_violated_rows();
  int add_separated_rows();
  int add_cuts();
  // Those that have had no dual for long go back to the pool.
  void remove_idle_rows();

 private:
  struct Use {  // Of a row of the pool by the solver.
    int row;
    double scale;
    std::uint64_t last_binding;  // The number of a call of `solve`.
  };

  void linearise(const Graph& graph);
  void take_out_costs();
  void activate(std::span<const int> rows);
  std::pair<Value, Value> bounds_in_the_store(int j) const;
  std::pair<Value, Value> bounds_at_the_node(int j) const;
  double cost_of(std::span<const double> point) const;

  Store& store_;
  Clock& clock_;
  const int objective_;
  Linearisation pool_;
  std::size_t first_cut_ = 0;    // In the pool.
  std::vector<char> is_active_;  // For each row of the pool.
  std::vector<Use> active_;
  std::size_t active_terms_ = 0;
  Row objective_row_, costs_;  // The costs less the objective are a constant; and only the costs.
  int objective_column_ = -1;
  double cost_scale_ = 1;
  std::unique_ptr<LpSolver> solver_;
  std::vector<std::pair<Value, Value>> bounds_;  // As the solver has them.

  Status status_ = Status::failed;
  std::vector<double> point_, multipliers_;
  double cost_ = 0;
  std::uint64_t calls_ = 0;
};

}  // namespace maxrpc
