// An `LpSolver` that is a Python object: see maxrpc_plugin/_engines/highs.py.
#pragma once

#include <nanobind/stl/vector.h>

#include "bindings/gil.hpp"
#include "bindings/numbers.hpp"
#include "lp/solver.hpp"

namespace maxrpc {

// Arrays go to it as bytes.
class PythonLpSolver final : public LpSolver {
 public:
  // `make` must outlive the maker. It returns None if there is no solver.
  static LpSolverMaker maker(nb::handle make) {
    return [make](const std::vector<double>& costs) -> std::unique_ptr<LpSolver> {
      const WithGil gil;
      nb::object solver = into_python([&] { return make(packed(costs)); });
      return solver.is_none() ? nullptr : std::make_unique<PythonLpSolver>(std::move(solver));
    };
  }

  explicit PythonLpSolver(nb::object solver) : solver_(std::move(solver)) {}
  ~PythonLpSolver() override {
    const WithGil gil;
    solver_.reset();
  }

  void add_rows(const Rows& rows) override {
    const WithGil gil;
    call("add_rows", packed(rows.lows), packed(rows.highs), packed(rows.starts),
         packed(rows.columns), packed(rows.factors));
  }

  void remove_rows(const std::vector<int>& places) override {
    const WithGil gil;
    call("remove_rows", packed(places));
  }

  Result solve(const Bounds& changed, double cutoff, int most_iterations,
               double most_seconds) override {
    const WithGil gil;
    const nb::object result = call("solve", packed(changed.columns), packed(changed.lows),
                                   packed(changed.highs), cutoff, most_iterations, most_seconds);
    return {Status(std::clamp(nb::cast<int>(result[0]), 0, int(Status::failed))),
            std::max(0, nb::cast<int>(result[1])), nb::cast<std::vector<double>>(result[2]),
            nb::cast<std::vector<double>>(result[3])};
  }

 private:
  template <class Number>
  static nb::bytes packed(const std::vector<Number>& numbers) {
    return to_bytes<Number>(numbers);
  }

  template <class... Parts>
  nb::object call(const char* name, const Parts&... arguments) {
    return into_python([&] { return solver_.attr(name)(arguments...); });
  }

  nb::object solver_;
};

}  // namespace maxrpc
