#include "filter/bindings/reading.hpp"

#include <string_view>

namespace maxrpc::relaxations {
namespace {

constexpr int kMostDepth = 1000;

struct Signature {
  Operator name;
  int operands;  // Zero for any number of them, but for none.
};

Signature signature_of(nb::handle name) {
  using enum Operator;
  static const std::unordered_map<std::string_view, Signature> kSignatures = {
      {"var", {variable, 1}}, {"neg", {neg, 1}},     {"abs", {abs, 1}},      {"sqr", {sqr, 1}},
      {"add", {add, 0}},      {"sub", {sub, 2}},     {"mul", {mul, 0}},      {"div", {div, 2}},
      {"mod", {mod, 2}},      {"pow", {pow, 2}},     {"min", {min, 0}},      {"max", {max, 0}},
      {"dist", {dist, 2}},    {"at", {at, 2}},       {"if", {choice, 3}},    {"lt", {lt, 0}},
      {"le", {le, 0}},        {"ge", {ge, 0}},       {"gt", {gt, 0}},        {"eq", {eq, 0}},
      {"ne", {ne, 0}},        {"among", {among, 2}}, {"not", {negation, 1}}, {"and", {all, 0}},
      {"or", {any, 0}},       {"xor", {odd, 0}},     {"iff", {iff, 0}},      {"imp", {imp, 2}}};
  const auto found = kSignatures.find(nb::cast<const char*>(name));
  require(found != kSignatures.end(), "no such operator");
  return found->second;
}

Value cut_off(nb::handle integer) {
  require(PyLong_Check(integer.ptr()), "an expression must be made of tuples and integers");
  int overflow = 0;
  const Value value = PyLong_AsLongLongAndOverflow(integer.ptr(), &overflow);
  return overflow ? overflow * kInfinity : std::clamp(value, -kInfinity, kInfinity);
}

}  // namespace

Expression Reader::read(nb::handle expression, std::span<const int> scope) {
  scope_ = scope;
  return read(expression, 0);
}

int Reader::variable(Value x) const {
  require(x >= 0 && x < variables_, "no such variable");
  return int(x);
}

Expression Reader::read(nb::handle expression, int depth) {
  if (!PyTuple_Check(expression.ptr())) return {Operator::constant, cut_off(expression)};
  const auto items = nb::borrow<nb::tuple>(expression);
  require(items.size() > 1 && depth < kMostDepth, "an expression is empty, or too deep");
  const auto [name, wanted] = signature_of(items[0]);
  require(!wanted || items.size() == 1u + wanted, "an operator has the wrong number of operands");
  if (name == Operator::variable) {
    const Value x = cut_off(items[1]);
    require(scope_.empty() || std::size_t(x) < scope_.size(), "no such variable");
    return {name, variable(scope_.empty() ? x : scope_[x])};
  }
  if (name == Operator::at || name == Operator::among)
    return {name, 0, {read(items[1], depth + 1)}, data(name, items[2])};
  Expression own{name};
  own.operands.reserve(items.size() - 1);
  for (std::size_t i = 1; i < items.size(); ++i) own.operands.push_back(read(items[i], depth + 1));
  return own;
}

// `holder` is a Lookup or Ranges.
std::shared_ptr<const Numbers> Reader::data(Operator name, nb::handle holder) {
  Numbers numbers;
  if (name == Operator::at) {
    for (nb::handle value : holder.attr("values")) numbers.push_back(cut_off(value));
    require(!numbers.empty(), "there is nothing to look up");
    return shared(numbers);
  }
  for (nb::handle run : holder.attr("runs"))
    numbers.insert(numbers.end(), {cut_off(run[0]), cut_off(run[1]) + 1});
  return shared(numbers);
}

std::shared_ptr<const Numbers> Reader::shared(const Numbers& numbers) {
  return shared_.of(numbers, [&] { return std::make_shared<const Numbers>(numbers); });
}

}  // namespace maxrpc::relaxations
