// Reads what maxrpc_plugin/_compile/statement.py gives local search.
#pragma once

#include "bindings/gil.hpp"
#include "local/model/statement.hpp"

namespace maxrpc {

// Both must outlive the reader. `state` returns None if the model is not for local search.
local::StatementReader statement_reader(nb::handle state, const Clock& clock);

}  // namespace maxrpc
