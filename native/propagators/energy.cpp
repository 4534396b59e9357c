// Time-table edge finding: the work that must be done within a window has to fit there.
#include "engine/catalogue.hpp"
#include "propagators/tasks.hpp"

namespace maxrpc {
namespace {

// It only adds to a cumulative. No product of a height and a time may come near overflow.
class Energy final : public Propagator {
 public:
  explicit Energy(Arguments& in)
      : Propagator(Cost::quadratic),
        origins_(watch(in.variables(), Event::bounds)),
        lengths_(in.variables(origins_.size())),
        heights_(in.variables(origins_.size())),
        limit_(in.variable()) {
    for (const auto& variables : {lengths_, heights_, {limit_}})
      for (int x : variables)
        if (!in.store.is_fixed(x)) watch(x, Event::bounds);
  }

  Status propagate(Store& store) override {
    return push_both_ways(store, backoff_, tasks_, [&](bool is_mirrored) {
      list_tasks(store, is_mirrored);
      return !overload(store.max(limit_));
    });
  }

  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool is_redundant() const override { return true; }

  bool explain(ExplanationContext& context) override {
    for (bool is_mirrored : {false, true}) {
      list_tasks(context, is_mirrored);
      if (const auto window = overload(context.max(limit_))) {
        blame(context, *window);
        return true;
      }
    }
    return false;
  }

 private:
  struct Task : Span {
    Value height;
    std::size_t index;
    Value compulsory_later = 0;  // The work of all compulsory parts from `earliest` on.

    Value compulsory_after(Value time) const {
      return std::max<Value>(0, earliest + length - std::max(latest(), time));
    }
  };
  struct Window {
    Value start, end;
  };

  // The latest to start come first.
  template <class State>
  void list_tasks(State& store, bool is_mirrored) {
    tasks_.clear();
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      const Value length = store.min(lengths_[i]), height = store.min(heights_[i]);
      if (length > 0 && height > 0)
        tasks_.push_back({Span::of(store, origins_[i], length, is_mirrored), height, i});
    }
    std::ranges::sort(tasks_, std::greater{}, &Task::earliest);
    open_.clear();
    for (Task& task : tasks_) {
      if (task.earliest == task.latest()) continue;
      task.compulsory_later = compulsory_work_after(task.earliest);
      open_.push_back(&task);
    }
    store.spend(3 * open_.size() * tasks_.size());
  }

  Value compulsory_work_after(Value time) const {
    Value work = 0;
    for (const Task& task : tasks_) work += task.height * task.compulsory_after(time);
    return work;
  }

  // Returns a window that has too much work, if there is one. Otherwise tasks may be `pushed`.
  std::optional<Window> overload(Value limit) {
    for (const Task* last : open_) {
      const Value end = last->deadline, beyond = compulsory_work_after(end);
      Value free_work = 0, most_wanted = 0;
      Task* greediest = nullptr;
      for (Task* task : open_) {
        if (task->earliest >= end) continue;
        const Value forced = std::clamp<Value>(end - task->latest(), 0, task->length);
        const Value compulsory = task->compulsory_after(-kInfinity) - task->compulsory_after(end);
        free_work += task->height * (forced - compulsory);
        const Value wanted = task->height * (std::min(task->length, end - task->earliest) - forced);
        if (wanted > most_wanted) {
          most_wanted = wanted;
          greediest = task;
        }
        const Value room =
            limit * (end - task->earliest) - free_work - task->compulsory_later + beyond;
        if (room < 0) return Window{task->earliest, end};
        if (most_wanted <= room) continue;
        const Value inside =
            std::max<Value>(0, end - greediest->latest()) + room / greediest->height;
        greediest->pushed = std::max(greediest->pushed, end - inside);
      }
    }
    return {};
  }

  // Claims enough of what each task must do in the window to pass the limit.
  void blame(ExplanationContext& context, Window window) const {
    const auto [start, end] = window;
    const auto overlap = [&](const Task& task) {
      return std::max<Value>(
          0, std::min({task.length, window.end - window.start,
                       task.earliest + task.length - window.start, window.end - task.latest()}));
    };
    Value slack = -context.max(limit_) * (end - start) - 1;
    for (const Task& task : tasks_) slack += task.height * overlap(task);
    for (const Task& task : tasks_) {
      const Value inside = overlap(task);
      if (task.height * inside <= slack) {
        slack -= task.height * inside;
        continue;
      }
      task.claim(context, start + inside - task.length, end - inside + task.length);
      context.at_least(lengths_[task.index], task.length);
      context.at_least(heights_[task.index], task.height);
    }
    context.at_most(limit_, context.max(limit_));
  }

  const std::vector<int> origins_, lengths_, heights_;
  const int limit_;
  std::vector<Task> tasks_;
  std::vector<Task*> open_;  // Those that are not all compulsory.
  Backoff backoff_;
};

const Entry<Energy> kEnergy("energy", {{"origins", Type::variables},
                                       {"lengths", Type::variables},
                                       {"heights", Type::variables},
                                       {"limit", Type::variable}});

}  // namespace
}  // namespace maxrpc
