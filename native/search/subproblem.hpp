// What one question asks of search: a part of the model, and a cost to minimise there.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

// The values that one variable may have.
struct Restriction {
  int variable;
  Bits positions;                             // If it is listed.
  std::vector<std::pair<Value, Value>> runs;  // Otherwise. They ascend, and there is at least one.

  // An interval keeps the values between its runs.
  bool apply(Store& store) const {
    if (!runs.empty()) return store.set_bounds(variable, runs.front().first, runs.back().second);
    for (int w = 0; w < int(positions.size()); ++w)
      if (!store.remove(variable, w, ~positions[w])) return false;
    return true;
  }
};

struct Subproblem {
  std::vector<Restriction> restrictions = {};
  Path path = {};      // To a subtree, for one of several workers.
  int objective = -1;  // An interval.
  Value most_cost = kInfinity;
  std::vector<Value> avoided = {};  // The rows of `Apart`.
  bool restarts = true;

  // Whether all that is learnt in it holds for the whole model.
  bool is_the_model() const {
    return restrictions.empty() && path.empty() && objective < 0 && avoided.empty();
  }
};

}  // namespace maxrpc
