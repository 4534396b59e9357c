"""Many questions on one model: choices, cores, alternatives and repairs."""

from .alternatives import alternatives
from .given import Given
from .questioner import Questioner
from .refiltering import Refiltering
from .repairing import Repaired, Repairer

__all__ = ["Given", "Questioner", "Refiltering", "Repaired", "Repairer", "alternatives"]
