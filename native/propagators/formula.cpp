// An expression that must be true, evaluated on intervals, with no auxiliary variables.
//
// It prunes less than a decomposition does. But it knows when it is entailed, and costs nothing to
// build, so it suits problems whose work is in listing their many solutions.
#include "engine/catalogue.hpp"
#include "propagators/widest_box.hpp"

namespace maxrpc {
namespace {

// In the order of maxrpc_plugin/_compile/constraints/formula.py.
enum class Operator { constant, variable, add, sub, mul, div, mod, pow, max, min, le, eq, count };

Value clamped(WideValue value) {
  return Value(std::clamp<WideValue>(value, -kInfinity, kInfinity));
}

template <class Operation>
Range at_corners(Range a, Range b, Operation apply) {
  const auto [low, high] = std::minmax(
      {apply(a.low, b.low), apply(a.low, b.high), apply(a.high, b.low), apply(a.high, b.high)});
  return {low, high};
}

Value power(Value base, Value exponent) {
  Value result = 1;
  for (exponent = std::min<Value>(exponent, 64); exponent > 0; --exponent)
    result = clamped(WideValue{result} * base);
  return result;
}

// It is exact on single values. No divisor may be zero, and no exponent negative or over 64.
Range applied(Operator name, Range a, Range b) {
  const Value reach = std::max(-a.low, a.high);
  const bool are_values = a.low == a.high && b.low == b.high,
             spans_zero = b.low <= 0 && b.high >= 0;
  switch (name) {
    case Operator::add:
      return {clamped(WideValue{a.low} + b.low), clamped(WideValue{a.high} + b.high)};
    case Operator::sub:
      return {clamped(WideValue{a.low} - b.high), clamped(WideValue{a.high} - b.low)};
    case Operator::mul:
      return at_corners(a, b, [](Value p, Value q) { return clamped(WideValue{p} * q); });
    case Operator::div:
      return spans_zero ? Range{-reach, reach} : at_corners(a, b, std::divides{});
    case Operator::mod:
      if (are_values && b.low) return {a.low % b.low, a.low % b.low};
      if (a.low >= 0 && a.high < b.low) return a;
      return {std::min<Value>(a.low, 0), std::max<Value>(a.high, 0)};
    case Operator::pow:
      if (are_values || a.low > 0 || (!a.low && b.low)) return at_corners(a, b, power);
      return {-power(std::max<Value>(reach, 1), b.high), power(std::max<Value>(reach, 1), b.high)};
    case Operator::max:
      return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Operator::min:
      return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Operator::le:
      return {a.high <= b.low, a.low <= b.high};
    default:
      return {are_values && a.low == b.low, a.low <= b.high && b.low <= a.high};
  }
}

class ExpressionCheck final : public Propagator {
 public:
  // The code is in postfix order. Each step is an operator and a number, which most ignore.
  explicit ExpressionCheck(Arguments& in) : Propagator(Cost::linear) {
    watch(in.listed_variables(), Event::bounds);
    const std::vector<Value> code = in.numbers();
    std::size_t depth = 0;
    for (std::size_t at = 0; at + 1 < code.size(); at += 2) {
      require(code[at] >= 0 && code[at] < Value(Operator::count), "no such operator");
      const Step step = steps_.emplace_back(Step{Operator(code[at]), code[at + 1]});
      require(step.name != Operator::variable || std::size_t(step.number) < scope.size(),
              "no such variable");
      require(step.name <= Operator::variable ? ++depth : depth && --depth,
              "an operand is missing");
    }
    require(depth == 1, "the code must be one expression");
    ranges_.resize(scope.size());
    stack_.resize(steps_.size());
  }

  Status propagate(Store& store) override {
    int open = 0;
    for (std::size_t t = 0; t < scope.size(); ++t) {
      ranges_[t] = {store.min(scope[t]), store.max(scope[t])};
      open += !store.is_fixed(scope[t]);
    }
    if (const Range truth = evaluate(store); truth.low == truth.high)
      return status(truth.low, true);
    for (std::size_t t = 0; t < scope.size(); ++t) {
      const int x = scope[t];
      if (store.is_fixed(x)) continue;
      const auto may_be = [&](Value value) {
        ranges_[t] = {value, value};
        return evaluate(store).high != 0;
      };
      if (open == 1)
        return status(store.keep_positions(x, [&](int a) { return may_be(store.list(x)[a]); }),
                      true);
      for (const auto end : {&Store::min, &Store::max})
        while (!may_be((store.*end)(x)))
          if (!store.remove(x, (store.*end)(x))) return Status::failed;
      ranges_[t] = {store.min(x), store.max(x)};
    }
    return Status::consistent;
  }

  // The values that are supposed need not be consecutive, so each is tried by itself.
  bool explain(ExplanationContext& context) override {
    const std::size_t own = std::ranges::find(scope, context.supposed()) - scope.begin();
    const auto is_false_with = [&](int a) {
      ranges_[own] = {context.list(scope[own])[a], context.list(scope[own])[a]};
      return !evaluate(context).high;
    };
    return explain_by_widest_box(context, scope, ranges_, [&] {
      return own < scope.size() ? context.all_positions(scope[own], is_false_with)
                                : !evaluate(context).high;
    });
  }

 private:
  struct Step {
    Operator name;
    Value number;
  };

  Range evaluate(auto& payer) {
    payer.spend(steps_.size());
    Range* top = stack_.data();
    for (const auto [name, number] : steps_) {
      if (name <= Operator::variable) {
        *top++ = name == Operator::variable ? ranges_[number] : Range{number, number};
        continue;
      }
      --top;
      top[-1] = applied(name, top[-1], *top);
    }
    return stack_[0];
  }

  std::vector<Step> steps_;
  std::vector<Range> ranges_, stack_;
};

const Entry<ExpressionCheck> kFormula("formula",
                                      {{"scope", Type::variables}, {"steps", Type::numbers}});

}  // namespace
}  // namespace maxrpc
