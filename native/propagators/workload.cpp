// The work that must be done within a window has to fit there. It takes any number of tasks.
#include <numeric>

#include "engine/catalogue.hpp"
#include "propagators/backoff.hpp"

namespace maxrpc {
namespace {

// Overload checking with a tree of envelopes (Vilím, 2009). It only adds to a cumulative or a
// noOverlap, and moves no task. The work of all tasks also bounds the limit.
class Workload final : public Propagator {
 public:
  explicit Workload(Arguments& in)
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
    if (!backoff_.is_due() && !store.is_near_the_root()) return Status::consistent;
    list_tasks(store);
    const bool holds = !overload(store.max(limit_)) && bound_the_limit(store);
    backoff_.note(!holds);
    return status(holds);
  }

  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool is_redundant() const override { return true; }

  bool explain(ExplanationContext& context) override {
    list_tasks(context);
    const std::optional<Window> window = overload(context.max(limit_));
    if (!window) return false;
    for (const Task& task : tasks_) {
      if (task.earliest < window->start || task.deadline > window->end) continue;
      context.at_least(origins_[task.index], window->start);
      context.at_most(origins_[task.index], window->end - task.length);
      context.at_least(lengths_[task.index], task.length);
      context.at_least(heights_[task.index], task.height);
    }
    context.at_most(limit_, context.max(limit_));
    return true;
  }

 private:
  struct Task {
    Value earliest, deadline, length, height;
    int index;

    WideValue work() const { return WideValue(length) * height; }
  };
  struct Window {
    Value start, end;
  };
  // Of some tasks: their work, and the most that the limit times a start plus the work from there
  // is.
  struct Envelope {
    WideValue work = 0, most = -(WideValue{1} << 125);
  };

  template <class State>
  void list_tasks(State& store) {
    tasks_.clear();
    for (int i = 0; i < int(origins_.size()); ++i) {
      const Value length = store.min(lengths_[i]), height = store.min(heights_[i]);
      if (length > 0 && height > 0)
        tasks_.push_back(
            {store.min(origins_[i]), store.max(origins_[i]) + length, length, height, i});
    }
    std::ranges::sort(tasks_, {}, &Task::earliest);
    store.spend(4 * tasks_.size() * std::bit_width(tasks_.size()));
  }

  std::optional<Window> overload(Value limit) {
    by_deadline_.resize(tasks_.size());
    std::iota(by_deadline_.begin(), by_deadline_.end(), 0);
    std::ranges::sort(by_deadline_, {}, [&](int t) { return tasks_[t].deadline; });
    const std::size_t leaves = std::bit_ceil(tasks_.size());
    tree_.assign(2 * leaves, {});
    for (int t : by_deadline_) {
      const Task& task = tasks_[t];
      tree_[leaves + t] = {task.work(), WideValue(limit) * task.earliest + task.work()};
      for (std::size_t node = (leaves + t) / 2; node; node /= 2) {
        const Envelope &early = tree_[2 * node], &late = tree_[2 * node + 1];
        tree_[node] = {early.work + late.work, std::max(early.most + late.work, late.most)};
      }
      if (tree_[1].most <= WideValue(limit) * task.deadline) continue;
      std::size_t node = 1;
      while (node < leaves) node = 2 * node + (tree_[2 * node + 1].most == tree_[node].most);
      return Window{tasks_[node - leaves].earliest, task.deadline};
    }
    return {};
  }

  bool bound_the_limit(Store& store) const {
    if (tasks_.empty()) return true;
    const WideValue span = tasks_[by_deadline_.back()].deadline - tasks_[0].earliest;
    return store.set_min(limit_, Value((tree_[1].work + span - 1) / span));
  }

  const std::vector<int> origins_, lengths_, heights_;
  const int limit_;
  std::vector<Task> tasks_;  // By their earliest starts.
  std::vector<int> by_deadline_;
  std::vector<Envelope> tree_;
  Backoff backoff_;
};

const Entry<Workload> kWorkload("workload", {{"origins", Type::variables},
                                             {"lengths", Type::variables},
                                             {"heights", Type::variables},
                                             {"limit", Type::variable}});

}  // namespace
}  // namespace maxrpc
