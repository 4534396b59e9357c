import sys

import numpy  # noqa: F401 - it must be loaded before it is hidden.
from cases import random_instance

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._filter.expression_grid import ExpressionTabulator
from maxrpc_plugin._filter.expression_lists import ListEvaluation
from maxrpc_plugin.adapters.xcsp3.reader import read


def test_lists_and_arrays_give_the_same_tuples(monkeypatch):
    compared = 0
    for seed in range(1500):
        model = read(random_instance("intension", seed), "case").model
        (c,), deadline = model.constraints, Deadline(None)
        if len(c.scope) > 2:
            continue
        domains, shape = [model.domains[x] for x in c.scope], c.formula.shape
        with monkeypatch.context() as patch:
            patch.delitem(sys.modules, "numpy")
            lists = ListEvaluation()
            quick = (lists.relation if len(domains) == 2 else lists.mask)(shape, *domains)
        if quick is not None:
            arrays = ExpressionTabulator(shape, ListEvaluation())
            usual, doubt = (arrays.relation if len(domains) == 2 else arrays.mask)(
                *domains, deadline
            )
            assert not doubt
            assert quick == usual
            compared += 1
    assert compared > 200
