// A statement as decisions, the violations that follow from them, and the structure that moves use.
#pragma once

#include "local/model/statement.hpp"

namespace maxrpc::local {

// What the question at hand adds to the statement.
struct Question {
  std::vector<std::pair<int, Value>> fixed;
  std::vector<std::pair<int, Set>> restricted;
  std::vector<std::pair<int, Set>> restricted_costs;  // By rank.
  int rank = -1;                                      // Of the cost to minimise, if any.
};

// A global on decisions that moves keep true. No decision is in two.
struct Pool {
  Term term;
  bool is_a_circuit;
  Value first_node;
  std::vector<int> variables;  // For each operand. That of a constant is -1.
};

struct Formulation {
  Formulation(Terms& terms, Statement statement, const Question& question);

  bool is_decision(const Terms& terms, int x) const { return terms.variable_of(variables[x]) == x; }

  int first_index() const { return first_priority() - int(flags.size()); }
  int first_priority() const { return int(domains.size() - tasks.size()); }

  // The model's, the index of each list of `flags`, the priority of each of the `tasks`, and the
  // bound on the cost. A term is the variable itself, a constant or a definition.
  std::vector<Term> variables;
  std::vector<std::shared_ptr<const Domain>> domains;
  std::vector<std::vector<int>> flags;
  std::vector<int> tasks;
  std::vector<int> decisions;
  std::vector<int> pushed;  // Those that are defined, but that propagation would not fix.
  int bound = -1;

  std::vector<Term> violations;
  std::vector<int> ordering_of;  // For each of those, or -1.
  Term cost = -1;
  // The cost is a maximum or a number of values, which few moves change. Some of the violations
  // then say that it is at most the bound.
  bool is_a_bottleneck = false;

  std::vector<Pool> pools;
  std::vector<Ordering> orderings;
  std::vector<std::vector<int>> lists;  // Of decisions and constants. They are distinct.

 private:
  void define_variables(Terms& terms, Statement& model);
  void find_lists(const Terms& terms, const Statement& model);
  void find_pools(const Terms& terms);
  void make_violations(Terms& terms, Statement& model);
};

}  // namespace maxrpc::local
