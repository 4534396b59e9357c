// The simplex solver. Nothing that it returns is trusted: it only suggests multipliers and
// branches.
#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace maxrpc {

// It minimises, and keeps its basis from one call to the next.
class LpSolver {
 public:
  enum class Status { optimal, cut_off, infeasible, unfinished, failed };
  struct Rows {  // Compressed, row by row.
    std::vector<double> lows, highs, factors;
    std::vector<int> starts, columns;
  };
  struct Bounds {
    std::vector<int> columns;
    std::vector<double> lows, highs;
  };
  struct Result {
    Status status;
    int iterations;
    std::vector<double> point;
    std::vector<double> multipliers;  // The duals of the rows or, if it is infeasible, a dual ray.
  };

  virtual ~LpSolver() = default;

  virtual void add_rows(const Rows& rows) = 0;
  virtual void remove_rows(const std::vector<int>& places) = 0;
  // It may stop once the objective is known to pass `cutoff`.
  virtual Result solve(const Bounds& changed, double cutoff, int most_iterations,
                       double most_seconds) = 0;
};

// It is given the cost of each column. It returns null if there is no solver to be had.
using LpSolverMaker = std::function<std::unique_ptr<LpSolver>(const std::vector<double>& costs)>;

}  // namespace maxrpc
