"""What a model means: variables, domains, expressions, constraints and an objective."""

from .constraints.base import Conjunction, Constraint, Unknown
from .constraints.comparison import AllDifferent, AllDifferentLists, AllEqual, Lex, Ordered
from .constraints.connection import (
    Channel,
    Circuit,
    Element,
    Extremum,
    ExtremumIndex,
    Indexed,
    OneHot,
)
from .constraints.counting import Cardinality, Count, NValues, Sum
from .constraints.generic import HybridTable, Instantiation, Intension, Membership, Table
from .constraints.language import Automaton, Precedence, Regular
from .constraints.packing import BinPacking, Box, Cumulative, Flow, NoOverlap, Task
from .constraints.python import Matrix, Predicate, Pruner, WeightedSum
from .definitions import DEFINED, declared_values, definition, linking_pairs, rank_of_element
from .domain import FIRST_SYMBOL, Domain
from .expression import (
    COMPARISONS,
    LOGICAL,
    OPPOSITES,
    Condition,
    Expression,
    Lookup,
    all_of,
    among,
    any_of,
    flattened,
    normalised,
    not_among,
    operator_of,
    span,
    summands,
    total,
    variables_in,
)
from .model import Model
from .objective import OBJECTIVE_KINDS, Objective
from .ranges import INFINITY, Ranges
from .source import PythonSource, Source
from .tuples import STAR, Tuples
from .weights import Weights, weigh_product, weigh_sum

__all__ = [
    "COMPARISONS",
    "DEFINED",
    "FIRST_SYMBOL",
    "INFINITY",
    "LOGICAL",
    "OBJECTIVE_KINDS",
    "OPPOSITES",
    "STAR",
    "AllDifferent",
    "AllDifferentLists",
    "AllEqual",
    "Automaton",
    "BinPacking",
    "Box",
    "Cardinality",
    "Channel",
    "Circuit",
    "Condition",
    "Conjunction",
    "Constraint",
    "Count",
    "Cumulative",
    "Domain",
    "Element",
    "Expression",
    "Extremum",
    "ExtremumIndex",
    "Flow",
    "HybridTable",
    "Indexed",
    "Instantiation",
    "Intension",
    "Lex",
    "Lookup",
    "Matrix",
    "Membership",
    "Model",
    "NValues",
    "NoOverlap",
    "Objective",
    "OneHot",
    "Ordered",
    "Precedence",
    "Predicate",
    "Pruner",
    "PythonSource",
    "Ranges",
    "Regular",
    "Source",
    "Sum",
    "Table",
    "Task",
    "Tuples",
    "Unknown",
    "WeightedSum",
    "Weights",
    "all_of",
    "among",
    "any_of",
    "declared_values",
    "definition",
    "flattened",
    "linking_pairs",
    "normalised",
    "not_among",
    "operator_of",
    "rank_of_element",
    "span",
    "summands",
    "total",
    "variables_in",
    "weigh_product",
    "weigh_sum",
]
