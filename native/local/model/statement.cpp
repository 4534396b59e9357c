#include "local/model/statement.hpp"

#include "local/globals/counts.hpp"

namespace maxrpc::local {
namespace {

using enum Operator;

constexpr Value kMostCategories = 128;
constexpr std::size_t kMostGuardsToRepeat = 4;
// Deeper ones may share their parts, so that taking them apart could take exponential time.
constexpr int kMostNestingToSplit = 6;

// Whether it says that two things are equal or differ, and these have few values. Their numbers are
// then likely to be mere names.
bool compares_categories(const Terms& terms, const Expression& test) {
  const Expression& tested = terms[test.operands[0]];
  const auto is_one = [&](const Set& set) {
    const Set part = clipped(set, tested.bounds);
    return part.size() == 1 && part[0].low == part[0].high;
  };
  const auto is_a_name = [&](Term t) { return terms[t].op == variable || terms[t].op == element; };
  const bool are_names = tested.op == sum ? tested.factors == std::vector<Value>{1, -1} &&
                                                std::ranges::all_of(tested.operands, is_a_name)
                                          : is_a_name(test.operands[0]);
  return are_names && tested.bounds.high - tested.bounds.low <= kMostCategories &&
         (is_one(test.set) || is_one(complement(test.set)));
}

}  // namespace

void add_conjuncts(Terms& terms, Conjunct whole, std::vector<Conjunct>& conjuncts) {
  const Expression& own = terms[whole.term];
  const auto add = [&](Term part) { add_conjuncts(terms, {part, whole.ordering}, conjuncts); };
  const auto is_a_conjunction = [&](Term t) { return terms[t].op == min; };
  if (own.bounds.low > 0) return;
  const Term tested = own.op == within ? own.operands[0] : whole.term;
  if (terms[tested].nesting > kMostNestingToSplit) {
    conjuncts.push_back(whole);
  } else if (own.op == min) {
    for (Term part : own.operands) add(part);
  } else if (own.op == max && own.operands.size() <= kMostGuardsToRepeat + 1 &&
             std::ranges::count_if(own.operands, is_a_conjunction) == 1) {
    std::vector<Term> cases = own.operands;
    Term& place = *std::ranges::find_if(cases, is_a_conjunction);
    for (Term part : terms[place].operands) {
      place = part;
      add(terms.extremum(max, cases));
    }
  } else if (own.op == within && terms[tested].op == max && own.set.size() == 1 &&
             own.set[0].low == -kInfinity) {
    for (Term part : terms[tested].operands) add(terms.within(part, own.set));
  } else if (own.op == within && terms[tested].op == min && own.set.size() == 1 &&
             own.set[0].high == kInfinity) {
    for (Term part : terms[tested].operands) add(terms.within(part, own.set));
  } else {
    conjuncts.push_back(whole);
  }
}

std::vector<Term> at_most(Terms& terms, Term t, Term bound) {
  const auto [parts, constant] = terms.summands(t);
  std::vector<Term> truths;
  if (parts.size() == 1) {
    const auto [part, factor] = parts[0];
    const Expression& inner = terms[part];
    if (inner.op == (factor > 0 ? max : min))
      for (Term item : inner.operands)
        truths.push_back(
            terms.within(terms.sum({{item, factor}, {bound, -1}}, constant), {{-kInfinity, 0}}));
    if (const auto* distinct = dynamic_cast<const Distinct*>(inner.global.get());
        distinct && !distinct->has_a_limit && factor == 1) {
      std::vector<Term> operands = inner.operands;
      operands.push_back(terms.sum({{bound}}, -constant));
      const auto limited = std::make_shared<Distinct>(distinct->exceptions, true);
      truths.push_back(terms.within(terms.global(limited, std::move(operands)), {{0, 0}}));
    }
  }
  return truths;
}

Term violation(Terms& terms, Term conjunct) {
  const Expression& own = terms[conjunct];
  if (own.op == within) {
    const Term tested = own.operands[0];
    if (own.set.size() == 1 && own.set[0].low == -kInfinity && terms[tested].op == global)
      if (const auto parts = at_most(terms, tested, terms.constant(own.set[0].high));
          !parts.empty())
        return violation(terms, parts[0]);
    return compares_categories(terms, own) ? terms.negation(conjunct)
                                           : terms.distance(tested, own.set);
  }
  const bool is_deep = own.nesting > kMostNestingToSplit;
  if (own.op == min && !is_deep) {
    std::vector<Summand> parts;
    for (Term part : own.operands) parts.push_back({violation(terms, part)});
    return terms.sum(std::move(parts));
  }
  if (own.op != max || is_deep)
    return terms.is_truth(conjunct) ? terms.negation(conjunct)
                                    : terms.distance(conjunct, {{1, kInfinity}});
  // The least of them all would hide how far off the others are.
  std::vector<Term> guards, amounts;
  for (Term part : own.operands) {
    const Term amount = violation(terms, part);
    (terms.is_truth(amount) ? guards : amounts).push_back(amount);
  }
  const auto least = [&](const std::vector<Term>& some) {
    return some.empty() ? terms.constant(1) : terms.extremum(min, some);
  };
  return terms.binary(product, least(guards), least(amounts));
}

}  // namespace maxrpc::local
