#include "filter/expression.hpp"

namespace maxrpc::relaxations {
namespace {

void flatten(Operator name, Part part, std::vector<Part>& parts) {
  const Expression& own = *part.expression;
  const Operator dual = name == Operator::all ? Operator::any : Operator::all;
  const Operator wanted = part.truth ? name : dual;
  if (own.name == Operator::negation) {
    flatten(name, {&own.operands[0], !part.truth}, parts);
  } else if (own.name == wanted) {
    for (const Expression& operand : own.operands) flatten(name, {&operand, part.truth}, parts);
  } else if (own.name == Operator::imp && wanted == Operator::any) {
    flatten(name, {&own.operands[0], !part.truth}, parts);
    flatten(name, {&own.operands[1], part.truth}, parts);
  } else {
    parts.push_back(part);
  }
}

void add_variables(const Expression& expression, std::vector<int>& variables) {
  if (expression.name == Operator::variable) variables.push_back(int(expression.number));
  for (const Expression& operand : expression.operands) add_variables(operand, variables);
}

int size_of(const Expression& expression) {
  int size = 1 + (expression.name == Operator::variable);
  for (const Expression& operand : expression.operands) size += size_of(operand);
  return size;
}

}  // namespace

std::vector<Part> flattened(Operator name, Part whole) {
  std::vector<Part> parts;
  flatten(name, whole, parts);
  return parts;
}

void add_summands(const Expression& sum, Value factor, std::vector<Summand>& summands) {
  const auto& operands = sum.operands;
  if (sum.name == Operator::add || sum.name == Operator::sub || sum.name == Operator::neg) {
    for (const Expression& operand : operands) {
      const bool is_taken_away = sum.name != Operator::add && &operand == &operands.back();
      add_summands(operand, is_taken_away ? -factor : factor, summands);
    }
    return;
  }
  for (int side = 0; sum.name == Operator::mul && operands.size() == 2 && side < 2; ++side) {
    const WideValue scale = WideValue{factor} * operands[side].number;
    if (operands[side].name == Operator::constant && std::abs(operands[side].number) < kInfinity &&
        -kInfinity < scale && scale < kInfinity)
      return add_summands(operands[!side], Value(scale), summands);
  }
  summands.push_back({factor, &sum});
}

std::vector<int> variables_of(const Expression& expression) {
  std::vector<int> variables;
  add_variables(expression, variables);
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

BoundExpression Shapes::formula(Part part) {
  std::vector<int> scope;
  spelling_.assign(1, part.truth);
  spell(*part.expression, scope);
  const Shape* shape = by_spelling_.of(spelling_, [&] {
    Expression copy = *part.expression;
    renumber(copy);
    if (!part.truth) copy = {Operator::negation, 0, {std::move(copy)}};
    const double effort = 0.0007 * size_of(copy);
    return &shapes_.emplace_back(Shape{std::move(copy), size(), int(scope.size()), effort});
  });
  for (int x : scope) places_[x] = 0;
  return {shape, std::move(scope)};
}

void Shapes::spell(const Expression& expression, std::vector<int>& scope) {
  spelling_.push_back(Value(expression.name) + 256 * Value(expression.operands.size()));
  if (expression.name == Operator::constant) spelling_.push_back(expression.number);
  // Equal data are one object.
  if (expression.data) spelling_.push_back(address(expression.data.get()));
  if (expression.name == Operator::variable) {
    const std::size_t x = expression.number;
    if (x >= places_.size()) places_.resize(x + 1);
    if (!places_[x]) {
      scope.push_back(int(x));
      places_[x] = int(scope.size());
    }
    spelling_.push_back(places_[x]);
  }
  for (const Expression& operand : expression.operands) spell(operand, scope);
}

void Shapes::renumber(Expression& expression) const {
  if (expression.name == Operator::variable) expression.number = places_[expression.number] - 1;
  for (Expression& operand : expression.operands) renumber(operand);
}

}  // namespace maxrpc::relaxations
