"""The passes that replace constraints. No file may have those."""

from .._model import Model
from .equalities import merge_equal_variables
from .sharing import share_sums


def rewritten(model: Model) -> Model:
    """Its first variables are the model's, and have the same solutions."""
    return share_sums(merge_equal_variables(model))
