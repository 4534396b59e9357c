from dataclasses import dataclass, replace
from types import SimpleNamespace

import pytest
from checker import Rejected, check, check_all, check_with_premises
from definition import Model, hard_model, random_model

from maxrpc_plugin import MaxRPCError, Network, filter_domains


@dataclass(eq=False)
class Original:
    """A random model as the checker takes it. A matrix's identity serves as its line."""

    model: Model

    def __post_init__(self):
        self.domains = dict(enumerate(self.model.full()))
        self.constraints = [
            SimpleNamespace(
                line=id(m), scope=[x, y], verdict=lambda s, x=x, y=y, m=m: m[s[x], s[y]]
            )
            for x, y, m in self.model.constraints
        ]


def line_of(source):
    return id(source.origin)


@pytest.mark.parametrize(
    "options",
    [
        *({"level": level} for level in ("ac", "lmaxrpc", "maxrpc", "smaxrpc")),
        *({"engine": "python", "algorithm": name} for name in ("maxrpc1", "maxrpc2", "maxrpc3rm")),
    ],
    ids=str,
)
def test_every_explanation_replays(options):
    kinds = set()
    models = [*map(random_model, range(80)), *(hard_model(s, 7, 4, 0.3) for s in range(30))]
    for model in [*models, *(random_model(seed, wide=True) for seed in range(4))]:
        result = filter_domains(model.network(), **options)
        assert check_all(Original(model), result, line_of, most=40)[1] == 0
        kinds |= {result.explain(x, a, 3).kind for x in range(3) for a in model.full()[x][:3]}
    assert kinds - {"probe"} == {"support", "kept", "refuted"}
    assert ("probe" in kinds) == (options.get("level") == "smaxrpc")


def test_tampered_explanations_are_rejected():
    rejected = dict.fromkeys(["candidate", "constraints", "premises", "value", "step", "circle"], 0)
    for seed in range(60):
        model = hard_model(seed, 7, 4, 0.28)
        original, result = Original(model), filter_domains(model.network(), "smaxrpc")
        for why in (result.explain(x, a, 0) for x, gone in result.removed.items() for a in gone):
            x = why.variable
            good = [row[x] for row in model.solutions()]
            forgeries = {
                "constraints": good and replace(why, constraints=(), steps=()),
                "candidate": why.candidates and replace(why, candidates=why.candidates[1:]),
                "premises": why.kind == "support" and why.premises and replace(why, premises={}),
                "step": why.steps and replace(why, steps=why.steps[:-1]),
                "value": good and replace(why, value=good[0]),
                "circle": why.order is not None and replace(why, premises={x: [why.value]}),
            }
            for name, forgery in forgeries.items():
                if forgery:
                    with pytest.raises(Rejected):
                        check_with_premises(original, result, forgery, line_of)
                    rejected[name] += 1
            if why.order is not None:
                check(original, why, line_of)
    assert min(rejected.values()) > 20


@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc", "smaxrpc"])
def test_conflicts_are_unsatisfiable_and_minimal(level):
    refuted = 0
    for model in [*map(random_model, range(100)), *(hard_model(s, 7, 4, 0.35) for s in range(20))]:
        result = filter_domains(model.network(), level)
        if result.status != "unsat":
            continue
        refuted += 1
        conflict = result.conflict()
        lines = set(map(line_of, conflict.constraints))
        chosen = [c for c in model.constraints if id(c[2]) in lines]
        assert conflict.minimal and not Model(model.sizes, chosen).solutions()
        assert filter_domains(Model(model.sizes, chosen).network(), level).status == "unsat"
        for gone in range(len(chosen)):
            rest = Model(model.sizes, chosen[:gone] + chosen[gone + 1 :])
            assert filter_domains(rest.network(), level).status == "filtered"
    assert refuted > 5


@pytest.fixture
def chain():
    network = Network()
    network.add_variables("abcd", range(4))
    for pair in ("ab", "bc", "cd"):
        network.add_predicate(pair, lambda low, high: low < high)
    return network


def test_depth(chain):
    result = filter_domains(chain)
    assert [str(result.explain("a", 1, depth)).count("has no support") > 1 for depth in (0, 1)] == [
        False,
        True,
    ]
    assert len(str(result.explain("a", 1, 9))) > len(str(result.explain("a", 1, 1)))
    assert "by lambda on a, b at test_explain.py:" in str(result.explain("a", 1))


def test_a_conflict_needs_a_model_without_solutions_and_says_when_time_ran_out(chain):
    with pytest.raises(MaxRPCError, match="has a solution"):
        filter_domains(chain).conflict()
    chain.add_predicate("da", lambda d, a: d < a)
    conflict = filter_domains(chain).conflict(time_limit=0)
    assert (len(conflict.constraints), conflict.minimal) == (4, False)
    assert "fewer may do" in str(conflict)


def test_long_lists_are_summarised():
    network = Network()
    network.add_variable("x", ["only", "other"])
    network.add_variable("y", [f"v{i}" for i in range(500)])
    network.add_table("y", [("v0",)])
    network.add_table("xy", [("only", "v0")], allowed=False)
    result = filter_domains(network)
    assert "and 494 more" in str(result.explain("x", "only"))
    assert len(str(result.explain("x", "only", 5))) < 700
    with pytest.raises(MaxRPCError, match="did you mean 'other'"):
        result.explain("x", "otter")
