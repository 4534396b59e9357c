// How an evaluation is laid out.
#include <numeric>

#include "local/state/evaluation.hpp"

namespace maxrpc::local {
namespace {

constexpr std::size_t kMostSummandsToRepeat = 3;
constexpr Value kMostValuesToIndex = 1 << 12;

}  // namespace

Term argument_of(const Terms& terms, Term t) {
  const Expression& own = terms[t];
  if (own.op == Operator::within || own.op == Operator::distance || own.op == Operator::lookup)
    return own.operands[0];
  if ((own.op == Operator::min || own.op == Operator::max) && own.operands.size() == 2)
    for (int place : {0, 1})
      if (terms.is_constant(own.operands[place])) return own.operands[1 - place];
  return -1;
}

Evaluation::Evaluation(const Terms& terms, std::span<const Term> violations,
                       std::span<const Term> others, std::span<const Value> values)
    : cell_of_(terms.size(), -1) {
  std::vector<int> uses(terms.size());
  for (const auto roots : {violations, others})
    for (Term t : roots) uses[t] = 2;
  std::vector<Term> fused(terms.size(), -1);
  std::vector<int> all_uses = uses;
  for (Term t = terms.size(); t--;)
    for (Term operand : terms[t].operands) all_uses[operand] += all_uses[t] > 0;
  for (Term t = terms.size(); t--;) {
    if (!uses[t]) continue;
    const Term argument = argument_of(terms, t);
    if (argument >= 0 && terms[argument].op == Operator::sum &&
        (all_uses[argument] == 1 || terms[argument].operands.size() <= kMostSummandsToRepeat))
      fused[t] = argument;
    if (argument >= 0 && fused[t] < 0)
      ++uses[argument];
    else
      for (Term operand : terms[fused[t] < 0 ? t : argument].operands) ++uses[operand];
  }
  for (Term t = 0; t < terms.size(); ++t)
    if (uses[t]) add_cell(terms, t, terms[t].op == Operator::sum ? t : fused[t]);
  for (Term t : violations) {
    cells_[cell_of_[t]].violation = int(violations_.size());
    touched_.push_back(int(violations_.size()));
    violations_.push_back({cell_of_[t]});
  }
  find_tests();
  connect();
  start(values);
  commit();
  steps_ += 4 * terms.size() + 40 * cells_.size() + 4 * listeners_.size();
}

// `fused` is the sum that it keeps, or -1.
void Evaluation::add_cell(const Terms& terms, Term t, Term fused) {
  const Expression& own = terms[t];
  cell_of_[t] = int(cells_.size());
  Cell& cell = cells_.emplace_back();
  Shape& shape = shapes_.emplace_back(Shape{&own, {}});
  const Term argument = fused >= 0 ? fused : argument_of(terms, t);
  if (fused >= 0) {
    cell.total = terms[fused].number;
    for (const auto [part, factor] : terms.summands(fused).first)
      shape.inputs.push_back({cell_of_[part], factor});
  } else {
    for (Term part : argument >= 0 ? std::span(&argument, 1) : std::span(own.operands))
      shape.inputs.push_back({cell_of_[part], 1});
  }
  if (argument >= 0) shape.totals = terms.bounds(argument);
  for (const Input& input : shape.inputs)
    cell.level = std::max(cell.level, cells_[input.cell].level + 1);

  switch (own.op) {
    case Operator::variable:
      cell.kind = Kind::variable;
      break;
    case Operator::sum:
      break;
    case Operator::within:
    case Operator::distance:
      cell.kind = own.op == Operator::within ? Kind::within : Kind::distance;
      cell.range = own.set[0];
      if (own.set.size() > 1) cell.data = &own.set;
      break;
    case Operator::lookup:
      cell.kind = Kind::lookup;
      cell.range = {own.number, own.number + Value(own.table->size()) - 1};
      cell.data = own.table->data();
      break;
    case Operator::min:
    case Operator::max:
      cell.kind = argument >= 0 ? Kind::clamp : own.op == Operator::min ? Kind::min : Kind::max;
      cell.range = own.bounds;
      break;
    case Operator::element:
      cell.kind = Kind::element;
      cell.range = {0, Value(own.operands.size()) - 2};
      break;
    case Operator::global:
      cell.kind = Kind::global;
      shape.invariant = own.global->make(terms.bounds_of(own.operands));
      cell.data = shape.invariant.get();
      break;
    case Operator::output:
      cell.kind = Kind::output;
      cell.data = cells_[shape.inputs[0].cell].data;
      cell.total = own.number;
      break;
    default:
      cell.kind = Kind::arithmetic;
  }
}

// A change then wakes only the tests of the old value and of the new.
void Evaluation::find_tests() {
  std::vector<std::vector<std::pair<Value, int>>> tests(cells_.size());
  for (int c = 0; c < int(cells_.size()); ++c) {
    const Shape& shape = shapes_[c];
    if (cells_[c].kind != Kind::within || shape.inputs.size() > 1 || shape.inputs[0].factor != 1 ||
        cells_[c].total || shape.totals.high - shape.totals.low >= kMostValuesToIndex)
      continue;
    for (const Set& set : {shape.expression->set, complement(shape.expression->set)})
      if (const Set part = clipped(set, shape.totals);
          part.size() == 1 && part[0].low == part[0].high) {
        tests[shape.inputs[0].cell].emplace_back(part[0].low, c);
        break;
      }
  }
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    const auto [low, high] = shapes_[c].expression->bounds;
    if (tests[c].size() < 3 || 16 * Value(tests[c].size()) < high - low) continue;
    std::ranges::sort(tests[c]);
    cells_[c].has_tests = true;
    shapes_[c].first_test.resize(high - low + 2);
    for (const auto& [value, test] : tests[c]) {
      ++shapes_[c].first_test[value - low + 1];
      shapes_[c].tests.push_back(test);
      const bool is_equal = !distance_to(shapes_[test].expression->set, value);
      cells_[test].kind = Kind::test;
      cells_[test].range = {value, is_equal};
      cells_[test].data = &cells_[c].value;
    }
    std::partial_sum(shapes_[c].first_test.begin(), shapes_[c].first_test.end(),
                     shapes_[c].first_test.begin());
  }
}

