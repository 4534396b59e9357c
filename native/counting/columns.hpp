// Writes all solutions as columns. A product of components is written by copying.
#pragma once

#include "counting/counter.hpp"

namespace maxrpc {

struct TableColumn {
  std::span<Value> cells;  // One for each solution. It is empty if the variable is not shown.
  std::span<const Value> entries;  // What to write for each position. If empty, that itself.
};

// There is a column for each of the model's variables. The counter has counted its `whole`.
void write_columns(Counter& counter, std::span<const TableColumn> columns);

}  // namespace maxrpc
