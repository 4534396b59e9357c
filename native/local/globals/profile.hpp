// The load of a resource over time.
#pragma once

#include "basics/integers.hpp"

namespace maxrpc::local {

class Profile {
 public:
  struct Step {
    Value time, load;  // Until the next.
  };

  const std::vector<Step>& steps() const { return steps_; }
  void clear() { steps_.resize(1); }

  // `visit` gets the place of each step that changes, before that with -1 and after it with 1.
  template <class Visit>
  void add(Value start, Value length, Value height, Visit visit) {
    if (length <= 0 || !height) return;
    const std::size_t first = step_at(start), end = step_at(start + length);
    for (std::size_t s = first; s < end; ++s) {
      visit(s, -1);
      steps_[s].load += height;
      visit(s, 1);
    }
    for (std::size_t s : {end, first})
      if (steps_[s].load == steps_[s - 1].load) steps_.erase(steps_.begin() + s);
    work += 4 + (end - first) / 4 + (steps_.size() - first) / 32;
  }

  // The first time from `start` on at which the load stays at most that for so long. It is not
  // negative.
  Value first_gap(Value start, Value length, Value most_load) {
    auto step = std::ranges::upper_bound(steps_, start, {}, &Step::time) - 1;
    const auto first = step;
    for (; step != steps_.end() && step->time < start + length; ++step)
      if (step->load > most_load) start = step[1].time;
    work += 1 + (step - first) / 8;
    return start;
  }

  std::uint64_t work = 0;

 private:
  std::size_t step_at(Value time) {
    auto step = std::ranges::lower_bound(steps_, time, {}, &Step::time);
    if (step == steps_.end() || step->time != time)
      step = steps_.insert(step, {time, step[-1].load});
    return step - steps_.begin();
  }

  std::vector<Step> steps_{{-kInfinity, 0}};
};

}  // namespace maxrpc::local
