#include "local/state/evaluation.hpp"

namespace maxrpc::local {

inline void Evaluation::line_up(int c) {
  Cell& cell = cells_[c];
  if (std::exchange(cell.is_in_line, true)) return;
  old_cells_.push_back({c, cell.value, cell.total});
  cell.next_in_line = std::exchange(lines_[cell.level], c);
  ++waiting_;
}

inline void Evaluation::notify(Listener listener, Value before, Value now) {
  Cell& cell = cells_[listener.cell];
  if (listener.place < 0) {
    line_up(listener.cell);
    cell.total += listener.factor * (now - before);
    return;
  }
  if (cell.kind == Kind::min) {
    if (before > cell.value && now >= cell.value) return;
  } else if (cell.kind == Kind::max) {
    if (before < cell.value && now <= cell.value) return;
  } else if (cell.kind == Kind::global) {
    Invariant* own = static_cast<Invariant*>(const_cast<void*>(cell.data));
    old_operands_.push_back({own, listener.place, before});
    own->operands[listener.place] = now;
    own->note_change(listener.place, before);
    steps_ += 6;
  }
  line_up(listener.cell);
}

inline void Evaluation::publish(int c, Value before) {
  const Cell& cell = cells_[c];
  const Value now = cell.value;
  const int end = cell.end_of_listeners;
  for (int l = cell.first_listener; l < end; ++l) notify(listeners_[l], before, now);
  steps_ += end - cell.first_listener;
  if (cell.violation >= 0 && !std::exchange(violations_[cell.violation].is_touched, true))
    touched_.push_back(cell.violation);
  if (cell.is_an_item) readers_.each_of(c, [&](int element) { line_up(element); });
  if (!cell.has_tests) return;
  const Shape& shape = shapes_[c];
  for (Value value : {before, now}) {
    const int* first = &shape.first_test[value - shape.expression->bounds.low];
    for (int t = first[0]; t < first[1]; ++t) line_up(shape.tests[t]);
  }
}

void Evaluation::set(int c, Value value) {
  Cell& cell = cells_[c];
  if (cell.value == value) return;
  old_cells_.push_back({c, cell.value, 0});
  steps_ += 4;
  publish(c, std::exchange(cell.value, value));
}

inline void Evaluation::pick(int element, Value place) {
  if (std::exchange(cells_[element].total, place) == place) return;
  readers_.point(element, shapes_[element].inputs[place].cell);
  steps_ += 2;
}

Value Evaluation::compute(int c) {
  Cell& cell = cells_[c];
  const auto input = [&](std::size_t place) { return cells_[shapes_[c].inputs[place].cell].value; };
  const auto* set = static_cast<const Set*>(cell.data);
  switch (cell.kind) {
    case Kind::sum:
      return cell.total;
    case Kind::within:
      return set ? !distance_to(*set, cell.total) : cell.range.has(cell.total);
    case Kind::distance:
      return set ? distance_to(*set, cell.total)
                 : std::abs(cell.range.nearest(cell.total) - cell.total);
    case Kind::clamp:
      return cell.range.nearest(cell.total);
    case Kind::lookup:
      return static_cast<const Value*>(cell.data)[cell.range.nearest(cell.total) - cell.range.low];
    case Kind::test:
      return (*static_cast<const Value*>(cell.data) == cell.range.low) == cell.range.high;
    case Kind::min:
    case Kind::max: {
      Value least = kInfinity, most = -kInfinity;
      for (const Input& own : shapes_[c].inputs) {
        least = std::min(least, cells_[own.cell].value);
        most = std::max(most, cells_[own.cell].value);
      }
      steps_ += shapes_[c].inputs.size() / 2;
      return cell.kind == Kind::min ? least : most;
    }
    case Kind::arithmetic:
      return arithmetic(shapes_[c].expression->op, input(0), input(1));
    case Kind::element:
      pick(c, 1 + cell.range.nearest(input(0)));
      return input(cell.total);
    case Kind::global: {
      Invariant& own = *shapes_[c].invariant;
      const Value value = own.value();
      steps_ += kStepsInAUnit * std::exchange(own.work, 0);
      return value;
    }
    case Kind::output:
      return static_cast<const Invariant*>(cell.data)->output(int(cell.total));
    default:
      return cell.value;
  }
}

void Evaluation::propagate() {
  for (int level = 1; waiting_; ++level, ++steps_)
    for (int c = std::exchange(lines_[level], -1); c >= 0; c = cells_[c].next_in_line) {
      Cell& cell = cells_[c];
      cell.is_in_line = false;
      --waiting_;
      steps_ += 3;
      if (const Value before = std::exchange(cell.value, compute(c)); cell.value != before)
        publish(c, before);
    }
}

void Evaluation::undo() {
  for (; !old_cells_.empty(); old_cells_.pop_back()) {
    const auto& [c, value, total] = old_cells_.back();
    cells_[c].value = value;
    if (cells_[c].kind == Kind::element) pick(c, total);
    cells_[c].total = total;
  }
  for (; !old_operands_.empty(); old_operands_.pop_back()) {
    const auto& [invariant, place, value] = old_operands_.back();
    invariant->note_change(place, std::exchange(invariant->operands[place], value));
  }
  for (int v : touched_) violations_[v].is_touched = false;
  touched_.clear();
}

void Evaluation::commit() {
  old_cells_.clear();
  old_operands_.clear();
  for (int v : touched_) {
    Violation& own = violations_[v];
    own.is_touched = false;
    own.committed = cells_[own.cell].value;
    if (own.committed && own.place < 0) {
      own.place = int(violated_.size());
      violated_.push_back(v);
    } else if (!own.committed && own.place >= 0) {
      violations_[violated_[own.place] = violated_.back()].place = own.place;
      violated_.pop_back();
      own.place = -1;
    }
  }
  touched_.clear();
}

}  // namespace maxrpc::local
