"""Many questions on one model: choices, cores, alternatives, repairs, counts and samples."""

from .alternatives import alternatives
from .census import Census
from .given import Given
from .occurring import OccurringTuples
from .projection import Projection
from .questioner import Questioner
from .refiltering import Refiltering
from .repairing import Repaired, Repairer
from .sampling import Sampler

__all__ = [
    "Census",
    "Given",
    "OccurringTuples",
    "Projection",
    "Questioner",
    "Refiltering",
    "Repaired",
    "Repairer",
    "Sampler",
    "alternatives",
]
