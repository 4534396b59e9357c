// The values of some terms under one assignment, kept up to date as its variables change.
#pragma once

#include "local/model/terms.hpp"
#include "local/state/readers.hpp"

namespace maxrpc::local {

// Each term has a cell, but for a sum that only one other is a function of. Changes can be undone
// until they are committed.
class Evaluation {
 public:
  // The first six are functions of a sum, which a change of an input updates in one step.
  enum class Kind : std::uint8_t {
    sum,
    within,
    distance,
    clamp,
    lookup,
    test,  // Like `within`, for a set that has or lacks only one value of its one input.
    variable,
    min,
    max,
    arithmetic,
    element,
    global,
    output,
  };

  struct Input {
    int cell;
    Value factor;
  };

  struct Cell {
    Value value = 0, total = 0;
    Range range = {};  // The set, if it is one range; the limits of a clamp or of a table's index.
    const void* data = nullptr;  // A set of several ranges, a table's entries, or an invariant.
    int first_listener = 0, end_of_listeners = 0;
    int level = 0, next_in_line = 0;
    int violation = -1;  // Its number, if it is one.
    Kind kind = Kind::sum;
    bool is_in_line = false, has_tests = false, is_an_item = false;
  };

  // What is seldom needed of a cell.
  struct Shape {
    const Expression* expression;
    std::vector<Input> inputs;
    Range totals = {};  // The bounds of its sum.
    std::unique_ptr<Invariant> invariant = {};
    std::vector<int> first_test = {}, tests = {};  // The cells that test it, by value.
  };

  // `values` has one for each variable. The `violations` are distinct.
  Evaluation(const Terms& terms, std::span<const Term> violations, std::span<const Term> others,
             std::span<const Value> values);

  int cell_of(Term t) const { return cell_of_[t]; }
  const Cell& operator[](int cell) const { return cells_[cell]; }
  const Shape& shape(int cell) const { return shapes_[cell]; }
  Value value_of(Term t) const { return cells_[cell_of_[t]].value; }

  // Variables are set one by one, and the rest follows at `propagate`.
  void set(int cell, Value value);
  void propagate();

  void undo();
  // The violations that may have changed since the last `commit`, and what one was then.
  std::span<const int> touched() const { return touched_; }
  Value violation(int v) const { return cells_[violations_[v].cell].value; }
  Value committed(int v) const { return violations_[v].committed; }
  int cell_of_violation(int v) const { return violations_[v].cell; }
  void commit();
  // As of the last `commit`.
  std::span<const int> violated() const { return violated_; }

  // Since it was last asked.
  std::uint64_t take_work() { return std::exchange(steps_, 0) / kStepsInAUnit; }

 private:
  static constexpr std::uint64_t kStepsInAUnit = 3;

  struct Listener {
    int cell, place;  // The place is -1 in a sum.
    Value factor;
  };
  struct OldCell {
    int cell;
    Value value, total;
  };
  struct OldOperand {
    Invariant* invariant;
    int place;
    Value value;
  };
  struct Violation {
    int cell, place = -1;  // The second is in `violated_`.
    Value committed = 0;
    bool is_touched = false;
  };

  void add_cell(const Terms& terms, Term t, Term fused);
  void find_tests();
  void connect();
  void start(std::span<const Value> values);

  void line_up(int cell);
  void publish(int cell, Value before);
  void notify(Listener listener, Value before, Value now);
  Value compute(int cell);
  void pick(int element, Value place);

  std::vector<int> cell_of_;
  std::vector<Cell> cells_;
  std::vector<Shape> shapes_;
  std::vector<Listener> listeners_;
  Readers readers_;
  std::vector<int> lines_;  // For each level, the first cell that waits, or -1.
  int waiting_ = 0;
  std::vector<OldCell> old_cells_;
  std::vector<OldOperand> old_operands_;
  std::vector<Violation> violations_;
  std::vector<int> touched_, violated_;
  std::uint64_t steps_ = 0;
};

// The term that a cell is a function of, if it is of a kind that takes a sum. Otherwise -1.
Term argument_of(const Terms& terms, Term t);

}  // namespace maxrpc::local
