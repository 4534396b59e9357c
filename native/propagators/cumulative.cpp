// A resource of limited capacity, by the time-table of what must run when.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// Heights are not negative. A task of length zero or less takes nothing.
class Cumulative final : public Propagator {
 public:
  explicit Cumulative(Arguments& in)
      : Propagator(Cost::quadratic),
        origins_(in.variables()),
        lengths_(in.variables(origins_.size())),
        heights_(in.variables(origins_.size())),
        limit_(in.variable()),
        parts_(origins_.size()) {
    for (const auto& variables : {origins_, lengths_, heights_, {limit_}})
      for (int x : variables)
        if (!in.store.is_fixed(x)) watch(x, Event::bounds);
  }

  Status propagate(Store& store) override {
    const Value peak = build_profile(store);
    if (!store.set_min(limit_, peak)) return Status::failed;
    const Value limit = store.max(limit_);
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      if (store.min(heights_[i]) > limit && !store.set_max(lengths_[i], 0)) return Status::failed;
      if (store.min(lengths_[i]) <= 0 || store.max(heights_[i]) + peak <= limit) continue;
      if (!fit(store, i, limit)) return Status::failed;
    }
    return Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    const Value limit = context.max(limit_);
    const std::size_t i = std::ranges::find(origins_, context.supposed()) - origins_.begin();
    build_profile(context, i);
    if (i == origins_.size()) {
      const auto peak = std::ranges::max_element(profile_, {}, &Stretch::height);
      if (peak == profile_.end() || peak->height <= limit) return false;
      const Value middle = peak->start + (peak->end - 1 - peak->start) / 2;
      blame(context, middle, middle, 0);
      return true;
    }
    // Wherever the task starts, it meets a stretch that is too tall.
    const int origin = origins_[i];
    const Value length = context.min(lengths_[i]), height = context.min(heights_[i]);
    const Value latest = context.max(origin);
    Value start = context.min(origin);
    for (auto s = profile_.begin(); length > 0 && start <= latest;) {
      auto tall = profile_.end();
      for (; s != profile_.end() && s->start < start + length; ++s)
        if (s->end > start && s->height + height > limit) tall = s;
      if (tall == profile_.end()) return false;
      const Value from = std::min(tall->end, start + length) - 1;
      const Value to = std::max(from, std::min(tall->end - 1, latest));
      if (start == context.min(origin)) context.at_least(origin, from + 1 - length);
      blame(context, from, to, height);
      start = to + 1;
    }
    context.at_most(origin, start - 1);
    context.at_least(lengths_[i], length);
    context.at_least(heights_[i], height);
    return length > 0;
  }

 private:
  // Claims enough of the compulsory parts that cover these times to pass the limit.
  void blame(ExplanationContext& context, Value from, Value to, Value load) const {
    for (std::size_t j = 0; j < parts_.size() && load <= context.max(limit_); ++j) {
      const auto [start, end, height] = parts_[j];
      if (!height || start > from || end <= to) continue;
      const Value length = context.min(lengths_[j]);
      context.at_most(origins_[j], from);
      context.at_least(origins_[j], to + 1 - length);
      context.at_least(lengths_[j], length);
      context.at_least(heights_[j], height);
      load += height;
    }
    context.at_most(limit_, load - 1);
  }

  struct Stretch {
    Value start, end, height;
  };

  // Returns its peak. A task's compulsory part lies between its latest start and its earliest end.
  template <class State>
  Value build_profile(State& store, std::size_t left_out = -1) {
    steps_.clear();
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      const int origin = origins_[i];
      const Stretch part =
          parts_[i] = {store.max(origin), store.min(origin) + store.min(lengths_[i]),
                       i == left_out ? 0 : store.min(heights_[i])};
      if (part.start >= part.end || !part.height) continue;
      steps_.emplace_back(part.start, part.height);
      steps_.emplace_back(part.end, -part.height);
    }
    std::ranges::sort(steps_, {}, [](auto step) { return step.first; });
    store.spend(8 * steps_.size());
    profile_.clear();
    Value height = 0, peak = 0;
    for (std::size_t k = 0; k + 1 < steps_.size(); ++k) {
      height += steps_[k].second;
      if (!height || steps_[k].first == steps_[k + 1].first) continue;
      profile_.push_back({steps_[k].first, steps_[k + 1].first, height});
      peak = std::max(peak, height);
    }
    return peak;
  }

  bool fit(Store& store, std::size_t i, Value limit) const {
    const int origin = origins_[i];
    const Value length = store.min(lengths_[i]), height = store.min(heights_[i]);
    if (store.is_fixed(origin) && store.is_fixed(lengths_[i]) && store.is_fixed(heights_[i]))
      return true;
    const Stretch own = parts_[i];
    const auto room = [&](const Stretch& s) {
      return limit - s.height + (own.start <= s.start && s.end <= own.end ? own.height : 0);
    };
    const auto after = [&](Value time) {
      return std::ranges::upper_bound(profile_, time, {}, &Stretch::end);
    };

    Value earliest = store.min(origin), latest = store.max(origin), tallest = limit;
    for (auto s = after(earliest); s != profile_.end() && s->start < earliest + length; ++s)
      if (room(*s) < height) earliest = s->end;
    if (earliest > latest) return false;
    auto s = std::ranges::lower_bound(profile_, latest + length, {}, &Stretch::start);
    while (s != profile_.begin() && (--s)->end > latest)
      if (room(*s) < height) latest = s->start - length;
    if (!store.set_bounds(origin, earliest, latest)) return false;

    // Whatever it overlaps for sure bounds its height, and the first full stretch its length.
    if (store.is_fixed(lengths_[i]) && store.is_fixed(heights_[i])) return true;
    for (s = after(latest); s != profile_.end() && s->start < latest + store.max(lengths_[i]);
         ++s) {
      if (s->start < earliest + length) tallest = std::min(tallest, room(*s));
      if (room(*s) < height && !store.set_max(lengths_[i], std::max(s->start, latest) - earliest))
        return false;
    }
    return store.set_max(heights_[i], tallest);
  }

  const std::vector<int> origins_, lengths_, heights_;
  const int limit_;
  std::vector<Stretch> parts_, profile_;
  std::vector<std::pair<Value, Value>> steps_;
};

const Entry<Cumulative> kCumulative("cumulative", {{"origins", Type::variables},
                                                   {"lengths", Type::variables},
                                                   {"heights", Type::variables},
                                                   {"limit", Type::variable}});

}  // namespace
}  // namespace maxrpc