void Evaluation::connect() {
  const auto each_input = [&](auto visit) {
    for (int c = 0; c < int(cells_.size()); ++c)
      for (int place = 0; cells_[c].kind != Kind::test && place < std::ssize(shapes_[c].inputs);
           ++place)
        if (place && cells_[c].kind == Kind::element)
          cells_[shapes_[c].inputs[place].cell].is_an_item = true;
        else
          visit(c, place, shapes_[c].inputs[place]);
  };
  readers_ = Readers(int(cells_.size()));
  each_input([&](int, int, Input input) { ++cells_[input.cell].end_of_listeners; });
  int count = 0, levels = 0;
  for (Cell& cell : cells_) {
    cell.first_listener = count;
    count += std::exchange(cell.end_of_listeners, count);
    levels = std::max(levels, cell.level + 1);
  }
  listeners_.resize(count);
  lines_.assign(levels, -1);
  each_input([&](int c, int place, Input input) {
    listeners_[cells_[input.cell].end_of_listeners++] = {
        c, cells_[c].kind < Kind::test ? -1 : place, input.factor};
  });
}

void Evaluation::start(std::span<const Value> values) {
  for (int c = 0; c < int(cells_.size()); ++c) {
    Cell& cell = cells_[c];
    const Shape& shape = shapes_[c];
    for (const auto [input, factor] : shape.inputs) {
      if (cell.kind < Kind::test) cell.total += factor * cells_[input].value;
      if (shape.invariant) shape.invariant->operands.push_back(cells_[input].value);
    }
    if (shape.invariant) shape.invariant->start();
    cell.value = cell.kind == Kind::variable ? values[shape.expression->number] : compute(c);
  }
}

}  // namespace maxrpc::local
