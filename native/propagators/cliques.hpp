// Cliques of variables that must all differ. Counting their values finds what no test on three
// variables can: that n of them share fewer than n values, or that a value has only one taker.
#pragma once

#include <memory>

#include "binary/differences.hpp"
#include "engine/store.hpp"

namespace maxrpc {

struct Cliques {
  bool overfull = false;  // One has more variables than values.
  std::vector<std::unique_ptr<Propagator>> constraints;
};

Cliques find_cliques(const Graph& graph, const Domains& domains, const Labels& labels,
                     Clock& clock);

}  // namespace maxrpc
