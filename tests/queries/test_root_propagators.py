"""The filter is no weaker than the root of search, and still leaves a binary closure alone."""

import random
import re
from itertools import combinations

from cases import CASES, instance, random_instance, tag
from xcsp3 import brute_force, filter_instance, network_of, output_of

from maxrpc_plugin import Network, filter_domains, solve
from maxrpc_plugin._queries import levels
from maxrpc_plugin.adapters.xcsp3.own_block import read_afresh
from maxrpc_plugin.adapters.xcsp3.reader import read


def pigeons(holes, last):
    """Five, of which only the last may have more holes to choose from."""
    network = Network()
    network.add_variables("abcd", range(holes))
    network.add_variable("e", range(last))
    for pair in combinations("abcde", 2):
        network.add_table(pair, [(hole, hole) for hole in range(last)], allowed=False)
    return network


def with_a_sum(network):
    network.add_variables("xyz", range(9))
    network.add_sum("exyz", "==", 4, name="total")
    return network


def test_a_binary_model_keeps_its_closure():
    assert filter_domains(pigeons(4, 4)).values_after == 20


def test_a_larger_constraint_brings_the_propagators():
    assert filter_domains(with_a_sum(pigeons(4, 4)), "ac").status == "filtered"
    result = filter_domains(with_a_sum(pigeons(4, 4)))
    assert result.status == "unsat" and len(result.conflict().constraints) == 10
    assert "no solution" in result.to_html()


def test_what_they_remove_is_explained():
    result = filter_domains(with_a_sum(pigeons(4, 5)))
    assert [result.domains[name] for name in "exyz"] == [[4], [0], [0], [0]]
    assert len(result.explain("e", 0).constraints) == 10
    assert "x=1" in str(result.explain("x", 1, depth=3)) and "e=0" in result.to_html()


def test_it_refutes_whatever_search_does_without_a_node(thorough):
    mixable, refuted = (
        [case for case in CASES if not re.search("symbolic|any cond|all values", case)],
        0,
    )
    for seed in range(3000 if thorough else 150):
        print(text := random_instance(random.Random(seed).sample(mixable, 2), seed))
        result, solutions = filter_instance(model := read(text, "case")), brute_force(text)
        assert all(s[name] in values for s in solutions for name, values in result.domains.items())
        again = read_afresh(output := output_of(model, result), "output")
        assert output_of(again, filter_instance(again)) == output
        if solve(network_of(model), node_limit=0).status == "unsat":
            refuted, in_doubt = refuted + 1, re.search("div|mod|pow", text)
            assert result.status == "unsat" or not result.constraints["relaxed"] or in_doubt
    assert refuted


def test_a_value_in_doubt_stays():
    variables = tag("array", "0..2", id="x", size="[3]")
    text = instance(variables, tag("intension", "eq(div(x[0],x[1]),x[2])"))
    assert 0 in filter_instance(read(text, "case")).domains["x[1]"]


def test_a_model_that_is_costly_to_compile_goes_without(monkeypatch):
    monkeypatch.setattr(levels, "_MOST_TO_COMPILE", 3)
    assert filter_domains(with_a_sum(pigeons(4, 4))).status == "filtered"
