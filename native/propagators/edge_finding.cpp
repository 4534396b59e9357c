// Edge finding, for tasks that share one machine.
#include "engine/catalogue.hpp"
#include "propagators/tasks.hpp"

namespace maxrpc {
namespace {

// A task that cannot end before all of a set of others have ended comes after them.
// It only adds to what keeps the tasks apart, and passes over those that may have no length.
class EdgeFinding final : public Propagator {
 public:
  explicit EdgeFinding(Arguments& in)
      : Propagator(Cost::quadratic),
        origins_(watch(in.variables(), Event::bounds)),
        lengths_(in.variables(origins_.size())) {
    for (int x : lengths_)
      if (!in.store.is_fixed(x)) watch(x, Event::bounds);
  }

  Status propagate(Store& store) override {
    return push_both_ways(store, backoff_, tasks_, [&](bool is_mirrored) {
      list_tasks(store, is_mirrored);
      return std::ranges::all_of(tasks_,
                                 [&](const Task& last) { return push_past(last.deadline); });
    });
  }

  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool is_redundant() const override { return true; }

  bool explain(ExplanationContext& context) override {
    return explain(context, false) || explain(context, true);
  }

 private:
  struct Task : Span {
    int length_variable;
    Value completion = 0;
  };

  template <class State>
  void list_tasks(State& store, bool is_mirrored) {
    tasks_.clear();
    for (std::size_t i = 0; i < origins_.size(); ++i)
      if (const Value length = store.min(lengths_[i]); length > 0)
        tasks_.push_back({Span::of(store, origins_[i], length, is_mirrored), lengths_[i]});
    std::ranges::sort(tasks_, {}, &Task::earliest);
    store.spend(tasks_.size() * tasks_.size());
  }

  // The tasks that are due by some deadline cannot end by then, or not if the supposed one is among
  // them. In that case it comes after them, and they end too late for it.
  bool explain(ExplanationContext& context, bool is_mirrored) {
    list_tasks(context, is_mirrored);
    const auto own = std::ranges::find(tasks_, context.supposed(), &Task::origin);
    const auto claim = [&](const Task& task, Value earliest, Value deadline) {
      context.at_least(task.length_variable, task.length);
      task.claim(context, earliest, deadline);
    };
    for (const Task& last : tasks_) {
      const auto is_due = [&](auto task) { return task != own && task->deadline <= last.deadline; };
      // Each is the latest start from which the work does not fit.
      Value work = 0, own_work = 0, overload = -kInfinity, delay = -kInfinity;
      bool needs_own = false;
      for (auto task = tasks_.end(); task != tasks_.begin();) {
        if (--task == own)
          own_work = task->length;
        else if (is_due(task))
          work += task->length;
        else
          continue;
        if (overload == -kInfinity && task->earliest + work + own_work > last.deadline) {
          overload = task->earliest;
          needs_own = own_work;
        }
        if (delay == -kInfinity && own != tasks_.end() && task != own &&
            task->earliest + work > own->latest())
          delay = task->earliest;
      }
      if (overload == -kInfinity || (needs_own && delay == -kInfinity)) continue;
      if (!needs_own) delay = overload;
      const auto [early, late] = std::minmax(overload, delay);
      for (auto task = tasks_.begin(); task != tasks_.end(); ++task)
        if (is_due(task) && task->earliest >= early)
          claim(*task, task->earliest >= late ? late : early, last.deadline);
      if (needs_own) claim(*own, overload, own->deadline);
      return true;
    }
    return false;
  }

  // The sets are those of the tasks that are due by `deadline` and start from some time on.
  bool push_past(Value deadline) {
    Value work = 0, completion = -kInfinity, before = -kInfinity;
    for (auto task = tasks_.rbegin(); task != tasks_.rend(); ++task) {
      if (task->deadline <= deadline)
        completion = std::max(completion, task->earliest + (work += task->length));
      task->completion = completion;
    }
    if (completion > deadline) return false;
    for (Task& task : tasks_) {
      if (task.deadline <= deadline) {
        before = std::max(before, task.earliest + work);
        work -= task.length;
      } else if (before + task.length > deadline) {
        task.pushed = std::max(task.pushed, completion);
      } else if (task.earliest + work + task.length > deadline) {
        task.pushed = std::max(task.pushed, task.completion);
      }
    }
    return true;
  }

  const std::vector<int> origins_, lengths_;
  std::vector<Task> tasks_;
  Backoff backoff_;
};

const Entry<EdgeFinding> kEdgeFinding("edge finding",
                                      {{"origins", Type::variables}, {"lengths", Type::variables}});

}  // namespace
}  // namespace maxrpc
