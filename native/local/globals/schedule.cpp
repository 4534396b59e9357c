#include "local/globals/schedule.hpp"

#include <utility>

#include "local/globals/profile.hpp"

namespace maxrpc::local {
namespace {

class EarliestTimes final : public Invariant {
 public:
  explicit EarliestTimes(const Schedule& global)
      : global_(global),
        events_(global.windows.size()),
        next_arc_(global.arcs),
        uses_(events_.size()),
        profiles_(global.resources.size()) {
    int place = priority_place(int(events_.size()));
    for (int r = 0; r < int(global.resources.size()); ++r, ++place) {
      const int limit = place + 3 * int(global.resources[r].size());
      for (int event : global.resources[r]) {
        (event < 0 ? fixed_uses_ : uses_[event]).push_back({r, place, limit});
        place += 3;
      }
    }
  }

  // It differs each time, so that the outputs are read again.
  Value value() override {
    const int count = int(events_.size());
    start_afresh();
    for (int done = 0, unseen = 0; done < count; ++done) {
      // A cycle is broken at its first event.
      for (; ready_.empty(); ++unseen)
        if (std::exchange(events_[unseen].waits_for, 0) > 0) make_ready(unseen);
      const int event = take_the_next();
      place(event);
      for (int arc = events_[event].first_arc; arc >= 0; arc = next_arc_[arc]) {
        if (events_[head(arc)].waits_for <= 0) continue;
        push(arc, events_[event].time);
        if (!--events_[head(arc)].waits_for) make_ready(head(arc));
      }
    }
    work += global_.arcs / 2 + count * (profiles_.empty() ? 1 : 3);
    for (Profile& profile : profiles_) work += std::exchange(profile.work, 0);
    return ++version_;
  }

  Value output(int event) const override { return events_[event].time; }

  // A change somewhere on the critical path to the event: to an arc, or to the order of two tasks.
  Wish wish(Random& random, int event) override {
    if (!is_current_) value();
    Wish chosen{random.below(operands.size())};
    for (int seen = 0, steps = int(events_.size()); event >= 0 && steps--; work += 2) {
      const Event& own = events_[event];
      if (own.delayed_by) {
        const int blocker = blocker_of(event, random);
        if (!random.below(++seen)) chosen = wish_to_pass(event, blocker, random);
        event = blocker;
      } else if (own.critical_arc >= 0) {
        if (profiles_.empty() ? !seen++ || random.chance(0.7) : random.chance(0.1 / (1 + seen)))
          chosen = {3 * own.critical_arc + random.below(3)};
        if (profiles_.empty() && random.chance(0.3)) break;
        event = tail(own.critical_arc);
      } else {
        break;
      }
    }
    return chosen;
  }

  void note_change(int, Value) override { is_current_ = false; }

 private:
  struct Use {
    int resource, start, limit;  // The last two are places of operands.
  };
  struct Event {
    Value time;
    int waits_for = 0, first_arc = -1, critical_arc = -1;
    const Use* delayed_by = nullptr;
  };

  int head(int arc) const { return int(operands[3 * arc]); }
  int tail(int arc) const { return int(operands[3 * arc + 1]); }
  int priority_place(int event) const { return 3 * global_.arcs + event; }
  Value length(const Use& use) const { return operands[use.start + 1]; }
  Value height(const Use& use) const { return operands[use.start + 2]; }

  void start_afresh() {
    is_current_ = true;
    for (std::size_t event = 0; event < events_.size(); ++event)
      events_[event] = {global_.windows[event].low};
    for (int arc = 0; arc < global_.arcs; ++arc) {
      if (head(arc) < 0) continue;
      if (tail(arc) < 0) {
        push(arc, 0);
      } else {
        ++events_[head(arc)].waits_for;
        next_arc_[arc] = std::exchange(events_[tail(arc)].first_arc, arc);
      }
    }
    for (int event = 0; event < int(events_.size()); ++event)
      if (!events_[event].waits_for) make_ready(event);
    for (Profile& profile : profiles_) profile.clear();
    for (const Use& use : fixed_uses_) occupy(use, operands[use.start]);
  }

  void make_ready(int event) {
    ready_.emplace_back(profiles_.empty() ? 0 : operands[priority_place(event)], event);
    if (!profiles_.empty()) std::ranges::push_heap(ready_, std::greater{});
  }

  int take_the_next() {
    if (!profiles_.empty()) std::ranges::pop_heap(ready_, std::greater{});
    const int event = ready_.back().second;
    ready_.pop_back();
    return event;
  }

  void push(int arc, Value start) {
    Event& own = events_[head(arc)];
    const Value time = std::min(start + operands[3 * arc + 2], global_.windows[head(arc)].high);
    if (time > own.time) own.time = time, own.critical_arc = arc;
  }

  void place(int event) {
    Event& own = events_[event];
    const std::vector<Use>& uses = uses_[event];
    const Value last = global_.windows[event].high;
    for (std::size_t u = 0, fitting = 0; fitting++ < uses.size() && own.time < last;
         u = u + 1 == uses.size() ? 0 : u + 1) {
      const Use& use = uses[u];
      if (length(use) <= 0 || height(use) <= 0) continue;
      const Value room = operands[use.limit] - height(use);
      const Value time =
          room < 0 ? last : profiles_[use.resource].first_gap(own.time, length(use), room);
      if (time > own.time) own.time = std::min(time, last), own.delayed_by = &use, fitting = 1;
    }
    for (const Use& use : uses) occupy(use, own.time);
  }

  void occupy(const Use& use, Value start) {
    profiles_[use.resource].add(start, length(use), height(use), [](std::size_t, int) {});
  }

  // One that ends where it starts, or -1.
  int blocker_of(int event, Random& random) {
    const Use& use = *events_[event].delayed_by;
    const std::vector<int>& tasks = global_.resources[use.resource];
    const Value* first = &operands[use.limit - 3 * tasks.size()];
    int blocker = -1, seen = 0;
    for (std::size_t t = 0; t < tasks.size(); ++t)
      if (tasks[t] >= 0 && events_[tasks[t]].time + first[3 * t + 1] == events_[event].time &&
          first[3 * t + 1] > 0 && first[3 * t + 2] > 0 && !random.below(++seen))
        blocker = tasks[t];
    work += tasks.size() / 4;
    return blocker;
  }

  // Or else the task is to need less, or the resource to have more.
  Wish wish_to_pass(int event, int blocker, Random& random) const {
    const Use& use = *events_[event].delayed_by;
    if (blocker < 0 || random.chance(0.2))
      return random.below(3) ? Wish{use.start + 1 + random.below(2)}
                             : Wish{use.limit, {operands[use.limit] + 1, kInfinity}};
    const int mine = priority_place(event), other = priority_place(blocker);
    return random.below(2) ? Wish{mine, {-kInfinity, operands[other] - 1}}
                           : Wish{other, {operands[mine] + 1, kInfinity}};
  }

  const Schedule& global_;
  std::vector<Event> events_;
  std::vector<int> next_arc_;
  std::vector<std::vector<Use>> uses_;  // By event.
  std::vector<Use> fixed_uses_;
  std::vector<Profile> profiles_;
  std::vector<std::pair<Value, int>> ready_;  // With resources, a heap by priority.
  Value version_ = 0;
  bool is_current_ = false;
};

}  // namespace

std::unique_ptr<Invariant> Schedule::make(std::span<const Range>) const {
  return std::make_unique<EarliestTimes>(*this);
}

}  // namespace maxrpc::local
