"""Costs in the forms that users give them, as an objective on a model."""

from .forms import Changes, Dialect
from .listing import best_of_all, warn_of_listing
from .ranking import Ranking
from .stated import Costs

__all__ = ["Changes", "Costs", "Dialect", "Ranking", "best_of_all", "warn_of_listing"]
