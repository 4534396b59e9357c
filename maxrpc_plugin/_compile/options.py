"""What a front end may ask of the compiler."""

from collections.abc import Collection
from typing import NamedTuple

from .._model import Cost


class Stage(NamedTuple):
    """How far optimisation has come. Only a `lex` objective has more than one stage."""

    best: Cost | None = None  # Solutions must be better than this or, if it `keeps_ties`, no worse.
    proved: int = 0  # So many of its terms are known to be optimal.
    keeps_ties: bool = False


class CompileOptions(NamedTuple):
    evaluates_expressions: bool = False  # By forward checking, in place of decomposing them.
    lists_small_domains: bool = False  # Only a vast range may become an interval.
    lists_every_domain: bool = False  # No variable of the model becomes one.
    last_value_first: bool = False  # In the default search.
    pinned: Collection[int] = ()  # Variables in no constraint, to be left at their first value.
    starts_with_tables: bool = False  # Of binary predicates, for a search that must go everywhere.
    caps_products: bool = False  # For a model that overflows without.
    stage: Stage = Stage()
