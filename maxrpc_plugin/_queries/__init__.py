"""What is asked of search on behalf of the filter and the explanations."""

from .finishing import finish

__all__ = ["finish"]
