#include "local/model/terms.hpp"

#include <numeric>

namespace maxrpc::local {
namespace {

using enum Operator;

constexpr std::size_t kMostSummandsToInline = 4;
constexpr int kMostNesting = 500;

std::size_t hash_of(const Expression& own) {
  std::size_t hash = std::size_t(own.op);
  const auto mix = [&](auto part) { hash = (std::rotl(hash, 23) ^ part) * 0x9e3779b97f4a7c15; };
  mix(own.number);
  mix(std::uintptr_t(own.table.get()) ^ std::uintptr_t(own.global.get()));
  for (Term operand : own.operands) mix(operand);
  for (Value factor : own.factors) mix(factor);
  for (Range range : own.set) mix(range.low), mix(range.high);
  return hash;
}

Value saturated(WideValue number) {
  return Value(std::clamp<WideValue>(number, -kInfinity, kInfinity));
}

Value reach(Range range) { return std::max(-range.low, range.high); }

}  // namespace

Value arithmetic(Operator op, Value left, Value right) {
  if (op == product) return left * right;
  if (op == quotient) return right ? left / right : 0;
  if (op == remainder) return right ? left % right : 0;
  Value result = right >= 0;
  for (Value times = right < 64 ? right : 62 + right % 2; times > 0; --times) result *= left;
  return result;
}

Term Terms::add(Expression own, WideValue low, WideValue high) {
  if (low < -kMost || high > kMost) throw TooLarge{};
  if (low == high && !(own.op == Operator::sum && own.operands.empty()))
    return constant(Value(low));
  own.bounds = {Value(low), Value(high)};
  if (own.op == min || own.op == max)
    for (Term t : own.operands) own.nesting = std::max(own.nesting, all_[t].nesting + 1);
  if (own.nesting > kMostNesting) throw TooLarge{};
  spend(12 + own.operands.size());
  const std::size_t hash = hash_of(own);
  for (auto [same, end] = by_hash_.equal_range(hash); same != end; ++same)
    if (all_[same->second] == own) return same->second;
  // That is for its cell too, if it gets one.
  charge(2 * sizeof(own) + 32 * (own.operands.size() + own.set.size()));
  by_hash_.emplace(hash, size());
  all_.push_back(std::move(own));
  return size() - 1;
}

void Terms::charge(std::size_t bytes) {
  if (bytes > bytes_left_) throw TooLarge{};
  bytes_left_ -= bytes;
}

Table Terms::table(std::vector<Value> entries) {
  charge(entries.size() * sizeof(Value));
  spend(entries.size() / 4);
  const auto [least, most] = std::ranges::minmax(entries);
  const Table own = std::make_shared<const std::vector<Value>>(std::move(entries));
  table_bounds_[own] = {least, most};
  return own;
}

std::pair<std::vector<Summand>, Value> Terms::summands(Term t) const {
  const Expression& own = all_[t];
  if (own.op != Operator::sum) return {{{t}}, 0};
  std::vector<Summand> parts;
  for (std::size_t i = 0; i < own.operands.size(); ++i)
    parts.push_back({own.operands[i], own.factors[i]});
  return {std::move(parts), own.number};
}

std::vector<Range> Terms::bounds_of(std::span<const Term> terms) const {
  std::vector<Range> ranges;
  for (Term t : terms) ranges.push_back(bounds(t));
  return ranges;
}

std::vector<char> Terms::below(std::span<const Term> roots) const {
  std::vector<char> flags(size());
  for (Term root : roots) flags[root] = true;
  for (Term t = size(); t--;)
    if (flags[t])
      for (Term operand : all_[t].operands) flags[operand] = true;
  return flags;
}

Term Terms::sum(std::vector<Summand> summands, WideValue constant) {
  std::vector<Summand> flat;
  for (const auto [t, factor] : summands) {
    const Expression& inner = all_[t];
    if (magnitude(WideValue(factor) * reach(inner.bounds)) > kMost) throw TooLarge{};
    if (inner.op != Operator::sum || inner.operands.size() > kMostSummandsToInline) {
      flat.push_back({t, factor});
      continue;
    }
    constant += WideValue(factor) * inner.number;
    for (std::size_t i = 0; i < inner.operands.size(); ++i)
      flat.push_back({inner.operands[i], saturated(WideValue(factor) * inner.factors[i])});
  }
  std::ranges::sort(flat, {}, &Summand::term);
  Expression own{Operator::sum, {}, saturated(constant)};
  WideValue low = constant, high = constant, all = magnitude(constant);
  for (std::size_t i = 0; i < flat.size();) {
    const Term t = flat[i].term;
    Value factor = 0;
    for (; i < flat.size() && flat[i].term == t; ++i)
      factor = saturated(WideValue(factor) + flat[i].factor);
    if (!factor) continue;
    own.operands.push_back(t);
    own.factors.push_back(factor);
    low += WideValue(factor) * (factor > 0 ? bounds(t).low : bounds(t).high);
    high += WideValue(factor) * (factor > 0 ? bounds(t).high : bounds(t).low);
    if ((all += magnitude(factor) * reach(bounds(t))) > kMost) throw TooLarge{};
  }
  if (!constant && own.factors == std::vector<Value>{1}) return own.operands[0];
  return add(std::move(own), low, high);
}

// Its factors have no common divisor, the first is positive, and it has no constant.
Term Terms::within_a_sum(Term t, const Set& set) {
  auto [parts, constant] = summands(t);
  Value divisor = 0;
  for (const Summand& own : parts) divisor = std::gcd(divisor, own.factor);
  if (parts[0].factor < 0) divisor = -divisor;
  if (divisor == 1 && !constant) return -1;
  for (Summand& own : parts) own.factor /= divisor;
  Set scaled;
  for (Range own : set) {
    if (divisor < 0) std::swap(own.low, own.high);
    scaled.push_back(
        {ceil_quotient(own.low - constant, divisor), floor_quotient(own.high - constant, divisor)});
  }
  return within(sum(std::move(parts)), united(std::move(scaled)));
}

Term Terms::within(Term t, Set set) {
  const Expression& inner = all_[t];
  const Range range = inner.bounds;
  set = clipped(set, range);
  if (set.empty() || set[0] == range) return constant(!set.empty());
  if (is_truth(t)) return set[0].low ? t : negation(t);
  if (inner.op == Operator::sum)
    if (const Term plainer = within_a_sum(t, set); plainer >= 0) return plainer;
  if (inner.op == Operator::distance && inner.set.size() == 1) {
    Set sides;
    const auto [low, high] = inner.set[0];
    for (Range own : set) {
      sides.push_back({low - own.high, own.low ? low - own.low : high});
      sides.push_back({own.low ? high + own.low : low, high + own.high});
    }
    return within(inner.operands[0], united(std::move(sides)));
  }
  // So that a bound is still one if the operand is replaced by a term with a wider range.
  if (set.front().low == range.low) set.front().low = -kInfinity;
  if (set.back().high == range.high) set.back().high = kInfinity;
  return add({.op = Operator::within, .operands = {t}, .set = std::move(set)}, 0, 1);
}

Term Terms::negation(Term truth) {
  const Expression& own = all_[truth];
  if (own.op == Operator::within) return within(own.operands[0], complement(own.set));
  const auto are_truths = [&](Term t) { return is_truth(t); };
  if ((own.op != min && own.op != max) || !std::ranges::all_of(own.operands, are_truths))
    return sum({{truth, -1}}, 1);
  if (!negations_.contains(truth)) {
    std::vector<Term> opposites;
    for (Term operand : own.operands) opposites.push_back(negation(operand));
    const Term opposite = extremum(own.op == min ? max : min, std::move(opposites));
    negations_[truth] = opposite;
  }
  return negations_[truth];
}

Term Terms::distance(Term t, Set set) {
  const auto [low, high] = bounds(t);
  if (set.size() == 1 && set[0].low <= low && set[0].high <= low) return sum({{t}}, -set[0].high);
  Value most = std::max(distance_to(set, low), distance_to(set, high));
  for (Range gap : clipped(complement(set), {low, high}))
    most = std::max(most, distance_to(set, gap.low + (gap.high - gap.low) / 2));
  if (set.size() > 1) most = std::max(most, high - low);
  if (low == high) return constant(distance_to(set, low));
  return add({.op = Operator::distance, .operands = {t}, .set = std::move(set)}, 0, most);
}

Term Terms::lookup(Term index, Table table, Value first) {
  const auto at = [&](Value place) {
    return (*table)[std::clamp<Value>(place - first, 0, table->size() - 1)];
  };
  if (is_constant(index)) return constant(at(bounds(index).low));
  const Range range = table_bounds_.at(table);
  if (is_truth(index) && reach(range) < kMost) return sum({{index, at(1) - at(0)}}, at(0));
  return add({.op = Operator::lookup, .operands = {index}, .number = first, .table = table}, range);
}

// Tests of one operand become one test.
void Terms::merge_tests(Operator op, std::vector<Term>& truths) {
  const auto tested = [&](Term t) {
    return all_[t].op == Operator::within ? all_[t].operands[0] : t;
  };
  std::ranges::sort(truths, {}, tested);
  std::vector<Term> merged;
  for (std::size_t i = 0, end; i < truths.size(); i = end) {
    for (end = i + 1; end < truths.size() && tested(truths[end]) == tested(truths[i]);) ++end;
    if (end == i + 1 || all_[truths[i]].op != Operator::within) {
      merged.push_back(truths[i]);
      continue;
    }
    Set ranges;
    for (std::size_t j = i; j < end; ++j)
      for (Range own : op == max ? all_[truths[j]].set : complement(all_[truths[j]].set))
        ranges.push_back(own);
    ranges = united(std::move(ranges));
    merged.push_back(within(tested(truths[i]), op == max ? ranges : complement(ranges)));
  }
  truths = std::move(merged);
}

Term Terms::extremum(Operator op, std::vector<Term> operands) {
  const auto are_truths = [&](Term t) { return is_truth(t); };
  const bool is_logical = std::ranges::all_of(operands, are_truths);
  std::vector<Term> flat;
  for (Term t : operands) {
    const auto& inner = all_[t].operands;
    if (is_logical && all_[t].op == op && std::ranges::all_of(inner, are_truths))
      flat.insert(flat.end(), inner.begin(), inner.end());
    else
      flat.push_back(t);
  }
  if (is_logical) merge_tests(op, flat);
  const auto turned = [&](Term t) {
    return op == max ? bounds(t) : Range{-bounds(t).high, -bounds(t).low};
  };
  // This one is never beyond those that go.
  const Term floor =
      std::ranges::max(flat, {}, [&](Term t) { return std::pair(turned(t).low, turned(t).high); });
  std::erase_if(flat, [&](Term t) { return turned(t).high <= turned(floor).low; });
  flat.push_back(floor);
  std::ranges::sort(flat);
  flat.erase(std::unique(flat.begin(), flat.end()), flat.end());
  if (flat.size() == 1) return floor;
  const Value near = turned(floor).low;
  Value far = near;
  for (Term t : flat) far = std::max(far, turned(t).high);
  return op == max ? add({op, std::move(flat)}, near, far)
                   : add({op, std::move(flat)}, -far, -near);
}

Term Terms::binary(Operator op, Term left, Term right) {
  const Range one = bounds(left), other = bounds(right);
  WideValue low = -reach(one), high = reach(one);
  if (op == product) {
    if (is_constant(left)) return sum({{right, one.low}});
    if (is_constant(right)) return sum({{left, other.low}});
    if (is_truth(left) && is_truth(right)) return extremum(min, {left, right});
    std::tie(low, high) =
        std::minmax({WideValue(one.low) * other.low, WideValue(one.low) * other.high,
                     WideValue(one.high) * other.low, WideValue(one.high) * other.high});
    if (left == right) low = std::max<WideValue>(low, 0);
    return add({op, {std::min(left, right), std::max(left, right)}}, low, high);
  }
  if (op == remainder) high = std::min<WideValue>(high, reach(other));
  if (op == power) {
    high = 1;
    for (Value times = std::min<Value>(other.high, 64); times > 0; --times)
      if ((high *= std::max<Value>(1, reach(one))) > kMost) throw TooLarge{};
  }
  if (is_constant(left) && is_constant(right)) return constant(arithmetic(op, one.low, other.low));
  return add({op, {left, right}}, one.low >= 0 && other.low >= 0 ? 0 : -high, high);
}

Term Terms::element(Term index, std::vector<Term> items) {
  if (is_constant(index)) return items[std::clamp<Value>(bounds(index).low, 0, items.size() - 1)];
  Range range = bounds(items[0]);
  std::vector<Value> constants;
  for (Term item : items) {
    range = {std::min(range.low, bounds(item).low), std::max(range.high, bounds(item).high)};
    if (is_constant(item)) constants.push_back(bounds(item).low);
  }
  if (constants.size() == items.size()) return lookup(index, table(std::move(constants)));
  items.insert(items.begin(), index);
  return add({Operator::element, std::move(items)}, range);
}

Term Terms::global(GlobalPointer global, std::vector<Term> operands) {
  const WideValue most = std::max<WideValue>(1, global->most(bounds_of(operands)));
  return add({.op = Operator::global, .operands = std::move(operands), .global = global}, 0, most);
}

Term Terms::rebuilt(Term t, std::vector<Term> operands) {
  const Expression& own = all_[t];
  if (operands == own.operands) return t;
  switch (own.op) {
    case Operator::sum: {
      std::vector<Summand> parts;
      for (std::size_t i = 0; i < operands.size(); ++i)
        parts.push_back({operands[i], own.factors[i]});
      return sum(std::move(parts), own.number);
    }
    case Operator::within:
      return within(operands[0], own.set);
    case Operator::distance:
      return distance(operands[0], own.set);
    case Operator::lookup:
      return lookup(operands[0], own.table, own.number);
    case min:
    case max:
      return extremum(own.op, std::move(operands));
    case Operator::element:
      return element(operands[0], {operands.begin() + 1, operands.end()});
    case Operator::global:
      return global(own.global, std::move(operands));
    case Operator::output:
      return output(operands[0], int(own.number), own.bounds);
    default:
      return binary(own.op, operands[0], operands[1]);
  }
}

Value Terms::evaluate(Term t, std::span<const Value> variables) {
  const Expression& own = all_[t];
  spend(1);
  const auto operand = [&](Value i) { return evaluate(own.operands[i], variables); };
  const Value count = own.operands.size();
  Value result = own.op == Operator::sum ? own.number : count ? operand(0) : variables[own.number];
  switch (own.op) {
    case Operator::variable:
      return result;
    case Operator::sum:
      for (Value i = 0; i < count; ++i) result += own.factors[i] * operand(i);
      return result;
    case Operator::within:
      return !distance_to(own.set, result);
    case Operator::distance:
      return distance_to(own.set, result);
    case Operator::lookup:
      return (*own.table)[std::clamp<Value>(result - own.number, 0, own.table->size() - 1)];
    case min:
    case max:
      for (Value i = 1; i < count; ++i)
        result = own.op == min ? std::min(result, operand(i)) : std::max(result, operand(i));
      return result;
    case Operator::element:
      return operand(1 + std::clamp<Value>(result, 0, count - 2));
    default:
      return arithmetic(own.op, result, operand(1));
  }
}

}  // namespace maxrpc::local
