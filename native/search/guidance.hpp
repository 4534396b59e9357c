// What the compiler knows of a model that helps search.
#pragma once

#include <vector>

namespace maxrpc {

struct Guidance {
  int shown = 0;                 // A solution lists so many variables.
  std::vector<int> auxiliaries;  // Functions of the others, which search need not branch on.
  std::vector<int> costs;        // The intervals that a subproblem may minimise.
  std::vector<int> highest_first;
  std::vector<int> times;   // When tasks start.
  bool descending = false;  // The last position goes first, for every listed variable.

  std::vector<char> decision_flags(int variables) const {
    std::vector<char> flags(variables, true);
    for (int x : auxiliaries) flags[x] = false;
    return flags;
  }
};

}  // namespace maxrpc
