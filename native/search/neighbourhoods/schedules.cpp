// Neighbourhoods that keep the order of tasks, and not their times.
#include "search/neighbourhoods/neighbourhood.hpp"

namespace maxrpc {
namespace {

// The open ones, with the latest of those times first.
std::vector<int> in_the_order_of(Surroundings& around, const std::vector<double>& times) {
  std::vector<int> tasks;
  for (int x : around.guidance.times) {
    if (!is_open(around.store, x)) continue;
    tasks.push_back(x);
    std::swap(tasks.back(), tasks[around.pick(tasks.size())]);
  }
  std::ranges::stable_sort(tasks, std::greater{}, [&](int x) { return times[x]; });
  around.store.spend(16 * tasks.size());
  return tasks;
}

std::vector<double> best_times(Surroundings& around) {
  std::vector<double> times = around.all_far();
  for (int x : around.guidance.times)
    times[x] = double(std::min(around.best_value(x), around.store.max(x)));
  return times;
}

double any_time_for(Surroundings& around, int x) {
  const double range = double(around.store.max(x) - around.store.min(x));
  return double(around.store.min(x)) + range * around.pick(1000) / 1000;
}

// A few tasks move to a random time in their windows, and so to another place in the order.
struct Shuffle final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double) override {
    std::vector<double> times = best_times(around);
    const std::vector<int>& tasks = around.guidance.times;
    for (int moves = around.pick(std::size_t{2} << around.pick(6)); moves > 0; --moves) {
      const int x = tasks[around.pick(tasks.size())];
      times[x] = any_time_for(around, x);
    }
    return {.distances = {}, .tasks = in_the_order_of(around, times)};
  }
};

// A partial order schedule (Policella, Cesta, Oddi and Smith, 2007) of all but some tasks. Each
// takes over its units of a resource from tasks that have ended, so any times in that order fit.
class PartialOrder final : public Neighbourhood {
 public:
  enum class Freed { at_random, in_a_window, on_a_resource };

  explicit PartialOrder(Freed freed) : Neighbourhood({}), freed_(freed) {}

  Plan plan(Surroundings& around, double open) override {
    const std::vector<int> freed = tasks_to_free(around, open);
    std::vector<char> is_freed(around.store.variables());
    for (int x : freed) is_freed[x] = true;
    Plan plan{around.has_narrow ? around.distances_from(freed) : std::vector<double>()};
    for (const Resource& resource : around.guidance.resources)
      chain(around, resource, is_freed, plan.precedences);
    std::ranges::sort(plan.precedences, {}, [&](const Precedence& own) {
      return std::tuple(around.best_value(own.first), own.first, own.second, -own.gap);
    });
    const auto are_alike = [](const Precedence& a, const Precedence& b) {
      return a.first == b.first && a.second == b.second;
    };
    plan.precedences.erase(std::unique(plan.precedences.begin(), plan.precedences.end(), are_alike),
                           plan.precedences.end());
    around.store.spend(16 * plan.precedences.size());
    return plan;
  }

 private:
  std::vector<int> tasks_to_free(Surroundings& around, double open) const {
    const Guidance& guidance = around.guidance;
    std::vector<std::pair<double, int>> ranked;
    const double centre =
        double(around.best_value(guidance.times[around.pick(guidance.times.size())]));
    std::vector<char> is_on_it(around.store.variables());
    for (int x : guidance.resources[around.pick(guidance.resources.size())].origins)
      is_on_it[x] = true;
    for (int x : guidance.times) {
      const double gap = std::abs(double(around.best_value(x)) - centre), noise = around.fraction();
      ranked.emplace_back(freed_ == Freed::at_random     ? noise
                          : freed_ == Freed::in_a_window ? gap + noise
                                                         : !is_on_it[x] + noise,
                          x);
    }
    std::ranges::sort(ranked);
    around.store.spend(16 * ranked.size());
    std::vector<int> freed;
    for (const auto& [rank, x] : ranked)
      if (double(freed.size()) < 1 + open * double(ranked.size())) freed.push_back(x);
    return freed;
  }

  // Each takes first from those that have ended last, so that earlier gaps stay free for others.
  static void chain(Surroundings& around, const Resource& resource,
                    const std::vector<char>& is_freed, std::vector<Precedence>& precedences) {
    const Store& store = around.store;
    const auto start = [&](std::size_t t) { return around.best_value(resource.origins[t]); };
    std::vector<std::size_t> tasks;
    for (std::size_t t = 0; t < resource.origins.size(); ++t)
      if (!is_freed[resource.origins[t]] && around.best_value(resource.lengths[t]) > 0)
        tasks.push_back(t);
    std::ranges::sort(tasks, {}, [&](std::size_t t) { return std::pair(start(t), t); });
    std::multimap<Value, std::pair<std::size_t, Value>> holders;  // By end: the task, its units.
    for (std::size_t t : tasks) {
      const Value height = around.best_value(resource.heights[t]);
      auto holder = holders.upper_bound(start(t));
      for (Value needed = height; needed > 0 && holder != holders.begin();) {
        auto& [earlier, units] = (--holder)->second;
        precedences.push_back(
            {resource.origins[earlier], resource.origins[t], store.min(resource.lengths[earlier])});
        const Value taken = std::min(needed, units);
        needed -= taken;
        if (!(units -= taken)) holder = holders.erase(holder);
      }
      if (height > 0)
        holders.insert({start(t) + around.best_value(resource.lengths[t]), {t, height}});
    }
    around.store.spend(32 * tasks.size());
  }

  const Freed freed_;
};

const NeighbourhoodEntry kSchedules(1, [](const Surroundings& around, NeighbourhoodList& all) {
  if (around.guidance.times.empty()) return;
  all.push_back(std::make_unique<Shuffle>(Traits{.keeps_wide = true}));
  using enum PartialOrder::Freed;
  const std::size_t resources = around.guidance.resources.size();
  for (const auto freed : {at_random, in_a_window, on_a_resource})
    if (resources > (freed == on_a_resource)) all.push_back(std::make_unique<PartialOrder>(freed));
});

}  // namespace
}  // namespace maxrpc
