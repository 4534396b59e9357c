"""Compiles a model for an engine, and searches it within limits, on one core or many."""

from .compiled import refusal
from .run import SearchRun

__all__ = ["SearchRun", "refusal"]
