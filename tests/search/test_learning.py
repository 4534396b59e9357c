"""Learning and what happens at restarts, on models too large for brute force.

The plain search, which is held to that, judges. An unsound reason makes a nogood that cuts off
solutions, so some optimum comes out worse.
"""

import random
from itertools import combinations

import pytest
from definition import hard_model

from maxrpc_plugin import Network, solve
from maxrpc_plugin._basics import Options
from maxrpc_plugin._compile import partition, program
from maxrpc_plugin._compile.constraints import scheduling, tabulation
from maxrpc_plugin._compile.local_model import LocalModel
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

SIZE = 9


def constraint(kind, rng, top):
    def some(n):
        return [f"x[{i}]" for i in rng.sample(range(SIZE), n)]

    def numbers(n, low, high):
        return " ".join(str(rng.randint(low, high)) for _ in range(n))

    a, b, c, d, e = names = some(5)
    five, long = " ".join(names), max(1, top // 4)
    rows = "".join(f"({','.join(str(rng.randint(0, top)) for _ in range(3))})" for _ in range(90))
    return {
        "sum": f"<sum><list>{five}</list><coeffs>{numbers(5, -3, 4)}</coeffs>"
        f"<condition>({rng.choice(['le', 'eq', 'ge', 'ne'])},{top})</condition></sum>",
        "logic": f"<intension>xor(lt(add({a},2),{b}),eq({c},{d}),gt({e},{top // 2}))</intension>",
        "extremum": f"<intension>eq(max({a},add({b},1)),add(min({c},{d}),{long}))</intension>",
        "product": f"<intension>ge(mul({a},{b}),add(mod({c},3),dist({d},{e}),{top}))</intension>",
        "different": f"<allDifferent>{five}</allDifferent>",
        "count": f"<count><list>{five}</list><values>{numbers(2, 0, top)}</values>"
        "<condition>(eq,2)</condition></count>",
        "values": f"<nValues><list>{' '.join(some(7))}</list>"
        "<condition>(eq,4)</condition></nValues>",
        "element": f"<element><list>{b} {c} {d} 2</list><index>{a}</index>"
        f"<value>{e}</value></element>",
        "lookup": f"<element><list>{numbers(top + 1, 0, top)}</list><index>{a}</index>"
        f"<value>{b}</value></element>",
        "table": f"<extension><list>{a} {b} {c}</list><supports>{rows}</supports></extension>",
        "lex": f"<lex><list>{a} {b}</list><list>{c} {d}</list><operator>lt</operator></lex>",
        "channel": f"<channel><list>{a} {b}</list><list>{c} {d} {e}</list></channel>",
        "machine": f"<noOverlap><origins>{five}</origins>"
        f"<lengths>{numbers(5, 1, long)}</lengths></noOverlap>",
        "boxes": f"<noOverlap><origins>({a},{b})({c},{d})({e},{some(1)[0]})</origins>"
        f"<lengths>({2 * long},{long})({long},{some(1)[0]})({2 * long},2)</lengths></noOverlap>",
        "resource": f"<cumulative><origins>{five}</origins>"
        f"<lengths>{numbers(4, 1, 2 * long)} {some(1)[0]}</lengths>"
        f"<heights>{numbers(5, 1, 3)}</heights><condition>(le,4)</condition></cumulative>",
    }[kind]


KINDS = ["sum", "logic", "extremum", "product", "different", "count", "values", "element"]
KINDS += ["lookup", "table", "lex", "channel", "machine", "boxes", "resource"]


def instance(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    top = rng.choice([6, 6, 9, 70])
    kinds = [kind, kind, *rng.choices(KINDS, k=rng.randint(1, 3))]
    factors = " ".join(str(rng.randint(-4, 6)) for _ in range(SIZE))
    return (
        f'<instance format="XCSP3" type="COP"><variables><array id="x" size="[{SIZE}]">0..{top}'
        f"</array></variables><constraints>{''.join(constraint(k, rng, top) for k in kinds)}"
        '</constraints><objectives><minimize type="sum"><list>x[]</list>'
        f"<coeffs>{factors}</coeffs></minimize></objectives></instance>"
    )


def best(text, **options):
    options = Options(node_limit=20_000, **options).for_search()
    return SearchRun(read(text, "case").model, options).first().answer()


@pytest.fixture(autouse=True, params=["MAXRPC_ALWAYS_LEARN", "MAXRPC_RESTLESS"])
def regime(request, monkeypatch):
    """The second has probing, tightening and neighbourhoods start at the first conflict."""
    monkeypatch.setenv(request.param, "1")


@pytest.mark.parametrize("kind", KINDS)
def test_optima(kind, monkeypatch, thorough):
    compared, seeds = 0, range(400 if thorough else 12)
    for seed in seeds:
        text = instance(kind, seed)
        with monkeypatch.context() as patch:
            if seed % 2:
                patch.setattr(partition.EdgeChoice, "__call__", lambda *_: False)
                patch.setattr(tabulation.Tabulation, "_scope", lambda *_: [])
                patch.setattr(scheduling, "_MOST_TASKS_TO_ORDER", 0)
            if seed % 4 == 3:
                patch.setattr(program, "_MOST_VALUES_KEPT_LISTED", 0)
            learnt = best(text, level="maxrpc" if seed % 4 == 2 else "auto", seed=seed)
        if learnt.complete:
            plain = best(text, search="plain")
            compared += plain.complete
            assert plain.objective is None or learnt.objective <= plain.objective, text
            assert not plain.complete or learnt.objective == plain.objective, text
    assert compared >= len(seeds) / 3


@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc", "auto"])
def test_nogoods_of_edges_keep_every_solution(kernel, level, thorough):
    for seed in range(40 if thorough else 4):
        network = hard_model(seed, 25, 8, 0.2).network()
        expected = solve(network, "ac", search="plain", count=True).solutions
        assert solve(network, level, count=True, seed=seed).solutions == expected


def schedule(seed):
    """Tight windows on one resource, where the work in a window tells more than the time-table."""
    rng = random.Random(seed)
    lengths, heights = ([rng.randint(1, top) for _ in range(7)] for top in (5, 3))
    ends = " ".join(f"add(x[{i}],{length})" for i, length in enumerate(lengths))
    domains = "".join(
        f'<domain for="x[{i}]">{(low := rng.randint(0, 3))}..{low + rng.randint(5, 12)}</domain>'
        for i in range(7)
    )
    return (
        f'<instance format="XCSP3" type="COP"><variables><array id="x" size="[7]">{domains}</array>'
        "</variables><constraints><cumulative><origins>x[]</origins>"
        f"<lengths>{' '.join(map(str, lengths))}</lengths>"
        f"<heights>{' '.join(map(str, heights))}</heights><condition>(le,4)</condition>"
        "</cumulative></constraints>"
        f'<objectives><minimize type="{rng.choice(["maximum", "sum"])}">'
        f"<list>{ends}</list></minimize></objectives></instance>"
    )


def test_the_work_in_a_window_cuts_off_no_schedule(monkeypatch, thorough):
    post, saved = program.Program.post, 0
    monkeypatch.setattr(LocalModel, "statement", lambda *_: None)  # Its turns count as nodes.
    for seed in range(500 if thorough else 25):
        monkeypatch.setattr(program, "_MOST_VALUES_KEPT_LISTED", seed % 2 * 64)
        answer = best(schedule(seed), seed=seed)
        with monkeypatch.context() as patch:
            patch.setattr(
                program.Program,
                "post",
                lambda self, kind, *rest: kind == "energy" or post(self, kind, *rest),
            )
            without = best(schedule(seed), seed=seed)
        assert answer.complete
        assert not without.complete or answer.objective == without.objective, schedule(seed)
        saved += without.nodes - answer.nodes
    assert saved > 0


def colouring(edges, colours, fixed=()):
    network = Network()
    for x in sorted({x for edge in edges for x in edge}):
        network.add_variable(x, range(colours - (x in fixed)))
    for edge in edges:
        network.add_all_different(edge)
    return network


def test_interchangeable_values_keep_every_solution():
    for seed in range(60):
        rng = random.Random(seed)
        edges = rng.sample(list(combinations(range(16), 2)), rng.randint(45, 60))
        network = colouring(edges, 4, rng.sample(range(16), seed % 3))
        expected = solve(network, search="plain", count=True).solutions
        assert solve(network, count=True, seed=seed).solutions == expected


def test_interchangeable_values_are_refuted_together():
    edges, n = [(0, 1)], 2
    for _ in range(3):  # Mycielski's construction adds a colour and no triangle.
        copies = [pair for a, b in edges for pair in ((a, n + b), (b, n + a))]
        edges, n = [*edges, *copies, *((n + x, 2 * n) for x in range(n))], 2 * n + 1
    result, plain = solve(colouring(edges, 4)), solve(colouring(edges, 4), search="plain")
    assert result.status == plain.status == "unsat" and 4 * result.nodes < plain.nodes
