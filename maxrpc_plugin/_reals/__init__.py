"""Sums and objectives of any real numbers, restated on integers."""

from .costs import RealCosts
from .functions import NotTabulated, Occurring
from .numbers import exact, is_real, kind_of
from .products import weigh_product
from .rounding import Arithmetic, as_computed, precision_of
from .sums import Linear, real_sum, weigh_sum

__all__ = [
    "Arithmetic",
    "Linear",
    "NotTabulated",
    "Occurring",
    "RealCosts",
    "as_computed",
    "exact",
    "is_real",
    "kind_of",
    "precision_of",
    "real_sum",
    "weigh_product",
    "weigh_sum",
]
