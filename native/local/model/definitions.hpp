// Variables whose values follow from those of others, and so are no decisions.
#pragma once

#include "local/model/statement.hpp"

namespace maxrpc::local {

struct Definitions {
  explicit Definitions(const Statement& model)
      : terms(model.variables.size(), -1), grounds(model.conjuncts.size(), -1) {}

  std::vector<Term> terms;         // For each variable, or -1.
  std::vector<int> grounds;        // For each conjunct, a variable whose definition implies it.
  std::vector<Conjunct> provisos;  // Conjuncts to add.
};

// Those that an equation, a table or some small constraints make a function of others.
Definitions functions_in(Terms& terms, const Statement& model);

// The flags of a sum that is exactly one, by a new variable that says which is raised. For each of
// those, `flags` gets a list.
Definitions exactly_ones_in(Terms& terms, Statement& model, std::vector<std::vector<int>>& flags);

// Those that are best as low as some constraints allow, or as high if `sign` is negative: a
// makespan, a lateness, or the times along a route or in a schedule. Each of the `tasks` of that
// gets a new variable, its priority.
Definitions pushed_variables_in(Terms& terms, Statement& model, int sign, std::vector<int>& tasks);

// Replaces them everywhere, in `model.variables` too, and adds their domains as conjuncts.
void substitute(Terms& terms, Statement& model, Definitions definitions);

}  // namespace maxrpc::local
