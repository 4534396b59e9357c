"""Every kind of constraint inside a meta-constraint, where it may be false as well as true."""

import pytest
from cases import CASES, COMBINATIONS, instance, random_instance, tag
from regimes import in_each_regime
from xcsp3 import brute_force, filter_instance

from maxrpc_plugin._basics import Options
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

FOUR = '<array id="x" size="[4]"> 0..3 </array>'
KINDS = [c for c in CASES if c not in COMBINATIONS and "group" not in c and c != "slide"]


def solutions(text):
    run = SearchRun(read(text, "case").model, Options().for_search())
    return sorted(run.solutions(), key=str)


@pytest.mark.parametrize("around", ["<not><and>{}</and></not>", "<or><and>{}</and></or>"])
@pytest.mark.parametrize("case", KINDS)
def test_each_kind_as_a_part(case, around, monkeypatch, thorough):
    for number, _ in enumerate(in_each_regime(monkeypatch)):
        for seed in range(100) if thorough else (number, number + 10):
            text = random_instance(case, seed, around=around)
            print(text)
            expected = sorted(brute_force(text), key=str)
            assert solutions(text) == expected
            kept = filter_instance(read(text, "case")).domains
            assert all(value in kept[name] for own in expected for name, value in own.items())


def test_parts_share_the_parameters_of_a_group():
    parts = tag("intension", "eq(%0,%1)"), tag("allEqual", "%...")
    group = tag("group", tag("or", *parts), tag("args", "x[0] 3 x[1..3]"))
    assert len(solutions(instance(FOUR, group))) == 4**3 + 3 * 4


def test_a_part_with_no_expression_does_not_hide_the_others_from_the_filter():
    inner = tag("or", tag("circuit", "x[]"), tag("intension", "gt(x[0],1)"))
    result = filter_instance(read(instance(FOUR, tag("not", inner)), "case"))
    assert (result.removed, result.constraints["relaxed"]) == ({"x[0]": [2, 3]}, 1)


def test_the_deepest_nesting_that_is_read():
    deep = "neg(" * 196 + "x[0]" + ")" * 196
    inner = tag("intension", f"lt(add({deep},x[1],x[2]),x[3])")
    text = instance(FOUR.replace("0..3", "0..2000"), "<not>" * 30 + inner + "</not>" * 30)
    assert SearchRun(read(text, "case").model, Options().for_search()).first().answer().solution
    assert filter_instance(read(text, "case")).removed["x[3]"] == [0]
