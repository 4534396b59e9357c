"""AC and maxRPC on relations and edges: the C++ kernel, and the paper's algorithms."""

from .kernel import native_relaxations

integer_rows = native_relaxations.integer_rows

__all__ = ["integer_rows"]
