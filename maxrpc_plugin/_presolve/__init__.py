"""Passes from a model to a model with the same solutions. A pass adds variables only at the end."""

from .equalities import renumbered
from .extension import ADDED, Implied
from .presolved import Added, Presolved

__all__ = ["ADDED", "Added", "Implied", "Presolved", "renumbered"]
