"""Sums and objectives of any real numbers, restated exactly on integers."""

from .costs import NotTabulated, RealCosts
from .numbers import exact, is_real, kind_of, real_sum

__all__ = ["NotTabulated", "RealCosts", "exact", "is_real", "kind_of", "real_sum"]
