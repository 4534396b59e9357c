#include "filter/lowering.hpp"

#include <map>

#include "filter/disjunction.hpp"
#include "filter/projection.hpp"
#include "filter/sum.hpp"

namespace maxrpc::relaxations {
namespace {

Operator opposite(Operator comparison) {
  using enum Operator;
  constexpr Operator kOpposites[] = {ge, gt, lt, le, ne, eq};
  return kOpposites[int(comparison) - int(lt)];
}

Borders complement(Borders borders) {
  borders.insert(borders.begin(), -kInfinity);
  borders.push_back(kInfinity + 1);
  return borders;
}

// The sum of some summands on the same variables.
Term term_of(Shapes& shapes, const std::vector<Summand>& summands) {
  const auto [factor, first] = summands[0];
  if (summands.size() == 1 && first->name == Operator::variable)
    return {{int(first->number)}, factor};
  WideValue total = 0;
  bool are_plain = true;
  for (const Summand& summand : summands) {
    total += summand.factor;
    are_plain &= summand.expression->name == Operator::variable;
  }
  if (are_plain && -kInfinity < total && total < kInfinity)
    return {{int(first->number)}, Value(total)};
  Expression whole{Operator::add};
  for (const auto& [own, summand] : summands)
    if (summands.size() > 1)
      whole.operands.push_back({Operator::mul, 0, {{Operator::constant, own}, *summand}});
  auto [shape, scope] = shapes.formula({summands.size() > 1 ? &whole : first});
  return {std::move(scope), summands.size() > 1 ? 1 : factor, shape};
}

}  // namespace

void Lowering::add_pieces(Part whole, std::vector<Piece>& pieces) {
  Piece piece{shapes.formula(whole), nullptr};
  const auto& [shape, scope] = piece.formula;
  const auto is_vast = [&](int x) { return kinds_[x] == vast; };
  if (scope.size() > 2 || std::ranges::any_of(scope, is_vast)) {
    const std::vector<Part> parts = flattened(Operator::all, whole);
    if (scope.size() > 2 && parts.size() > 1) {
      for (Part part : parts) add_pieces(part, pieces);
      return;
    }
    Relaxations fallbacks;
    piece.is_equivalent = true;
    for (Part part : parts) {
      Fallback own = fallback(part);
      piece.is_equivalent &= own.is_equivalent;
      if (own.relaxation) fallbacks.push_back(std::move(own.relaxation));
    }
    if (scope.size() > 2 || !fallbacks.empty())
      piece.relaxation = std::make_unique<Projection>(
          scope, Judge{shape, address(shape), shape->effort}, std::move(fallbacks));
  }
  pieces.push_back(std::move(piece));
}

Lowering::Fallback Lowering::fallback(Part part) {
  const Expression& own = *part.expression;
  const auto& operands = own.operands;
  if (own.name == Operator::among && operands[0].name == Operator::variable) {
    const Borders wanted = part.truth ? *own.data : complement(*own.data);
    return {std::make_unique<Restriction>(int(operands[0].number), wanted), true};
  }
  if (own.name == Operator::among && part.truth && !own.data->empty()) {
    std::vector<Summand> summands;
    add_summands(operands[0], 1, summands);
    return {sum(summands, own.data->front(), own.data->back() - 1).relaxation};
  }
  if (own.compares_two())
    return comparison(part.truth ? own.name : opposite(own.name), operands[0], operands[1]);
  if ((own.name == Operator::iff || own.name == Operator::odd) && operands.size() == 2)
    return equivalence(part.operand(0), {&operands[1], part.truth == (own.name == Operator::iff)});
  if (own.name == Operator::choice && part.truth)
    return either(
        {{part.operand(0), part.operand(1)}, {part.operand(0).negated(), part.operand(2)}});
  std::vector<std::vector<Part>> cases;
  for (Part option : flattened(Operator::any, part)) cases.push_back({option});
  return cases.size() == 1 ? Fallback{} : either(cases);
}

Lowering::Fallback Lowering::comparison(Operator name, const Expression& left,
                                        const Expression& right) {
  if (name == Operator::ne) {
    const auto [x, value] =
        left.name == Operator::variable ? std::tie(left, right) : std::tie(right, left);
    if (x.name != Operator::variable || value.name != Operator::constant) return {};
    const Borders others = complement({value.number, value.number + 1});
    return {std::make_unique<Restriction>(int(x.number), others), true};
  }
  if (name == Operator::eq && is_condition(left) && is_condition(right))
    return equivalence({&left}, {&right});
  std::vector<Summand> summands;
  add_summands(left, 1, summands);
  add_summands(right, -1, summands);
  std::optional<WideValue> low, high;
  if (name != Operator::lt && name != Operator::le) low = name == Operator::gt;
  if (name != Operator::gt && name != Operator::ge) high = -(name == Operator::lt);
  return sum(summands, low, high);
}

bool Lowering::is_condition(const Expression& expression) const {
  if (expression.name == Operator::variable) return kinds_[expression.number] == boolean;
  return expression.is_logical();
}

Lowering::Fallback Lowering::equivalence(Part left, Part right) {
  return either({{left, right}, {left.negated(), right.negated()}});
}

// Parts on more than two variables are left out, which only makes a case easier.
Lowering::Fallback Lowering::either(const std::vector<std::vector<Part>>& cases) {
  std::vector<Disjunction::Case> kept;
  for (const std::vector<Part>& wholes : cases) {
    Disjunction::Case atoms;
    bool may_hold = true;
    for (Part whole : wholes)
      for (Part part : flattened(Operator::all, whole)) {
        const auto [shape, scope] = shapes.formula(part);
        if (scope.empty())
          may_hold &= truths_of(shape->expression, {}, clock_).allowed[0];
        else if (scope.size() <= 2)
          atoms.push_back({shape, scope.front(), scope.back()});
      }
    if (may_hold && atoms.empty()) return {};
    if (may_hold) kept.push_back(std::move(atoms));
  }
  return {std::make_unique<Disjunction>(std::move(kept))};
}

Lowering::Fallback Lowering::sum(std::span<const Summand> summands, std::optional<WideValue> low,
                                 std::optional<WideValue> high) {
  WideValue constant = 0;
  std::vector<std::vector<Summand>> groups;
  std::map<std::vector<int>, std::size_t> group_of;
  for (const Summand& summand : summands) {
    std::vector<int> variables = variables_of(*summand.expression);
    if (!variables.empty()) {
      const auto [place, is_new] = group_of.try_emplace(std::move(variables), groups.size());
      (is_new ? groups.emplace_back() : groups[place->second]).push_back(summand);
      continue;
    }
    const auto value = values_of(*summand.expression, {}, clock_);
    if (!value) return {};
    constant += WideValue{summand.factor} * (*value)[0];
    if (constant <= -Sum::kHuge || constant >= Sum::kHuge) return {};
  }
  std::vector<Term> terms;
  for (const auto& group : groups) terms.push_back(term_of(shapes, group));
  for (auto* bound : {&low, &high})
    if (*bound) **bound -= constant;
  const bool is_equivalent = std::ranges::all_of(terms, [](const Term& term) {
    return term.is_plain() && std::abs(term.factor) < Sum::kHuge / kInfinity;
  });
  return {std::make_unique<Sum>(std::move(terms), low, high), is_equivalent};
}

}  // namespace maxrpc::relaxations
