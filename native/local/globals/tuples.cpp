#include "local/globals/tuples.hpp"

#include <numeric>
#include <utility>

namespace maxrpc::local {
namespace {

class NearestRow final : public Invariant {
 public:
  explicit NearestRow(const Tuples& table)
      : table_(table), misses_(table.size()), rows_with_misses_(table.arity + 1) {}

  void start() override {
    for (int r = 0; r < table_.size(); ++r) {
      for (int column = 0; column < table_.arity; ++column) misses_[r] += is_missed(r, column);
      ++rows_with_misses_[misses_[r]];
    }
    work += table_.cells.size() / 4;
  }
  void note_change(int place, Value before) override {
    count(place, before, 1);
    count(place, operands[place], -1);
  }
  Value value() override {
    if (!table_.are_allowed) return rows_with_misses_[0] > 0;
    int fewest = 0;
    while (fewest < table_.arity && !rows_with_misses_[fewest]) ++fewest;
    return fewest;
  }

  Wish wish(Random& random, int) override {
    Wish own{random.below(table_.arity)};
    const Value fewest = value();
    if (!table_.are_allowed || !fewest || !rows_with_misses_[fewest]) return own;
    int r = 0;
    for (int skipped = random.below(rows_with_misses_[fewest]); misses_[r] != fewest || skipped--;)
      ++r;
    work += r / 8;
    while (!is_missed(r, own.place)) own.place = (own.place + 1) % table_.arity;
    own.range = {table_.row(r)[own.place], table_.row(r)[own.place]};
    return own;
  }

 private:
  bool is_missed(int r, int column) const {
    const Value cell = table_.row(r)[column];
    return cell != Tuples::kStar && cell != operands[column];
  }

  void count(int column, Value value, int step) {
    const std::vector<int>& sorted = table_.rows_by_column[column];
    const auto cell_of = [&](int r) { return table_.row(r)[column]; };
    const std::span<const int> rows(std::ranges::lower_bound(sorted, value, {}, cell_of),
                                    std::ranges::upper_bound(sorted, value, {}, cell_of));
    for (int r : rows) {
      --rows_with_misses_[misses_[r]];
      ++rows_with_misses_[misses_[r] += step];
    }
    work += 8 + rows.size() / 3;
  }

  const Tuples& table_;
  std::vector<int> misses_, rows_with_misses_;
};

class NearestWord final : public Invariant {
 public:
  NearestWord(const Automaton& automaton, std::size_t length)
      : automaton_(automaton), misses_((length + 1) * automaton.states, kFar) {
    misses_[0] = 0;
  }

  void note_change(int place, Value) override { known_ = std::min(known_, place); }

  Value value() override {
    const int length = int(operands.size()), states = automaton_.states;
    for (; known_ < length; ++known_) {
      const int* before = &misses_[known_ * states];
      int* after = &misses_[(known_ + 1) * states];
      std::fill_n(after, states, kFar);
      for (const auto [symbol, from, to] : automaton_.transitions)
        after[to] = std::min(after[to], before[from] + (symbol != operands[known_]));
      work += 1 + automaton_.transitions.size() / 5;
    }
    return automaton_.finals.empty() ? length : std::min(length, at(length, best_final()));
  }

  // One of the changes that lead to a nearest word.
  Wish wish(Random& random, int) override {
    Wish own{random.below(operands.size())};
    if (value() == Value(operands.size())) return own;
    for (int place = int(operands.size()), state = best_final(), changes = 0; place--;) {
      int ties = 0;
      Automaton::Transition chosen{};
      for (const auto& way : automaton_.transitions)
        if (way.to == state &&
            at(place, way.from) + (way.symbol != operands[place]) == at(place + 1, state) &&
            !random.below(++ties))
          chosen = way;
      if (chosen.symbol != operands[place] && !random.below(++changes))
        own = {place, {chosen.symbol, chosen.symbol}};
      state = chosen.from;
      work += automaton_.transitions.size() / 5;
    }
    return own;
  }

 private:
  static constexpr int kFar = 1 << 29;

  int at(std::size_t place, int state) const { return misses_[place * automaton_.states + state]; }
  int best_final() const {
    return std::ranges::min(automaton_.finals, {}, [&](int q) { return at(operands.size(), q); });
  }

  const Automaton& automaton_;
  std::vector<int> misses_;  // The fewest on a way to each state, after each prefix.
  int known_ = 0;            // The length of the longest prefix for which that is so.
};

}  // namespace

std::vector<Value> Global::tabulate(std::span<const Range> bounds) const {
  const std::unique_ptr<Invariant> own = make(bounds);
  for (Range range : bounds) own->operands.push_back(range.low);
  own->start();
  std::vector<Value> values(cells_in(bounds));
  for (Value& value : values) {
    value = own->value();
    for (int place = int(bounds.size()); place--;) {
      Value& operand = own->operands[place];
      const bool carries = operand == bounds[place].high;
      own->note_change(place, std::exchange(operand, carries ? bounds[place].low : operand + 1));
      if (!carries) break;
    }
  }
  return values;
}

Tuples::Tuples(std::vector<Value> own_cells, int own_arity, bool allows)
    : cells(std::move(own_cells)), arity(own_arity), are_allowed(allows) {
  for (int column = 0; column < arity; ++column) {
    std::vector<int>& rows = rows_by_column.emplace_back(size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::sort(rows, {}, [&](int r) { return row(r)[column]; });
  }
}

std::unique_ptr<Invariant> Tuples::make(std::span<const Range>) const {
  return std::make_unique<NearestRow>(*this);
}

std::vector<Value> Tuples::tabulate(std::span<const Range> bounds) const {
  std::vector<Value> values(cells_in(bounds), are_allowed);
  for (int r = 0; r < size(); ++r)
    each_cell_of(row(r), bounds, [&](Value cell) { values[cell] = !are_allowed; });
  return values;
}

Automaton::Automaton(std::vector<Transition> all, std::vector<int> final_states)
    : transitions(std::move(all)), finals(std::move(final_states)) {
  for (const Transition& own : transitions) states = std::max({states, own.from + 1, own.to + 1});
  for (int state : finals) states = std::max(states, state + 1);
}

std::unique_ptr<Invariant> Automaton::make(std::span<const Range> bounds) const {
  return std::make_unique<NearestWord>(*this, bounds.size());
}

Value cells_in(std::span<const Range> bounds) {
  WideValue cells = 1;
  for (Range own : bounds)
    cells = std::min<WideValue>(cells * (own.high - own.low + 1), Terms::kMost);
  return Value(cells);
}

Term cell_index(Terms& terms, std::span<const Term> operands) {
  std::vector<Summand> parts;
  WideValue first = 0;
  Value stride = 1;
  for (std::size_t i = operands.size(); i--;) {
    const auto [low, high] = terms.bounds(operands[i]);
    parts.push_back({operands[i], stride});
    first += WideValue(stride) * low;
    stride *= high - low + 1;
  }
  return terms.sum(std::move(parts), -first);
}

}  // namespace maxrpc::local
