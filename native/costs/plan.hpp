// The order in which bucket elimination takes the variables.
#pragma once

#include <optional>
#include <random>
#include <vector>

#include "basics/clock.hpp"

namespace maxrpc {

struct EliminationPlan {
  std::vector<int> order;
  double cells = 0, work = 0;  // Of all the tables that it makes.
};

// By min-fill, with ties broken at random. Each vertex has its number of values, and its neighbours
// in ascending order. There is no plan if the tables would have over `most_cells`.
std::optional<EliminationPlan> plan_elimination(std::vector<std::vector<int>> neighbours,
                                                const std::vector<int>& sizes, double most_cells,
                                                std::minstd_rand& random, Clock& clock);

}  // namespace maxrpc
