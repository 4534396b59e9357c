// The values of the decisions, and the draft of a move.
#pragma once

#include <utility>

#include "basics/random.hpp"
#include "local/model/set.hpp"

namespace maxrpc::local {

// The values that a move may give a variable.
class Choices {
 public:
  explicit Choices(Set set) : set_(std::move(set)) {
    for (Range own : set_) size_ += own.high - own.low + 1;
    for (Range own : set_)
      for (Value value = own.low; set_.size() > 1 && size_ <= kMostToList && value <= own.high;)
        values_.push_back(value++);
  }

  Value size() const { return size_; }
  Range hull() const { return {set_.front().low, set_.back().high}; }
  bool has(Value value) const {
    return set_.size() == 1 ? set_[0].has(value) : !distance_to(set_, value);
  }
  Value nearest(Value value) const {
    const Value gap = distance_to(set_, value);
    return has(value + gap) ? value + gap : value - gap;
  }
  // The least and the greatest in a range.
  Range ends_in(Range range) const {
    range = range & hull();
    if (range.is_empty() || set_.size() == 1) return range;
    const auto last = range_from(set_, range.high);
    return {std::max(range.low, range_from(set_, range.low)->low),
            last->low <= range.high ? range.high : last[-1].high};
  }
  // Both ends are among its values.
  Value any(Range ends, Random& random) const {
    if (values_.empty()) return nearest(random.between(ends.low, ends.high));
    const auto place = [&](Value own) {
      return std::ranges::lower_bound(values_, own) - values_.begin();
    };
    return values_[random.between(place(ends.low), place(ends.high))];
  }
  Value any(Random& random) const {
    return values_.empty() ? any(hull(), random) : random.among(values_);
  }
  Value any_other(Value value, Random& random) const {
    Value other = value;
    for (int tries = 0; tries < 8 && other == value; ++tries) other = any(random);
    return other;
  }

 private:
  static constexpr Value kMostToList = 1 << 8;

  Set set_;
  Value size_ = 0;
  std::vector<Value> values_;  // If there are holes, and they are few.
};

// A move is drafted here, and then either carried out or taken back.
class Assignment {
 public:
  struct Change {
    int variable;
    Value before;
  };

  explicit Assignment(std::size_t variables)
      : values_(variables), choices_(variables, Choices({{0, 0}})), is_changed_(variables) {}

  Value operator[](int x) const { return values_[x]; }
  std::span<const Value> values() const { return values_; }
  const Choices& choices(int x) const { return choices_[x]; }
  void allow(int x, Set values) { choices_[x] = Choices(std::move(values)); }

  void set(int x, Value value) {
    if (value == values_[x]) return;
    if (!std::exchange(is_changed_[x], true)) changes_.push_back({x, values_[x]});
    values_[x] = value;
  }
  void swap(int x, int y) {
    const Value value = values_[x];
    set(x, values_[y]);
    set(y, value);
  }

  // Each variable of the draft once. It may have got its value back.
  std::span<const Change> draft() const { return changes_; }
  void end_the_draft() {
    for (const Change& own : changes_) is_changed_[own.variable] = false;
    changes_.clear();
  }
  void drop_the_draft() {
    for (const auto [x, before] : changes_) values_[x] = before;
    end_the_draft();
  }
  // Outside any draft.
  void restore(Change change) { values_[change.variable] = change.before; }

 private:
  std::vector<Value> values_;
  std::vector<Choices> choices_;
  std::vector<char> is_changed_;
  std::vector<Change> changes_;
};

}  // namespace maxrpc::local
