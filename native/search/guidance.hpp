// What the compiler knows of a model that helps search.
#pragma once

#include "propagators/capacities.hpp"

namespace maxrpc {

// Tasks whose heights add up to at most some limit at any time. Those of a machine are 1.
struct Resource {
  std::vector<int> origins, lengths, heights;
};

struct Tour {
  std::vector<int> successors;
  Value first_node;
};

struct Guidance {
  int shown = 0;                 // A solution lists so many variables.
  std::vector<int> auxiliaries;  // Functions of the others, which search need not branch on.
  std::vector<int> costs;        // The intervals that a subproblem may minimise.
  std::vector<int> highest_first;
  std::vector<int> times;  // When tasks start.
  std::vector<Resource> resources;
  std::vector<Tour> circuits;
  std::vector<Capacities> capacities;
  Labels labels;
  bool descending = false;  // The last position goes first, for every listed variable.

  std::vector<char> decision_flags(int variables) const {
    std::vector<char> flags(variables, true);
    for (int x : auxiliaries) flags[x] = false;
    return flags;
  }
};

}  // namespace maxrpc
