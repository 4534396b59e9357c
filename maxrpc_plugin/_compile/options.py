"""What a front end may ask of the compiler."""

from collections.abc import Collection
from typing import NamedTuple


class Apart(NamedTuple):
    """Solutions are to differ from some earlier ones in so many of these variables."""

    variables: tuple[int, ...]
    distance: int


class CompileOptions(NamedTuple):
    evaluates_expressions: bool = False  # By forward checking, in place of decomposing them.
    lists_small_domains: bool = False  # Only a vast range may become an interval.
    lists_every_domain: bool = False  # No variable of the model becomes one.
    last_value_first: bool = False  # In the default search.
    pinned: Collection[int] = ()  # Variables in no constraint, to be left at their first value.
    starts_with_tables: bool = False  # Of binary predicates, for a search that must go everywhere.
    tabulates_predicates: bool = False  # Small ones on more variables too, for many searches.
    caps_products: bool = False  # For a model that overflows without.
    apart: Apart | None = None
