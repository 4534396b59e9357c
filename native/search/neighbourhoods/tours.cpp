// A neighbourhood for circuits: a few stretches of the best tour, and what depends on their nodes.
#include "search/neighbourhoods/neighbourhood.hpp"

namespace maxrpc {
namespace {

struct Stretches final : Neighbourhood {
  using Neighbourhood::Neighbourhood;

  Plan plan(Surroundings& around, double open) override {
    const auto& [successors, first] =
        around.guidance.circuits[around.pick(around.guidance.circuits.size())];
    const int stretches = 1 + around.pick(3);
    const double length = 1 + open * double(successors.size()) / stretches;
    std::vector<int> freed;
    for (int stretch = 0; stretch < stretches; ++stretch)
      for (Value node = around.pick(successors.size()), steps = 0;
           double(steps) < length && node >= 0 && node < std::ssize(successors); ++steps)
        node = around.best_value(freed.emplace_back(successors[node])) - first;
    std::vector<double> distances = around.distances_from(freed);
    for (int x : successors)
      if (distances[x]) distances[x] = around.kFar;
    return {std::move(distances)};
  }
};

const NeighbourhoodEntry kTours(2, [](const Surroundings& around, NeighbourhoodList& all) {
  if (!around.guidance.circuits.empty()) all.push_back(std::make_unique<Stretches>(Traits{}));
});

}  // namespace
}  // namespace maxrpc
