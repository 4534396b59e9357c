#include "filter/grid.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr std::size_t kLeastCellsInABlock = 128;

// The last few axes make a block, and the others have one value throughout it.
template <class Visit>
void evaluate(const Expression& expression, bool is_truth, const Axes& axes, Clock& clock,
              Visit visit) {
  std::size_t outer = axes.size(), block = 1;
  while (outer && block < kLeastCellsInABlock) block *= axes[--outer].size();
  std::vector<Numbers> columns(axes.size());
  std::vector<Lane> whole(axes.size()), lanes(axes.size());
  for (std::size_t axis = outer, repeats = block; block && axis < axes.size(); ++axis) {
    repeats /= axes[axis].size();
    columns[axis].reserve(block);
    while (columns[axis].size() < block)
      for (Value value : axes[axis]) columns[axis].insert(columns[axis].end(), repeats, value);
    whole[axis] = Lane::each(columns[axis]);
  }
  std::size_t blocks = 1;
  for (std::size_t axis = 0; axis < outer; ++axis) blocks *= axes[axis].size();
  Evaluation evaluation;
  for (std::size_t number = 0; number < blocks; ++number) {
    for (std::size_t axis = outer, rest = number; axis--; rest /= axes[axis].size())
      whole[axis] = Lane::all(axes[axis][rest % axes[axis].size()]);
    for (std::size_t start = 0; start < block; start += Evaluation::kMostCells) {
      const std::size_t cells = std::min(Evaluation::kMostCells, block - start);
      for (std::size_t axis = 0; axis < axes.size(); ++axis) lanes[axis] = whole[axis].from(start);
      visit(evaluation, evaluation.run(expression, is_truth, lanes, cells), cells);
      clock.spend(8 * cells);
    }
  }
}

}  // namespace

Truths truths_of(const Expression& expression, const Axes& axes, Clock& clock) {
  Truths truths;
  const auto visit = [&](const Evaluation& evaluation, Lane lane, std::size_t cells) {
    truths.allowed.resize(truths.allowed.size() + cells);
    char* flags = &truths.allowed.back() + 1 - cells;
    for (std::size_t c = 0; c < cells; ++c) flags[c] = char(lane[c]);
    if (!evaluation.has_doubts()) return;
    truths.has_doubts = true;
    for (std::size_t c = 0; c < cells; ++c) flags[c] |= evaluation.is_in_doubt(c);
  };
  evaluate(expression, true, axes, clock, visit);
  return truths;
}

Values values_and_doubts_of(const Expression& expression, const Axes& axes, Clock& clock) {
  Values values;
  const auto visit = [&](const Evaluation& evaluation, Lane lane, std::size_t cells) {
    for (std::size_t c = 0; c < cells; ++c) {
      values.doubts.push_back(evaluation.is_in_doubt(c));
      values.numbers.push_back(values.doubts.back() ? 0 : lane[c]);
    }
  };
  evaluate(expression, false, axes, clock, visit);
  return values;
}

std::optional<Numbers> values_of(const Expression& expression, const Axes& axes, Clock& clock) {
  Values values = values_and_doubts_of(expression, axes, clock);
  if (std::ranges::count(values.doubts, true)) return {};
  return std::move(values.numbers);
}

Flags folded(const Flags& grid, std::size_t before, std::size_t after) {
  const std::size_t length = grid.size() / before / after;
  if (length == 1) return grid;
  Flags result(before * after);
  const char* cells = grid.data();
  for (std::size_t i = 0; i < before; ++i) {
    char* __restrict row = &result[i * after];
    if (after == 1) {
      *row = std::find(cells, cells + length, 1) != cells + length;
      cells += length;
      continue;
    }
    for (std::size_t j = 0; j < length; ++j, cells += after)
      for (std::size_t k = 0; k < after; ++k) row[k] |= cells[k];
  }
  return result;
}

}  // namespace maxrpc::relaxations
