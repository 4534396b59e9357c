// Globals that are given by tuples or by an automaton, and tables of their values.
#pragma once

#include "local/model/terms.hpp"

namespace maxrpc::local {

// How many operands differ from the nearest allowed row, or 1 if they make a forbidden one.
struct Tuples : Global {
  static constexpr Value kStar = std::numeric_limits<Value>::min();

  Tuples(std::vector<Value> own_cells, int own_arity, bool allows);

  int size() const { return int(cells.size()) / arity; }
  std::span<const Value> row(int r) const { return std::span(cells).subspan(r * arity, arity); }
  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;
  std::size_t most_cells() const override { return std::max<std::size_t>(1 << 12, 16 * size()); }
  std::vector<Value> tabulate(std::span<const Range> bounds) const override;

  const std::vector<Value> cells;
  const int arity;
  const bool are_allowed;
  std::vector<std::vector<int>> rows_by_column;  // In the order of their values there.
};

// How many operands differ from the nearest word that it accepts.
struct Automaton : Global {
  struct Transition {
    Value symbol;
    int from, to;
  };

  // It starts in state 0.
  Automaton(std::vector<Transition> all, std::vector<int> final_states);

  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;
  std::size_t most_cells() const override { return 1 << 12; }

  std::vector<Transition> transitions;  // By symbol.
  const std::vector<int> finals;
  int states = 1;
};

// The combinations of values in some ranges. It stops at `Terms::kMost`.
Value cells_in(std::span<const Range> bounds);
// Which of the combinations in their bounds the terms make, with the last changing fastest.
Term cell_index(Terms& terms, std::span<const Term> operands);

// `visit` gets the index of each combination that a row with stars matches.
template <class Visit>
void each_cell_of(std::span<const Value> row, std::span<const Range> bounds, Visit visit,
                  Value cell = 0) {
  if (row.empty()) return visit(cell);
  const auto [low, high] = bounds[0];
  const Range own = row[0] == Tuples::kStar ? bounds[0] : bounds[0] & Range{row[0], row[0]};
  for (Value value = own.low; value <= own.high; ++value)
    each_cell_of(row.subspan(1), bounds.subspan(1), visit, cell * (high - low + 1) + value - low);
}

}  // namespace maxrpc::local
