"""Passes from a model to a model with the same solutions. A pass adds variables only at the end."""

from .extension import ADDED, Implied
from .presolved import Added, Presolved

__all__ = ["ADDED", "Added", "Implied", "Presolved"]
