// Expressions, as maxrpc_plugin/_model/expression.py describes them.
#pragma once

#include <deque>
#include <memory>

#include "basics/integers.hpp"
#include "filter/memo.hpp"

namespace maxrpc::relaxations {

// clang-format off
enum class Operator {
  constant, variable, neg, abs, sqr, add, sub, mul, div, mod, pow, min, max, dist, at, choice,
  // The value of these is 0 or 1.
  lt, le, ge, gt, eq, ne, among, negation, all, any, odd, iff, imp
};
// clang-format on

using Numbers = std::vector<Value>;

struct Expression {
  Operator name;
  Value number = 0;  // A constant, cut off at kInfinity, or a variable.
  std::vector<Expression> operands = {};
  // The table of `at`. For `among`, where each run starts and one past where it ends.
  std::shared_ptr<const Numbers> data = {};

  bool is_logical() const { return name >= Operator::lt; }
  bool is_comparison() const { return is_logical() && name <= Operator::ne; }
  bool compares_two() const { return is_comparison() && operands.size() == 2; }
};

// An expression that is to be true, or else false.
struct Part {
  const Expression* expression;
  bool truth = true;

  Part negated() const { return {expression, !truth}; }
  Part operand(int place) const { return {&expression->operands[place]}; }
};

struct Summand {
  Value factor;
  const Expression* expression;
};

// The operands of nested applications of `all` or `any`, with negations pushed in.
std::vector<Part> flattened(Operator name, Part whole);
void add_summands(const Expression& sum, Value factor, std::vector<Summand>& summands);
// Each once, in ascending order.
std::vector<int> variables_of(const Expression& expression);

// An expression on the variables 0, 1, ..., which are numbered as they occur.
struct Shape {
  Expression expression;
  int index, arity;
  double effort;  // Of evaluating it once.
};

struct BoundExpression {
  const Shape* shape;
  std::vector<int> scope;
};

// Expressions that differ only in their variables share a shape.
class Shapes {
 public:
  BoundExpression formula(Part part);
  int size() const { return int(shapes_.size()); }
  const Shape& operator[](int index) const { return shapes_[index]; }

 private:
  void spell(const Expression& expression, std::vector<int>& scope);
  void renumber(Expression& expression) const;

  std::deque<Shape> shapes_;
  Memo<const Shape*> by_spelling_;
  Key spelling_;
  std::vector<int> places_;  // Of each variable in the scope that is being spelt, plus one.
};

}  // namespace maxrpc::relaxations
