"""The kernel's tuples of an expression, against the model's own evaluation."""

import pickle
import random
from itertools import product

import pytest
from cases import instance, random_instance
from xcsp3 import filter_instance

from maxrpc_plugin._basics import Deadline, bitsets
from maxrpc_plugin._filter.lowering.expressions import ExpressionLowering
from maxrpc_plugin._model import Domain, Ranges
from maxrpc_plugin._model.evaluation import truth_function
from maxrpc_plugin.adapters.xcsp3.reader import read

X, Y = ("var", 0), ("var", 1)


def compare(shape, domains):
    """Returns whether no tuple was in doubt."""
    tabulator, scope = ExpressionLowering(domains).tabulator(shape)
    own = [domains[x] for x in scope]
    if len(own) == 1:
        mask, doubt = tabulator.mask(*own, Deadline(None))
        found = {(a,) for a in bitsets.positions(mask)}
    else:
        relation, doubt = tabulator.relation(*own, Deadline(None))
        found = {(a, b) for a, row in enumerate(relation.masks()) for b in bitsets.positions(row)}
    holds = truth_function(shape)
    wanted = {
        row
        for row in product(*(range(domain.size) for domain in own))
        if holds({x: domain.as_list[a] for x, domain, a in zip(scope, own, row)})
    }
    assert wanted <= found if doubt else wanted == found, shape
    return not doubt


def test_random_expressions():
    sure = 0
    for seed in range(1500):
        model = read(random_instance("intension", seed), "case").model
        (c,) = model.constraints
        if 1 <= len(c.scope) <= 2:
            sure += compare(c.formula.shape, [model.domains[x] for x in c.scope])
    assert sure > 200


@pytest.mark.parametrize("name", ["lt", "le", "ge", "gt", "eq", "ne"])
def test_comparisons_on_rows_of_many_words(name):
    choose = random.Random(name)
    for right in (Y, ("neg", Y), ("div", Y, 7), ("mul", -3, Y), ("mod", Y, 5), ("dist", X, Y)):
        xs = Domain(tuple(choose.sample(range(-400, 400), 6)))
        ys = Domain(Ranges([(-choose.randrange(300), 0), (9, choose.choice([63, 64, 600]))]))
        test = name, ("add", X, choose.randrange(-9, 9)), right
        assert compare(test, [xs, ys])
        assert compare((choose.choice(["or", "imp", "iff", "xor"]), ("le", X, 0), test), [xs, ys])


def test_a_result_that_has_travelled_can_still_explain():
    constraints = "".join(
        f"<intension>{text}</intension>"
        for text in ("eq(add(x[0],x[1],x[2]),9)", "ne(x[1],x[2])", "le(x[0],x[1])")
    )
    text = instance('<array id="x" size="[3]">0..3</array>', constraints)
    result = filter_instance(read(text, "case"))
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy.explain("x[0]", 0)) == str(result.explain("x[0]", 0))
    assert len(copy.conflict().constraints) == 2
