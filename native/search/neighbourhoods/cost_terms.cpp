#include "search/neighbourhoods/cost_terms.hpp"

namespace maxrpc {
namespace {

constexpr int kMostNestedSums = 4;

std::vector<LinearRelation> equations_of(const Store& store) {
  std::vector<LinearRelation> relations;
  for (int p = 0; p < store.enforcing(); ++p)
    if (!store.is_entailed(p)) store.propagator(p).list_relations(store, relations);
  std::erase_if(relations, [](const LinearRelation& own) { return !own.is_an_equation; });
  return relations;
}

// Whether an equation may be read as the definition of a term: it equals one other, or is a total
// that is wider than each of its parts.
bool defines(const LinearRelation& equation, const LinearRelation::Term& term, const Store& store) {
  const auto range = [&](const LinearRelation::Term& own) {
    return std::abs(double(own.factor)) * double(store.max(own.variable) - store.min(own.variable));
  };
  const auto is_narrower = [&](const auto& own) {
    return &own == &term || range(own) < range(term);
  };
  return std::abs(term.factor) == 1 && range(term) > 1 &&
         (equation.terms.size() == 2 || std::ranges::all_of(equation.terms, is_narrower));
}

}  // namespace

// Starting from the objective, each variable is replaced by the sum that defines it.
std::vector<CostTerm> cost_terms(const Node& node) {
  const Store& store = node.store;
  const std::vector<LinearRelation> equations = equations_of(store);
  std::vector<double> factors(store.variables());
  std::vector<char> is_replaced(store.variables());
  factors[node.objective.variable()] = 1;
  for (int depth = 0; depth < kMostNestedSums; ++depth)
    for (const LinearRelation& equation : equations) {
      const auto& terms = equation.terms;
      if (std::ranges::any_of(terms, [&](const auto& own) { return is_replaced[own.variable]; }))
        continue;
      const auto total = std::ranges::find_if(terms, [&](const auto& own) {
        return own.variable == node.objective.variable() ||
               (factors[own.variable] && defines(equation, own, store));
      });
      if (total == terms.end()) continue;
      const double scale = factors[total->variable] / double(total->factor);
      for (const auto& [x, factor] : terms) factors[x] -= scale * double(factor);
      is_replaced[total->variable] = true;
    }
  std::vector<CostTerm> open;
  for (int x = 0; x < store.variables(); ++x)
    if (factors[x] && !is_replaced[x] && !store.is_fixed(x)) open.push_back({x, factors[x]});
  if (open.size() < 2) open.clear();
  return open;
}

}  // namespace maxrpc
