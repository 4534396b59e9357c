#include "local/walk/tracer.hpp"

namespace maxrpc::local {
namespace {

constexpr int kMostSamples = 16;
constexpr Range kAnyOther{1, 0};

Value gap_between(Range range, Value value) { return std::abs(range.nearest(value) - value); }

}  // namespace

std::optional<Tracer::Target> Tracer::lower(int cell, Value most) {
  Request request{cell, {-kInfinity, most}};
  for (; request.cell >= 0 && cells_[request.cell].kind != Kind::variable; work_ += 3)
    request = pass_down(request);
  return request.cell < 0 ? std::nullopt : grant(request);
}

Tracer::Request Tracer::pass_down(Request request) {
  const auto [cell, range] = request;
  const Range wanted = range & cells_.shape(cell).expression->bounds;
  const Kind kind = cells_[cell].kind;
  if (kind == Kind::global || kind == Kind::output) return to_an_operand(cell);
  if (range.is_empty() || wanted.has(cells_[cell].value)) return to_any_input(cell);
  // If it is out of reach, it is to come as near as it can.
  const Value nearest = cells_.shape(cell).expression->bounds.nearest(range.nearest(0));
  const Range goal = wanted.is_empty() ? Range{nearest, nearest} : wanted;
  if (goal.has(cells_[cell].value)) return {-1, {}};
  switch (kind) {
    case Kind::lookup:
      return to_an_index(cell, goal);
    case Kind::min:
    case Kind::max:
      return to_an_extreme(cell, goal);
    case Kind::element:
      return to_an_item(cell, goal);
    case Kind::arithmetic:
      return to_a_factor(cell, goal);
    default:
      return to_a_summand(cell, totals_for(cell, goal));
  }
}

Range Tracer::reach_of(int cell) const {
  const Expression& own = *cells_.shape(cell).expression;
  if (own.op != Operator::variable) return own.bounds;
  const Choices& choices = state_.assignment.choices(int(own.number));
  const Value value = cells_[cell].value;
  const int direction = state_.direction_of(int(own.number));
  if (!direction) return choices.hull();
  if (choices.size() <= kMostNarrowChoices) return {value, value};
  return direction > 0 ? Range{value, choices.hull().high} : Range{choices.hull().low, value};
}

Value Tracer::sample(int cell) {
  const Expression& own = *cells_.shape(cell).expression;
  if (own.op == Operator::variable) return state_.assignment.choices(int(own.number)).any(random_);
  return own.table ? random_.among(*own.table) : random_.between(own.bounds.low, own.bounds.high);
}

// One range of sums that gives the cell a wanted value. It is mostly the nearest.
Range Tracer::totals_for(int cell, Range wanted) {
  const Evaluation::Shape& shape = cells_.shape(cell);
  const Kind kind = cells_[cell].kind;
  if (kind == Kind::sum) return wanted;
  if (kind == Kind::clamp)
    return {wanted.low > cells_[cell].range.low ? wanted.low : -kInfinity,
            wanted.high < cells_[cell].range.high ? wanted.high : kInfinity};
  const Value total = kind == Kind::test ? cells_[shape.inputs[0].cell].value : cells_[cell].total;
  const Set& set = shape.expression->set;
  const auto next = range_from(set, total);
  const Value margin = kind == Kind::distance ? wanted.high : 0;
  Range below = kAnyOther, above = kAnyOther;
  if (next != set.end() && next->has(total)) {
    below = {next == set.begin() ? -kInfinity : next[-1].high + 1, next->low - 1};
    above = {next->high + 1, next + 1 == set.end() ? kInfinity : next[1].low - 1};
  } else if (kind == Kind::distance && wanted.low > cells_[cell].value) {
    return kAnyOther;
  } else {
    if (next != set.begin()) below = {next[-1].low, next[-1].high + margin};
    if (next != set.end()) above = {next->low - margin, next->high};
  }
  below = below & shape.totals;
  above = above & shape.totals;
  if (below.is_empty() || above.is_empty()) return below.is_empty() ? above : below;
  const double down = double(total - below.high), up = double(above.low - total);
  return random_.chance(up * up / (up * up + down * down)) ? below : above;
}

Tracer::Request Tracer::to_a_summand(int cell, Range totals) {
  if (totals.is_empty()) return to_any_input(cell);
  const Evaluation::Shape& shape = cells_.shape(cell);
  const Value total =
      cells_[cell].kind == Kind::test ? cells_[shape.inputs[0].cell].value : cells_[cell].total;
  totals = totals & shape.totals;
  const std::size_t count = shape.inputs.size();
  for (std::size_t tries = 0, place = 0; tries < count + kMostSamples; ++tries, ++work_) {
    place = tries < std::min<std::size_t>(count, kMostSamples) ? random_.below(count)
                                                               : (place + 1) % count;
    const auto [input, factor] = shape.inputs[place];
    const Value value = cells_[input].value;
    const bool is_to_rise = (totals.low > total) == (factor > 0);
    if (is_to_rise ? reach_of(input).high <= value : reach_of(input).low >= value) {
      if (tries >= 2 * count) break;
      continue;
    }
    const Value one = (factor > 0 ? totals.low : totals.high) - total;
    const Value other = (factor > 0 ? totals.high : totals.low) - total;
    const Value least = ceil_quotient(one, factor), most = floor_quotient(other, factor);
    if (least <= most) return {input, {value + least, value + most}};
    const Value step = is_to_rise ? least : most;
    return {input, {value + step, value + step}};
  }
  return {-1, {}};
}

// One input is to take a value with which the entry is wanted, or else the nearest of a sample.
Tracer::Request Tracer::to_an_index(int cell, Range wanted) {
  const Request request = to_any_input(cell);
  if (request.cell < 0) return request;
  const auto& inputs = cells_.shape(cell).inputs;
  const Value factor = std::ranges::find(inputs, request.cell, &Evaluation::Input::cell)->factor;
  const Value value = cells_[request.cell].value;
  const Range places = cells_[cell].range;
  const std::vector<Value>& table = *cells_.shape(cell).expression->table;
  Value best = value, least_gap = kInfinity;
  for (int tries = 0; tries < kMostSamples && least_gap; ++tries, ++work_) {
    const Value other = sample(request.cell);
    const Value place = places.nearest(cells_[cell].total + factor * (other - value));
    const Value gap = gap_between(wanted, table[place - places.low]);
    if (other != value && gap < least_gap) best = other, least_gap = gap;
  }
  return {best == value ? -1 : request.cell, {best, best}};
}

Tracer::Request Tracer::to_an_extreme(int cell, Range wanted) {
  const bool is_a_max = cells_[cell].kind == Kind::max;
  const bool is_beyond = is_a_max == (cells_[cell].value > wanted.high);
  const Range range = !is_beyond ? wanted
                      : is_a_max ? Range{-kInfinity, wanted.high}
                                 : Range{wanted.low, kInfinity};
  Request request{-1, range};
  int seen = 0;
  // Of those that could do it alone, the nearest is likeliest.
  Value least_gap = kInfinity;
  const bool takes_the_nearest = !is_beyond && random_.chance(0.7);
  for (const auto [input, factor] : cells_.shape(cell).inputs) {
    const Value gap = gap_between(range, cells_[input].value);
    if (!gap || (!is_beyond && (reach_of(input) & range).is_empty())) continue;
    if (takes_the_nearest && gap != least_gap) {
      if (gap > least_gap) continue;
      least_gap = gap, seen = 0;
    }
    if (!random_.below(++seen)) request.cell = input;
  }
  work_ += cells_.shape(cell).inputs.size() / 2;
  return request;
}

Tracer::Request Tracer::to_an_item(int cell, Range wanted) {
  const auto& inputs = cells_.shape(cell).inputs;
  const int item = inputs[cells_[cell].total].cell;
  const Range reach = reach_of(inputs[0].cell);
  const bool can_change = !(reach_of(item) & wanted).is_empty();
  if (can_change && (reach.low == reach.high || random_.below(2))) return {item, wanted};
  for (int tries = 0; tries < kMostSamples; ++tries, ++work_) {
    const Value place = cells_[cell].range.nearest(sample(inputs[0].cell));
    if (wanted.has(cells_[inputs[1 + place].cell].value)) return {inputs[0].cell, {place, place}};
  }
  return can_change ? Request{item, wanted} : Request{inputs[0].cell, kAnyOther};
}

Tracer::Request Tracer::to_a_factor(int cell, Range wanted) {
  const auto& inputs = cells_.shape(cell).inputs;
  const Operator op = cells_.shape(cell).expression->op;
  const int place = op == Operator::product ? random_.below(2) : 0;
  const int input = inputs[place].cell;
  const Value other = cells_[inputs[1 - place].cell].value;
  if (other <= 0 || op == Operator::power || input == inputs[1 - place].cell)
    return to_any_input(cell);
  if (op == Operator::product) {
    const Value least = ceil_quotient(wanted.low, other), most = floor_quotient(wanted.high, other);
    return {input, {std::min(least, most), most}};
  }
  const Value value = cells_[input].value, now = cells_[cell].value;
  const Value step = wanted.nearest(now) - now;
  const WideValue goal = value + WideValue(step) * (op == Operator::quotient ? other : 1);
  const Value within_reach = Value(std::clamp<WideValue>(goal, -Terms::kMost, Terms::kMost));
  return {input, {within_reach, within_reach}};
}

Tracer::Request Tracer::to_an_operand(int cell) {
  const bool is_an_output = cells_[cell].kind == Kind::output;
  const Evaluation::Shape& shape =
      cells_.shape(is_an_output ? cells_.shape(cell).inputs[0].cell : cell);
  const int output = is_an_output ? int(cells_[cell].total) : 0;
  for (int tries = 0; tries < 4 && !shape.inputs.empty(); ++tries) {
    const auto [place, range] = shape.invariant->wish(random_, output);
    work_ += 2 + std::exchange(shape.invariant->work, 0);
    const int input = shape.inputs[place].cell;
    const Range reach = reach_of(input);
    if (reach.low < reach.high && (range.is_empty() || !(reach & range).is_empty()))
      return {input, range};
  }
  return {-1, {}};
}

Tracer::Request Tracer::to_any_input(int cell) {
  const auto& inputs = cells_.shape(cell).inputs;
  for (int tries = 0; tries < 4 && !inputs.empty(); ++tries) {
    const bool is_an_element = cells_[cell].kind == Kind::element;
    const int place =
        is_an_element ? random_.below(2) * int(cells_[cell].total) : random_.below(inputs.size());
    if (const Range reach = reach_of(inputs[place].cell); reach.low < reach.high)
      return {inputs[place].cell, kAnyOther};
  }
  return {-1, {}};
}

// A wide variable mostly moves no further than it must.
std::optional<Tracer::Target> Tracer::grant(Request request) {
  const int x = int(cells_.shape(request.cell).expression->number);
  const Choices& choices = state_.assignment.choices(x);
  const Value value = state_.assignment[x];
  Value other;
  if (request.range.is_empty()) {
    other = choices.any_other(value, random_);
  } else if (const Range ends = choices.ends_in(request.range); ends.is_empty()) {
    other = choices.nearest(request.range.nearest(value));
  } else {
    const bool is_wide = choices.size() > kMostNarrowChoices;
    other = random_.chance(is_wide ? 0.9 : 0.2) ? ends.nearest(value) : choices.any(ends, random_);
  }
  work_ += 4;
  if (other == value || !reach_of(request.cell).has(other)) return {};
  return Target{x, other};
}

}  // namespace maxrpc::local
