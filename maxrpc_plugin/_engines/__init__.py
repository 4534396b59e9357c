"""AC and maxRPC on relations and edges: the C++ kernel, and the paper's algorithms."""
