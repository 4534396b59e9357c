// The constraints that push some variables up, where nothing else keeps those from being low.
#pragma once

#include "local/model/definitions.hpp"

namespace maxrpc::local {

// The items of an element, or else the term itself.
inline std::span<const Term> items_of(const Terms& terms, const Term& t) {
  if (terms[t].op != Operator::element) return {&t, 1};
  return std::span(terms[t].operands).subspan(1);
}

// Whether it is a variable, or an element of variables and constants.
inline bool is_an_item_or_a_choice(const Terms& terms, Term t) {
  return !terms.is_constant(t) && std::ranges::all_of(items_of(terms, t), [&](Term item) {
    return terms.variable_of(item) >= 0 || terms.is_constant(item);
  });
}

template <class Visit>
void each_variable_of(const Terms& terms, Term t, Visit visit) {
  for (Term item : items_of(terms, t))
    if (terms.variable_of(item) >= 0) visit(terms.variable_of(item));
}

// Unless an excuse holds, `factor` times the head is at least `least`.
struct Push {
  int conjunct;
  Term head;
  Value factor;
  Term least;
  std::vector<Term> excuses;
  bool is_an_equation;
};

struct Pushes {
  // Whether it is a pushed variable, or an element of those and of constants.
  bool has(const Terms& terms, Term t) const {
    bool are_all_pushed = is_an_item_or_a_choice(terms, t);
    if (are_all_pushed) each_variable_of(terms, t, [&](int x) { are_all_pushed &= is_pushed[x]; });
    return are_all_pushed;
  }

  std::vector<char> is_pushed;  // For each variable.
  std::vector<Push> all;
  std::vector<int> resources;  // The conjuncts of those whose tasks are all pushed or fixed.
};

// Defines those that cannot be worked out in one fixed order: a head or a tail is chosen, pushes go
// round in a circle, or tasks share a resource. Each of the `tasks` gets a new variable, its
// priority.
void define_by_a_schedule(Terms& terms, Statement& model, const Pushes& pushes, Definitions& found,
                          std::vector<int>& tasks);

}  // namespace maxrpc::local
