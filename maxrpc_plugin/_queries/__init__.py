"""What is asked of search on behalf of the filter and the explanations."""

from .levels import Filtering, Listener

__all__ = ["Filtering", "Listener"]
