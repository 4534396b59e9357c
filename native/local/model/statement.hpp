// The user's model as terms, which is what local search starts from.
#pragma once

#include <functional>

#include "local/model/terms.hpp"

namespace maxrpc::local {

// Variables may share one.
struct Domain {
  Set set;
  std::vector<Value> by_position;  // Empty if they ascend.
};

// `ordered`, `lex` or `precedence` on variables. It may be there only to break a symmetry.
struct Ordering {
  std::vector<std::vector<int>> rows;
  bool descends = false;
  std::vector<Value> chain = {};  // If there is one, its values first occur in that order.
};

struct Conjunct {
  Term term;          // It holds if that is positive.
  int ordering = -1;  // The one that it is part of.
};

struct Statement {
  std::vector<std::shared_ptr<const Domain>> domains;
  std::vector<Term> variables;
  std::vector<Conjunct> conjuncts;
  std::vector<Term> costs;  // One for each rank.
  std::vector<Ordering> orderings;
  std::vector<std::vector<int>> lists;  // The variables of large constraints, in their order.
};

// It may throw `TooLarge`.
using StatementReader = std::function<Statement(Terms&)>;

// As conjuncts that are no conjunctions, and not always true.
void add_conjuncts(Terms& terms, Conjunct whole, std::vector<Conjunct>& conjuncts);
// Truths that all hold if and only if the term is at most the bound.
std::vector<Term> at_most(Terms& terms, Term t, Term bound);
// Zero if the conjunct holds. Otherwise it is positive, and the larger the further off it is.
Term violation(Terms& terms, Term conjunct);

}  // namespace maxrpc::local
