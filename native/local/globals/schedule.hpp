// Times that follow from the order of things: of the stops on a route, or of tasks on resources.
#pragma once

#include "local/model/global.hpp"

namespace maxrpc::local {

// Its outputs are the times of some events. Each in turn is made as early as its arcs and its
// resources allow: that is serial schedule generation, with the ready event of least priority next.
// A time stops at the end of its window, which may lie well beyond its domain.
//
// The operands are:
// - for each arc its head, its tail and its delay. There is no arc to event -1, and one from there
//   starts at zero;
// - if there are resources, a priority for each event;
// - those of each resource, as for `Resource`. The start of a task that is an event is not read.
struct Schedule : Global {
  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;

  std::vector<Range> windows;
  int arcs = 0;
  std::vector<std::vector<int>> resources;  // The event of each task, or -1.
};

}  // namespace maxrpc::local
