// What propagators write their linear relaxations into: rows of integers, on columns of integers.
//
// A row must hold in every solution within the domains as they are now. A row that does not fit
// the budget, or whose numbers are too large, is left out, which only weakens the LP.
#pragma once

#include <functional>

#include "engine/store.hpp"

namespace maxrpc {

// The value of a variable, or whether it has a position. An auxiliary one has no variable.
struct Column {
  int variable, position;  // Either may be -1.
  Value low, high;
};

struct Term {
  int column;
  Value factor;
};

constexpr WideValue kMostMagnitude = kInfinity / 4;  // Of a row, with each column at its largest.

// low <= the sum <= high. A side that does not bind is infinite. The columns ascend.
struct Row {
  std::vector<Term> terms;
  Value low = -kInfinity, high = kInfinity;

  // In magnitude. It is at least one.
  Value largest_factor() const {
    Value largest = 1;
    for (const Term& term : terms) largest = std::max(largest, std::abs(term.factor));
    return largest;
  }
};

// A constant, plus columns times factors. A column may occur twice.
struct Sum {
  std::vector<std::pair<int, WideValue>> terms;
  WideValue constant = 0;

  Sum(WideValue number = 0) : constant(number) {}

  Sum& add(WideValue scale, const Sum& other) {
    if (!scale) return *this;
    for (const auto& [column, factor] : other.terms) terms.emplace_back(column, scale * factor);
    constant += scale * other.constant;
    return *this;
  }
  Sum& operator+=(const Sum& other) { return add(1, other); }
  friend Sum operator+(Sum a, const Sum& b) { return std::move(a.add(1, b)); }
  friend Sum operator-(Sum a, const Sum& b) { return std::move(a.add(-1, b)); }
  friend Sum operator*(WideValue scale, const Sum& a) { return std::move(Sum().add(scale, a)); }

  double at(std::span<const double> point) const {
    double total = double(constant);
    for (const auto& [column, factor] : terms) total += double(factor) * point[column];
    return total;
  }
};

class Linearisation {
 public:
  struct Budget {
    std::size_t columns, terms;
    int values;  // Of a variable that gets a column for each.
  };
  // Adds rows that a point violates, out of a family too large to write down.
  using Separator = std::function<void(std::span<const double> point)>;

  Linearisation(Store& own_store, Budget budget);

  Sum value(int x);
  Sum truth(Literal literal) { return takes(literal.variable, literal.value); }
  // Whether x has the value. Only after `encode`, unless x has at most two consecutive values.
  Sum takes(int x, Value value);
  // A column between 0 and 1. Each solution must have some integer for it that fits its rows.
  Sum auxiliary();
  // From now on the flag's column is that of the value. Both must be open.
  void identify(int flag, int x, Value value) { columns_of_[flag] = literal_column(x, value); }

  // Gives each value of x a column, if that can be afforded.
  bool encode(int x);
  bool is_encoded(int x);
  bool has_a_value_column(int x) const { return columns_of_[x] >= 0; }
  bool has_a_column(int x) const { return has_a_value_column(x) || !literals_[x].empty(); }
  bool can_afford(std::size_t more_columns, std::size_t more_terms) const {
    return columns.size() + more_columns <= budget_.columns && terms_ + more_terms <= budget_.terms;
  }
  void raise_budget(std::size_t terms) { budget_.terms += terms; }
  // For a variable that is encoded.
  std::vector<Value> values(int x) const;

  void require_between(Sum sum, WideValue low, WideValue high);
  void require_at_most(Sum a, const Sum& b) { require_between(std::move(a) - b, -kVast, 0); }
  void require_equal(Sum a, const Sum& b) { require_between(std::move(a) - b, 0, 0); }
  // `condition` is 0 or 1.
  void require_at_most_if(const Sum& condition, Sum a, const Sum& b);

  // For rows that depend on which variables the other propagators have encoded.
  void later(std::function<void()> write) { later_.push_back(std::move(write)); }
  void finish();

  WideValue least(const Sum& sum) const;
  WideValue most(const Sum& sum) const { return -least(-1 * sum); }

  static constexpr WideValue kVast = WideValue{1} << 120;
  Store& store;
  std::vector<Column> columns;
  std::vector<Row> rows;
  std::vector<Separator> separators;

 private:
  int add_column(Column column);
  int literal_column(int x, Value value) const;

  Budget budget_;
  std::size_t terms_ = 0;
  std::vector<int> columns_of_;             // For each variable's value, or -1.
  std::vector<std::vector<int>> literals_;  // For each position of an encoded variable, or -1.
  std::vector<std::function<void()>> later_;
};

}  // namespace maxrpc
