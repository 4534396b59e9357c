#include "local/globals/resource.hpp"

#include <utility>

#include "local/globals/profile.hpp"

namespace maxrpc::local {
namespace {

class Overload final : public Invariant {
 public:
  void start() override {
    for (int first = 0; first + 1 < int(operands.size()); first += 3)
      add(operands[first], operands[first + 1], operands[first + 2]);
  }

  void note_change(int place, Value before) override {
    if (place + 1 == int(operands.size())) {
      area_ = 0;
      for (std::size_t s = 0; s + 1 < steps_.size(); ++s) area_ += area_of(s);
      work += steps_.size() / 4;
      return;
    }
    const Value* task = &operands[place - place % 3];
    Value old[] = {task[0], task[1], task[2]};
    old[place % 3] = before;
    add(old[0], old[1], -old[2]);
    add(task[0], task[1], task[2]);
  }

  Value value() override { return area_; }

  // A task is to leave a time of overload, or the limit is to rise.
  Wish wish(Random& random, int) override {
    const int tasks = int(operands.size() / 3);
    Wish own{3 * tasks, {operands.back() + 1, kInfinity}};
    std::size_t chosen = 0;
    for (std::size_t s = 0, seen = 0; s + 1 < steps_.size(); ++s)
      if (area_of(s) && !random.below(++seen)) chosen = s;
    work += steps_.size() / 4 + tasks / 4;
    for (int t = 0, seen = 1; area_ && t < tasks; ++t) {
      const Value start = operands[3 * t], length = operands[3 * t + 1];
      const Value from = steps_[chosen].time, to = steps_[chosen + 1].time;
      if (start >= to || start + length <= from || operands[3 * t + 2] <= 0) continue;
      if (random.below(++seen)) continue;
      if (random.chance(0.2))
        own = {3 * t + 1 + random.below(2), {-kInfinity, 0}};
      else
        own = {3 * t, random.below(2) ? Range{to, kInfinity} : Range{-kInfinity, from - length}};
    }
    return own;
  }

 private:
  Value area_of(std::size_t s) const {
    const Value excess = steps_[s].load - std::max<Value>(0, operands.back());
    return excess > 0 ? excess * (steps_[s + 1].time - steps_[s].time) : 0;
  }

  void add(Value start, Value length, Value height) {
    profile_.add(start, length, height,
                 [&](std::size_t s, int sign) { area_ += sign * area_of(s); });
    work += 2 * std::exchange(profile_.work, 0);
  }

  Profile profile_;
  const std::vector<Profile::Step>& steps_ = profile_.steps();
  Value area_ = 0;
};

}  // namespace

std::unique_ptr<Invariant> Resource::make(std::span<const Range>) const {
  return std::make_unique<Overload>();
}

WideValue Resource::most(std::span<const Range> bounds) const {
  WideValue area = 0;
  for (std::size_t first = 0; first + 1 < bounds.size() && area < kInfinity; first += 3) {
    const Range height = bounds[first + 2];
    area +=
        WideValue(std::max<Value>(1, bounds[first + 1].high)) * std::max(-height.low, height.high);
  }
  return area;
}

}  // namespace maxrpc::local
