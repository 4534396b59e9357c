// An expression on two variables, as a bit matrix.
#pragma once

#include "basics/bits.hpp"
#include "filter/grid.hpp"

namespace maxrpc::relaxations {

// Writes each row, `stride` bytes after the one before. Returns whether any pair is in doubt, and
// allows those.
bool tabulate(const Expression& expression, std::span<const Value> xs, std::span<const Value> ys,
              void* rows, std::size_t stride, Clock& clock);

}  // namespace maxrpc::relaxations
