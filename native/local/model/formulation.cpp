#include "local/model/formulation.hpp"

#include <map>
#include <set>

#include "local/globals/circuit.hpp"
#include "local/globals/counts.hpp"
#include "local/globals/tuples.hpp"
#include "local/model/definitions.hpp"
#include "local/model/rewriting.hpp"

namespace maxrpc::local {
namespace {

// Gives terms the forms that are quickest to keep up to date.
class Quickening {
 public:
  explicit Quickening(Terms& terms) : terms_(terms) {}

  Term operator()(Term t) {
    const Expression& own = terms_[t];
    if (own.global) return looked_up(t);
    if ((own.op != Operator::min && own.op != Operator::max) ||
        !std::ranges::all_of(own.operands, [&](Term part) { return terms_.is_truth(part); }))
      return t;
    std::vector<Summand> truths;
    for (Term truth : own.operands) truths.push_back({truth});
    const Value least = own.op == Operator::min ? Value(truths.size()) : 1;
    return terms_.within(terms_.sum(std::move(truths)), {{least, kInfinity}});
  }

 private:
  Term looked_up(Term t) {
    const Expression& own = terms_[t];
    const std::vector<Range> bounds = terms_.bounds_of(own.operands);
    const Value cells = cells_in(bounds);
    if (cells > Value(own.global->most_cells())) return t;
    std::vector<Value> key;
    for (Range range : bounds) key.insert(key.end(), {range.low, range.high});
    Table& table = tables_[{own.global.get(), std::move(key)}];
    if (!table && (cells_left_ -= cells) >= 0) table = terms_.table(own.global->tabulate(bounds));
    return table ? terms_.lookup(cell_index(terms_, own.operands), table) : t;
  }

  Terms& terms_;
  std::map<std::pair<const Global*, std::vector<Value>>, Table> tables_;
  Value cells_left_ = 1 << 22;
};

}  // namespace

Formulation::Formulation(Terms& terms, Statement model, const Question& question) {
  const auto require = [&](Term t, const Set& set) {
    add_conjuncts(terms, {terms.within(t, set)}, model.conjuncts);
  };
  for (const auto& [x, set] : question.restricted) require(model.variables[x], set);
  for (const auto& [rank, set] : question.restricted_costs) require(model.costs[rank], set);
  if (question.rank >= 0)
    model.costs = {model.costs[question.rank]};
  else
    model.costs.clear();
  Definitions constants(model);
  for (const auto& [x, value] : question.fixed) constants.terms[x] = terms.constant(value);
  substitute(terms, model, std::move(constants));
  define_variables(terms, model);
  find_lists(terms, model);
  make_violations(terms, model);
  find_pools(terms);
}

void Formulation::define_variables(Terms& terms, Statement& model) {
  substitute(terms, model, functions_in(terms, model));
  substitute(terms, model, exactly_ones_in(terms, model, flags));
  const std::vector<Term> before = model.variables;
  for (int sign : {1, -1}) substitute(terms, model, pushed_variables_in(terms, model, sign, tasks));
  variables = model.variables;
  domains = model.domains;
  orderings = model.orderings;
  for (int x = 0; x < int(variables.size()); ++x)
    if (x >= first_priority() || terms.variable_of(before[x]) == x)
      (is_decision(terms, x) ? decisions : pushed).push_back(x);
}

// A defined variable stands for the one decision that it depends on, if there is only one, and a
// task for its priority.
void Formulation::find_lists(const Terms& terms, const Statement& model) {
  constexpr int kNone = -1, kSeveral = -2;
  std::vector<int> sources(terms.size());
  for (Term t = 0; t < terms.size(); ++t) {
    int& source = sources[t] = terms.variable_of(t);
    for (Term operand : terms[t].operands)
      if (const int own = sources[operand]; own != kNone)
        source = source == kNone || source == own ? own : kSeveral;
  }
  for (int x = first_priority(); int task : tasks) sources[variables[task]] = x++;
  std::set<std::vector<int>> distinct;
  std::vector<char> is_in(variables.size());
  for (const std::vector<int>& stated : model.lists) {
    std::vector<int> list;
    for (int x : stated) {
      const int source = sources[variables[x]] == kNone ? x : sources[variables[x]];
      if (source >= 0 && !std::exchange(is_in[source], true)) list.push_back(source);
    }
    for (int x : list) is_in[x] = false;
    if (list.size() > 2 && distinct.insert(list).second) lists.push_back(std::move(list));
  }
  if (!distinct.contains(decisions) && decisions.size() > 1) lists.push_back(decisions);
}

void Formulation::make_violations(Terms& terms, Statement& model) {
  if (!model.costs.empty()) {
    cost = model.costs[0];
    bound = int(variables.size());
    variables.push_back(
        terms.variable(bound, {terms.bounds(cost).low - 1, terms.bounds(cost).high}));
    for (Term goal : at_most(terms, cost, variables[bound])) {
      add_conjuncts(terms, {goal}, model.conjuncts);
      is_a_bottleneck = true;
    }
  }
  std::vector<Term> plain, no_definitions;
  for (const Conjunct& own : model.conjuncts) plain.push_back(violation(terms, own.term));
  Rewriting quickened(terms, no_definitions, Quickening(terms));
  std::set<Term> seen;
  for (std::size_t c = 0; c < plain.size(); ++c)
    if (const Term t = quickened(plain[c]); terms.bounds(t).high > 0 && seen.insert(t).second) {
      violations.push_back(t);
      ordering_of.push_back(model.conjuncts[c].ordering);
    }
  for (int x : pushed) variables[x] = quickened(variables[x]);
  if (cost >= 0) cost = quickened(cost);
}

// Circuits come first, then those that say most about the counts.
void Formulation::find_pools(const Terms& terms) {
  std::vector<std::pair<std::size_t, Pool>> candidates;
  for (Term t : violations) {
    const Global* global = terms[t].global.get();
    const auto* counts = dynamic_cast<const Occurrences*>(global);
    const auto* circuit = dynamic_cast<const Circuit*>(global);
    Pool pool{t, circuit != nullptr, circuit ? circuit->first : 0, {}};
    if (!counts && !pool.is_a_circuit) continue;
    const auto is_plain = [&](Term item) {
      pool.variables.push_back(terms.variable_of(item));
      return pool.variables.back() >= 0 || terms.is_constant(item);
    };
    if (!std::ranges::all_of(terms[t].operands, is_plain)) continue;
    const std::size_t rank = counts ? pool.variables.size() + counts->limits.size() : -1;
    candidates.emplace_back(rank, std::move(pool));
  }
  std::ranges::stable_sort(candidates, std::greater{}, [](const auto& own) { return own.first; });
  std::vector<char> is_taken(variables.size());
  for (auto& [rank, pool] : candidates) {
    std::set<int> members;
    const auto clashes = [&](int x) {
      return x >= 0 && (is_taken[x] || !members.insert(x).second);
    };
    if (std::ranges::any_of(pool.variables, clashes)) continue;
    for (int x : members) is_taken[x] = true;
    pools.push_back(std::move(pool));
  }
}

}  // namespace maxrpc::local
