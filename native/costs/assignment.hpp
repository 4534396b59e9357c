// A bound on a cost network whose variables compete for values, as the stops of a tour do.
#pragma once

#include "costs/tables.hpp"
#include "propagators/capacities.hpp"

namespace maxrpc {

// Each pair is charged to its variables by its cheapest entries, in which they differ if they must.
// The cheapest assignment of values is then a bound. There is none if that would take too much
// work.
std::optional<Value> assignment_bound(const CostTables& tables, const Capacities& capacities,
                                      const Labels& labels, Store& store, double most_work);

}  // namespace maxrpc
