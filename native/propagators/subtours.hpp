// The subtour elimination rows of a circuit, for the parts that an LP solution falls into.
#pragma once

#include <numeric>

#include "engine/linearisation.hpp"

namespace maxrpc {

class SubtourSeparator {
 public:
  // The successors are encoded. `start` is the value that stands for the first node.
  SubtourSeparator(Linearisation& out, std::span<const int> successors, Value start) : out_(out) {
    for (int i = 0; i < int(successors.size()); ++i) {
      loops_.push_back(out.takes(successors[i], start + i));
      for (Value j : out.values(successors[i]))
        if (j != start + i) arcs_.push_back({i, int(j - start), out.takes(successors[i], j)});
    }
  }

  // Parts grow along the heaviest arcs first, and each is tried as it forms.
  void operator()(std::span<const double> point) const {
    std::vector<std::pair<double, const Step*>> used;
    for (const Step& arc : arcs_)
      if (const double flow = arc.is_taken.at(point); flow > 1e-6) used.emplace_back(flow, &arc);
    std::ranges::stable_sort(used, std::greater{}, [](const auto& own) { return own.first; });
    out_.store.spend(4 * arcs_.size() + 2 * loops_.size() * used.size());
    std::vector<int> parts(loops_.size());
    std::iota(parts.begin(), parts.end(), 0);
    for (const auto& [weight, link] : used) {
      const int part = parts[link->from];
      if (parts[link->to] == part) continue;
      std::ranges::replace(parts, int(parts[link->to]), part);
      double leaving = 0;
      for (const auto& [flow, arc] : used)
        leaving += flow * (parts[arc->from] == part && parts[arc->to] != part);
      if (leaving < 0.99) separate(parts, part, leaving, point);
    }
  }

 private:
  struct Step {
    int from, to;
    Sum is_taken;
  };

  // If a node inside and one outside are both visited, some arc leaves the part.
  void separate(std::span<const int> parts, int part, double leaving,
                std::span<const double> point) const {
    const Sum* busiest[2] = {};
    for (std::size_t i = 0; i < parts.size(); ++i)
      if (const Sum*& own = busiest[parts[i] == part]; !own || loops_[i].at(point) < own->at(point))
        own = &loops_[i];
    if (!busiest[false]) return;
    Sum sum = *busiest[false] + *busiest[true];
    if (leaving + sum.at(point) >= 0.99) return;
    for (const Step& arc : arcs_)
      if (parts[arc.from] == part && parts[arc.to] != part) sum += arc.is_taken;
    out_.require_at_most(1, sum);
  }

  Linearisation& out_;
  std::vector<Sum> loops_;
  std::vector<Step> arcs_;
};

}  // namespace maxrpc
