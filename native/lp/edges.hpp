// The linear relaxation of the binary network, read off its relations.
#pragma once

#include "engine/linearisation.hpp"

namespace maxrpc {

// After the propagators, since it goes by the columns that those have made. `graph` must outlive
// it.
void linearise_edges(Linearisation& out, const Graph& graph);

}  // namespace maxrpc
