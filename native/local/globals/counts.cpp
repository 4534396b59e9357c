#include "local/globals/counts.hpp"

#include <unordered_map>

namespace maxrpc::local {
namespace {

// An entry for each value that the operands can take.
template <class Entry>
class ByValue {
 public:
  ByValue(std::span<const Range> bounds, Entry first) : first_(first) {
    for (Range own : bounds) hull_ = {std::min(hull_.low, own.low), std::max(hull_.high, own.high)};
    if (hull_.is_empty() || hull_.high - hull_.low > 1024 + 64 * Value(bounds.size()))
      hull_ = {1, 0};
    dense_.resize(hull_.high - hull_.low + 1, first);
  }

  Entry& operator[](Value value) {
    return hull_.has(value) ? dense_[value - hull_.low]
                            : sparse_.try_emplace(value, first_).first->second;
  }
  void forget_if_unused(Value value) {
    if (!hull_.has(value) && (*this)[value] == first_) sparse_.erase(value);
  }

 private:
  const Entry first_;
  Range hull_{kInfinity, -kInfinity};
  std::vector<Entry> dense_;
  std::unordered_map<Value, Entry> sparse_;
};

// The first from a random place on, or -1.
template <class Test>
int any_place(int count, Random& random, std::uint64_t& work, Test test) {
  const int start = random.below(count);
  for (int step = 0; step < count; ++step)
    if (const int place = start + step - (start + step < count ? 0 : count); test(place)) {
      work += step / 8;
      return place;
    }
  work += count / 8;
  return -1;
}

class OccurrenceCounts final : public Counts {
 public:
  OccurrenceCounts(const Occurrences& global, std::span<const Range> bounds)
      : global_(global), entries_(bounds, Entry{0, 0, capped(global.others.high)}) {}

  void start() override {
    for (const auto& [value, range] : global_.limits) {
      entries_[value] = {0, capped(range.low), capped(range.high)};
      violation_ += entries_[value].excess();
    }
    for (Value value : operands) count(value, 1);
  }
  void note_change(int place, Value before) override {
    count(before, -1);
    count(operands[place], 1);
    entries_.forget_if_unused(before);
  }
  Value value() override { return violation_; }

  Wish wish(Random& random, int) override {
    const int size = int(operands.size());
    const int crowded = any_place(size, random, work, [&](int place) {
      const Entry& own = entries_[operands[place]];
      return own.count > own.most;
    });
    Wish own{crowded >= 0 ? crowded : random.below(size)};
    int lacking = 0;
    for (const auto& [value, range] : global_.limits)
      if (entries_[value].count < range.low && !random.below(++lacking)) own.range = {value, value};
    work += global_.limits.size();
    return own;
  }

  bool has_room_for(Value value) override {
    const Entry own = entries_[value];
    entries_.forget_if_unused(value);
    return own.count < own.most;
  }
  bool can_spare(Value value) override { return entries_[value].count > entries_[value].least; }
  int any_holder(Value value, Random& random) override {
    return any_place(int(operands.size()), random, work,
                     [&](int place) { return operands[place] == value; });
  }

 private:
  struct Entry {
    int count, least, most;

    int excess() const { return std::max({0, least - count, count - most}); }
    bool operator==(const Entry&) const = default;
  };

  static int capped(Value count) { return int(std::clamp<Value>(count, -1, 1 << 30)); }

  void count(Value value, int step) {
    Entry& own = entries_[value];
    violation_ -= own.excess();
    own.count += step;
    violation_ += own.excess();
  }

  const Occurrences& global_;
  ByValue<Entry> entries_;
  Value violation_ = 0;
};

class DistinctCount final : public Invariant {
 public:
  DistinctCount(const Distinct& global, std::span<const Range> bounds)
      : global_(global),
        items_(int(bounds.size()) - global.has_a_limit),
        counts_(bounds.first(items_), 0),
        values_with_count_(items_ + 1) {}

  void start() override {
    for (int place = 0; place < items_; ++place) count(operands[place], 1);
  }
  void note_change(int place, Value before) override {
    if (place == items_) return;
    count(before, -1);
    count(operands[place], 1);
    counts_.forget_if_unused(before);
  }

  Value value() override {
    if (!global_.has_a_limit) return distinct_;
    Value changes = 0, surplus = distinct_ - std::max<Value>(0, operands.back());
    for (rarest_ = 0; surplus > 0; ++work) {
      const Value gone = std::min<Value>(surplus, values_with_count_[++rarest_]);
      changes += gone * rarest_;
      surplus -= gone;
    }
    return changes;
  }

  // An item with a rare value should take another's.
  Wish wish(Random& random, int) override {
    value();
    const auto count_at = [&](int place) { return counts_[operands[place]]; };
    const int most = global_.has_a_limit ? rarest_ : count_at(random.below(items_));
    const int rare = any_place(items_, random, work, [&](int p) { return count_at(p) <= most; });
    const Value other = operands[random.below(items_)];
    return {std::max(rare, 0), {other, other}};
  }

 private:
  void count(Value value, int step) {
    if (std::ranges::count(global_.exceptions, value)) return;
    int& own = counts_[value];
    distinct_ += !own - !(own + step);
    --values_with_count_[own];
    ++values_with_count_[own += step];
  }

  const Distinct& global_;
  const int items_;
  ByValue<int> counts_;
  std::vector<int> values_with_count_;
  int distinct_ = 0, rarest_ = 0;  // The second is the count of the last value that has to go.
};

}  // namespace

std::unique_ptr<Invariant> Occurrences::make(std::span<const Range> bounds) const {
  return std::make_unique<OccurrenceCounts>(*this, bounds);
}

WideValue Occurrences::most(std::span<const Range> bounds) const {
  WideValue all = bounds.size();
  for (const auto& [value, range] : limits) all += 1 + std::max<Value>(0, range.low);
  return all;
}

std::unique_ptr<Invariant> Distinct::make(std::span<const Range> bounds) const {
  return std::make_unique<DistinctCount>(*this, bounds);
}

}  // namespace maxrpc::local
