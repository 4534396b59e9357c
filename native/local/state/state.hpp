// Where a walk is: the decisions, all that follows from them, and the steps of the move on trial.
#pragma once

#include "local/model/formulation.hpp"
#include "local/state/assignment.hpp"
#include "local/state/evaluation.hpp"

namespace maxrpc::local {

class State {
 public:
  // Of the violations, it keeps only those that are given.
  State(const Terms& terms, const Formulation& own_model, std::span<const Term> violations,
        Assignment first);

  Value cost() const { return cost_cell_ < 0 ? 0 : evaluation[cost_cell_].value; }
  int cost_cell() const { return cost_cell_; }
  // Of a decision, a constant or a pushed variable.
  Value value_of(int x) const { return evaluation.value_of(model.variables[x]); }

  // Of the bound or a decision. The terms rely on them.
  Range bounds_of(int x) const { return evaluation.shape(cells_[x]).expression->bounds; }
  bool can_take(int x, Value value) const { return cells_[x] >= 0 && bounds_of(x).has(value); }
  bool is_draft_within_bounds() const;

  // Carries out the draft as a step of the move, unless it changes nothing, or gives more variables
  // a value that is not among their choices than it takes one from. Either way the draft is over.
  bool step();
  // The same, whatever the choices. It must be within the bounds of the terms.
  void force();
  // Since the last `commit`. A variable may occur twice.
  std::span<const Assignment::Change> changes() const { return changes_; }
  // +1 or -1 if that move has raised or lowered it, and otherwise 0.
  int direction_of(int x) const { return directions_[x]; }

  void undo();
  void commit();

  const Formulation& model;
  Assignment assignment;
  Evaluation evaluation;

 private:
  std::vector<int> cells_;  // Of each decision, and -1 for the others.
  int cost_cell_;
  std::vector<Assignment::Change> changes_;
  std::vector<signed char> directions_;
};

}  // namespace maxrpc::local
