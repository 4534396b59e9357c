#include "filter/evaluation.hpp"

namespace maxrpc::relaxations {
namespace {

// Cut off at kInfinity. The exponent counts as zero if it is negative.
WideValue power(WideValue base, WideValue exponent) {
  WideValue result = 1;
  for (int n = int(exponent > 64 ? 64 + exponent % 2 : exponent); n > 0; --n)
    result = std::clamp<WideValue>(result * base, -kInfinity, kInfinity);
  return result;
}

}  // namespace

Lane Lane::each(std::span<const Value> values) {
  Value reach = 0;
  for (Value value : values) reach = std::max(reach, std::abs(value));
  return {values.data(), 0, reach};
}

Lane Evaluation::run(const Expression& expression, bool is_truth, std::span<const Lane> variables,
                     std::size_t cells) {
  variables_ = variables;
  cells_ = cells;
  doubts_.clear();
  return is_truth ? truth(expression, 0) : number(expression, 0);
}

template <class Function>
Lane Evaluation::mapped(Lane a, Lane b, std::size_t slot, Value reach, Function function) {
  if (!a.values && !b.values) return Lane::all(Value(function(a.value, b.value)));
  if (buffers_.size() <= slot) buffers_.resize(slot + 1);
  if (buffers_[slot].size() < cells_) buffers_[slot].resize(cells_);
  Value* result = buffers_[slot].data();
  const std::size_t cells = cells_;
  if (a.values && b.values)
    for (std::size_t c = 0; c < cells; ++c) result[c] = Value(function(a.values[c], b.values[c]));
  else if (a.values)
    for (std::size_t c = 0; c < cells; ++c) result[c] = Value(function(a.values[c], b.value));
  else
    for (std::size_t c = 0; c < cells; ++c) result[c] = Value(function(a.value, b.values[c]));
  return {result, 0, reach};
}

template <class Function>
Lane Evaluation::checked(Lane a, Lane b, std::size_t slot, WideValue reach, Function function) {
  if (reach < kInfinity) return mapped(a, b, slot, Value(reach), function);
  const auto overflows = [&](WideValue p, WideValue q) {
    return magnitude(function(p, q)) >= kInfinity;
  };
  doubt_where(a, b, overflows);
  return mapped(a, b, slot, kInfinity - 1,
                [&](WideValue p, WideValue q) { return overflows(p, q) ? 0 : function(p, q); });
}

template <class Test>
void Evaluation::doubt_where(Lane a, Lane b, Test test) {
  if (!a.values && !b.values && !test(a.value, b.value)) return;
  for (std::size_t c = 0; c < cells_; ++c) {
    if (!test(a[c], b[c])) continue;
    doubts_.resize(cells_);
    doubts_[c] = true;
  }
}

Lane Evaluation::number(const Expression& expression, std::size_t slot) {
  const Lane zero = Lane::all(0);
  const auto& operands = expression.operands;
  if (expression.is_logical()) return truth(expression, slot);
  if (expression.name == Operator::variable) return variables_[expression.number];
  if (expression.name == Operator::constant)
    return combined(Operator::add, Lane::all(expression.number), zero, slot);
  if (expression.name == Operator::choice) {
    const Lane condition = truth(operands[0], slot);
    Lane yes = number(operands[1], slot + 1), no = number(operands[2], slot + 2);
    yes = mapped(condition, yes, slot + 1, yes.reach, [](Value c, Value v) { return c ? v : 0; });
    no = mapped(condition, no, slot + 2, no.reach, [](Value c, Value v) { return c ? 0 : v; });
    return mapped(yes, no, slot, std::max(yes.reach, no.reach), std::plus{});
  }
  Lane result = number(operands[0], slot);
  switch (expression.name) {
    case Operator::neg:
      return combined(Operator::sub, zero, result, slot);
    case Operator::abs:
      return combined(Operator::dist, result, zero, slot);
    case Operator::sqr:
      return combined(Operator::mul, result, result, slot);
    case Operator::at: {
      const Numbers& table = *expression.data;
      const Lane picked = mapped(result, zero, slot, 0, [&](Value index, Value) {
        return table[std::clamp<Value>(index, 0, Value(table.size()) - 1)];
      });
      return picked.values ? Lane::each({picked.values, cells_}) : picked;
    }
    default:
      for (const Expression& operand : std::span(operands).subspan(1))
        result = combined(expression.name, result, number(operand, slot + 1), slot);
      return result;
  }
}

Lane Evaluation::combined(Operator name, Lane a, Lane b, std::size_t slot) {
  const WideValue sum = WideValue{a.reach} + b.reach;
  const Value larger = std::max(a.reach, b.reach);
  switch (name) {
    case Operator::add:
      return checked(a, b, slot, sum, std::plus{});
    case Operator::sub:
      return checked(a, b, slot, sum, std::minus{});
    case Operator::dist:
      return checked(a, b, slot, sum, [](auto p, auto q) { return p < q ? q - p : p - q; });
    case Operator::mul:
      return checked(a, b, slot, WideValue{a.reach} * b.reach, std::multiplies{});
    case Operator::pow:
      doubt_where(a, b, [](Value, Value exponent) { return exponent < 0; });
      return checked(a, b, slot, power(std::max<Value>(a.reach, 1), b.reach),
                     [](WideValue p, WideValue q) { return power(p, std::max<WideValue>(q, 0)); });
    case Operator::min:
      return mapped(a, b, slot, larger, [](Value p, Value q) { return std::min(p, q); });
    case Operator::max:
      return mapped(a, b, slot, larger, [](Value p, Value q) { return std::max(p, q); });
    case Operator::div:
    case Operator::mod:
      doubt_where(a, b, [](Value, Value divisor) { return !divisor; });
      return mapped(a, b, slot, a.reach, [&](Value p, Value q) {
        return name == Operator::div ? p / (q + !q) : p % (q + !q);
      });
    case Operator::lt:
    case Operator::gt:
      if (name == Operator::gt) std::swap(a, b);
      return mapped(a, b, slot, 1, std::less{});
    case Operator::le:
    case Operator::ge:
    case Operator::imp:
      if (name == Operator::ge) std::swap(a, b);
      return mapped(a, b, slot, 1, std::less_equal{});
    case Operator::eq:
      return mapped(a, b, slot, 1, std::equal_to{});
    case Operator::ne:
    case Operator::odd:
      return mapped(a, b, slot, 1, std::not_equal_to{});
    case Operator::all:
      return mapped(a, b, slot, 1, std::bit_and{});
    default:
      return mapped(a, b, slot, 1, std::bit_or{});
  }
}

Lane Evaluation::truth(const Expression& expression, std::size_t slot) {
  const Lane zero = Lane::all(0);
  if (!expression.is_logical()) {
    const Lane value = number(expression, slot);
    doubt_where(value, zero, [](Value own, Value) { return own < 0 || own > 1; });
    return combined(Operator::ne, value, zero, slot);
  }
  if (expression.is_comparison()) return comparison(expression, slot);
  if (expression.name == Operator::iff) return equivalence(expression, slot);
  if (expression.name == Operator::among) {
    const Numbers& borders = *expression.data;
    return mapped(number(expression.operands[0], slot), zero, slot, 1, [&](Value value, Value) {
      return (std::ranges::upper_bound(borders, value) - borders.begin()) % 2;
    });
  }
  Lane result = truth(expression.operands[0], slot);
  if (expression.name == Operator::negation) return combined(Operator::eq, result, zero, slot);
  for (const Expression& operand : std::span(expression.operands).subspan(1))
    result = combined(expression.name, result, truth(operand, slot + 1), slot);
  return result;
}

// `ne` is of every pair, and the others are of each operand and the next.
Lane Evaluation::comparison(const Expression& expression, std::size_t slot) {
  const auto& operands = expression.operands;
  if (operands.size() == 2) {
    const Lane left = number(operands[0], slot);
    return combined(expression.name, left, number(operands[1], slot + 1), slot);
  }
  std::vector<Lane> earlier;
  Lane result = Lane::all(1);
  for (const Expression& operand : operands) {
    const Lane own = number(operand, slot + 2 + earlier.size());
    const bool meets_all = expression.name == Operator::ne || earlier.empty();
    for (Lane other : std::span(earlier).last(meets_all ? earlier.size() : 1))
      result =
          combined(Operator::all, result, combined(expression.name, other, own, slot + 1), slot);
    earlier.push_back(own);
  }
  return result;
}

// With more than two operands, it may mean that all are alike or be read as a chain.
Lane Evaluation::equivalence(const Expression& expression, std::size_t slot) {
  const Lane first = truth(expression.operands[0], slot + 2);
  Lane alike = Lane::all(1), chain = first;
  for (const Expression& operand : std::span(expression.operands).subspan(1)) {
    const Lane own = truth(operand, slot + 3);
    chain = combined(Operator::eq, chain, own, slot + 1);
    alike = combined(Operator::all, alike, combined(Operator::eq, first, own, slot + 3), slot);
  }
  if (expression.operands.size() > 2) doubt_where(alike, chain, std::not_equal_to{});
  return alike;
}

}  // namespace maxrpc::relaxations
