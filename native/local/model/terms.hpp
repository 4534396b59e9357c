// Integer expressions in a normal form. Equal ones are one term, and operands come first.
#pragma once

#include <deque>
#include <unordered_map>

#include "basics/clock.hpp"
#include "local/model/global.hpp"

namespace maxrpc::local {

// The model takes too much memory, or its numbers could overflow.
struct TooLarge {};

using Term = int;
using Table = std::shared_ptr<const std::vector<Value>>;

enum class Operator : std::uint8_t {
  variable,  // `number` says which.
  sum,       // With `factors`, plus `number`. A constant has no operands.
  within,    // 1 if the operand is in `set`, and otherwise 0.
  distance,  // From the operand to `set`.
  lookup,    // In `table`, whose first entry is for `number`. Beyond an end, the nearest.
  min,       // On truths, these two are "and" and "or".
  max,
  product,
  quotient,  // These three are 0 where they would be undefined.
  remainder,
  power,
  element,  // The first operand is an index into the others, from 0. Beyond an end, the nearest.
  global,
  output,  // The result `number` of a global.
};

struct Expression {
  Operator op;
  std::vector<Term> operands = {};
  Value number = 0;
  std::vector<Value> factors = {};
  Set set = {};
  Table table = {};
  GlobalPointer global = {};
  Range bounds = {};
  int nesting = 0;  // Of minima and maxima, which some functions go through by recursion.

  bool operator==(const Expression&) const = default;
};

struct Summand {
  Term term;
  Value factor = 1;
};

Value arithmetic(Operator op, Value left, Value right);

class Terms {
 public:
  static constexpr Value kMost = Value{1} << 60;  // Of any magnitude.

  Terms(Clock& clock, std::size_t most_bytes) : clock_(clock), bytes_left_(most_bytes) {}

  int size() const { return int(all_.size()); }
  const Expression& operator[](Term t) const { return all_[t]; }
  Range bounds(Term t) const { return all_[t].bounds; }
  bool is_constant(Term t) const { return bounds(t).low == bounds(t).high; }
  bool is_truth(Term t) const { return bounds(t).low >= 0 && bounds(t).high <= 1; }
  // Which one it is, or -1.
  int variable_of(Term t) const {
    return all_[t].op == Operator::variable ? int(all_[t].number) : -1;
  }
  // As a sum, whatever it is.
  std::pair<std::vector<Summand>, Value> summands(Term t) const;
  std::vector<Range> bounds_of(std::span<const Term> terms) const;
  // Flags for the terms that occur in some.
  std::vector<char> below(std::span<const Term> roots) const;
  // It has no global.
  Value evaluate(Term t, std::span<const Value> variables);

  Term constant(Value value) { return add({Operator::sum, {}, value}, value, value); }
  Term variable(int x, Range range) { return add({Operator::variable, {}, x}, range); }
  Term sum(std::vector<Summand> summands, WideValue constant = 0);
  Term difference(Term left, Term right) { return sum({{left}, {right, -1}}); }
  Term within(Term t, Set set);
  Term negation(Term truth);
  Term distance(Term t, Set set);
  Term lookup(Term index, Table table, Value first = 0);
  Term extremum(Operator op, std::vector<Term> operands);
  Term binary(Operator op, Term left, Term right);
  Term element(Term index, std::vector<Term> items);
  Term global(GlobalPointer global, std::vector<Term> operands);
  Term output(Term global, int number, Range range) {
    return add({Operator::output, {global}, number}, range);
  }
  // The same operation on others.
  Term rebuilt(Term t, std::vector<Term> operands);

  Table table(std::vector<Value> entries);
  void charge(std::size_t bytes);
  void spend(std::uint64_t work) { clock_.spend(work); }

 private:
  Term add(Expression own, WideValue low, WideValue high);
  Term add(Expression own, Range range) { return add(std::move(own), range.low, range.high); }
  Term within_a_sum(Term t, const Set& set);
  void merge_tests(Operator op, std::vector<Term>& truths);

  Clock& clock_;
  std::size_t bytes_left_;
  std::deque<Expression> all_;
  std::unordered_multimap<std::size_t, Term> by_hash_;
  std::unordered_map<Term, Term> negations_;
  std::unordered_map<Table, Range> table_bounds_;
};

}  // namespace maxrpc::local
