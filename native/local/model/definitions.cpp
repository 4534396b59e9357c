#include "local/model/definitions.hpp"

#include "local/model/rewriting.hpp"

namespace maxrpc::local {
namespace {

// A table's entries need no test for holes.
void require_the_domain(Terms& terms, Term t, const Set& set, std::vector<Conjunct>& conjuncts) {
  const auto require = [&](Set own) { add_conjuncts(terms, {terms.within(t, own)}, conjuncts); };
  require({{set.front().low, kInfinity}});
  require({{-kInfinity, set.back().high}});
  const auto is_in = [&](Value value) { return !distance_to(set, value); };
  if (set.size() == 1) return;
  if (const Table& table = terms[t].table) {
    terms.spend(table->size());
    if (std::ranges::all_of(*table, is_in)) return;
  }
  const auto [parts, constant] = terms.summands(t);
  if (parts.size() == 1 && terms.is_truth(parts[0].term) && is_in(constant) &&
      is_in(constant + parts[0].factor))
    return;
  Set without_holes = set;
  without_holes.front().low = -kInfinity;
  without_holes.back().high = kInfinity;
  require(std::move(without_holes));
}

}  // namespace

Definitions exactly_ones_in(Terms& terms, Statement& model, std::vector<std::vector<int>>& flags) {
  Definitions found(model);
  const auto is_free = [&](Term t) {
    return terms.variable_of(t) >= 0 && terms.is_truth(t) && found.terms[terms.variable_of(t)] < 0;
  };
  for (std::size_t c = 0; c < model.conjuncts.size(); ++c) {
    const Expression& test = terms[model.conjuncts[c].term];
    if (test.op != Operator::within || test.set != Set{{1, 1}}) continue;
    const Expression& total = terms[test.operands[0]];
    if (total.op != Operator::sum || !std::ranges::all_of(total.operands, is_free) ||
        std::ranges::count(total.factors, 1) < std::ssize(total.factors))
      continue;
    const Range places{0, Value(total.operands.size()) - 1};
    const Term index = terms.variable(int(model.variables.size()), places);
    model.variables.push_back(index);
    model.domains.push_back(std::make_shared<Domain>(Domain{{places}, {}}));
    flags.emplace_back();
    for (Value place = 0; place <= places.high; ++place) {
      flags.back().push_back(found.grounds[c] = terms.variable_of(total.operands[place]));
      found.terms[flags.back().back()] = terms.within(index, {{place, place}});
    }
  }
  return found;
}

void substitute(Terms& terms, Statement& model, Definitions definitions) {
  if (std::ranges::all_of(definitions.terms, [](Term t) { return t < 0; })) return;
  Rewriting rewritten(terms, definitions.terms);
  for (Term& t : model.variables) t = rewritten(t);
  for (Term& t : model.costs) t = rewritten(t);
  std::vector<Conjunct> conjuncts;
  for (std::size_t c = 0; c < model.conjuncts.size(); ++c) {
    const auto [t, ordering] = model.conjuncts[c];
    const int x = definitions.grounds[c];
    if (x < 0 || definitions.terms[x] < 0)
      add_conjuncts(terms, {rewritten(t), ordering}, conjuncts);
  }
  for (const Conjunct& own : definitions.provisos)
    add_conjuncts(terms, {rewritten(own.term)}, conjuncts);
  for (std::size_t x = 0; x < definitions.terms.size(); ++x)
    if (definitions.terms[x] >= 0)
      require_the_domain(terms, model.variables[x], model.domains[x]->set, conjuncts);
  model.conjuncts = std::move(conjuncts);
}

}  // namespace maxrpc::local
