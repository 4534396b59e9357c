"""Python functions of plain integer arithmetic, as expressions with Python's own meaning.

A function is run on terms that record what is done to them, once for each way through its branches.
What it does with them is then all that it can do with any values.
"""

from .builtin import extremum
from .tracer import MOST_TUPLES_ASKED, Tracer, as_number

__all__ = ["MOST_TUPLES_ASKED", "Tracer", "as_number", "extremum"]
