"""Compiles a model for an engine, and searches it within limits, on one core or many."""

from .answer import Answer, limit_reached
from .decoding import Solution
from .run import SearchRun
from .settling import settle

__all__ = ["Answer", "SearchRun", "Solution", "limit_reached", "settle"]
