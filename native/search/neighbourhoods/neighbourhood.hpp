// What every neighbourhood must do. docs/extending.md shows how to add one.
#pragma once

#include "propagators/kept_order.hpp"
#include "search/neighbourhoods/surroundings.hpp"

namespace maxrpc {

// What a run keeps of the best solution.
struct Plan {
  // For each variable. The furthest keep their values, until few enough are open.
  std::vector<double> distances;
  // In place of all decisions, those that may be kept.
  std::span<const int> variables = {};
  std::vector<Precedence> precedences = {};
  // Each of these starts as soon as it can, the last one first.
  std::vector<int> tasks = {};
};

struct Traits {
  bool keeps_wide = false;  // Otherwise wide intervals, such as times, all stay open.
  bool is_greedy = false;   // Each open variable takes the value that raises the cost least.
  bool needs_the_lp = false, is_led_by_the_lp = false, follows_the_cost_network = false;
  bool frees_all_at_first = false;
};

class Neighbourhood {
 public:
  explicit Neighbourhood(Traits own_traits) : traits(own_traits) {}
  virtual ~Neighbourhood() = default;

  // At the root. About that share of the variables is to stay open.
  virtual Plan plan(Surroundings& around, double open) = 0;

  const Traits traits;
};

// It adds those of one file that suit the model. Each then earns its own share of the runs.
using NeighbourhoodList = std::vector<std::unique_ptr<Neighbourhood>>;
using NeighbourhoodMaker = void (*)(const Surroundings&, NeighbourhoodList&);

// They get their first turns in this order.
inline std::map<int, NeighbourhoodMaker>& neighbourhood_makers() {
  static std::map<int, NeighbourhoodMaker> makers;
  return makers;
}

struct NeighbourhoodEntry {
  NeighbourhoodEntry(int turn, NeighbourhoodMaker make) { neighbourhood_makers()[turn] = make; }
};

// One that keeps only narrow variables, and one that keeps wide ones too, where there are such.
template <class Kind>
void add_for_each_width(const Surroundings& around, NeighbourhoodList& all) {
  if (around.has_narrow) all.push_back(std::make_unique<Kind>(Traits{}));
  if (around.has_many_wide) all.push_back(std::make_unique<Kind>(Traits{.keeps_wide = true}));
}

}  // namespace maxrpc
