"""What is asked of search on behalf of the filter and the explanations."""

from .levels import Filtering, Listener
from .presolving import presolve, refutation

__all__ = ["Filtering", "Listener", "presolve", "refutation"]
