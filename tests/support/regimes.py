"""Small cases are made to take the paths that are meant for large ones."""

from maxrpc_plugin._compile import listing, partition, program
from maxrpc_plugin._compile.constraints import counting, generic, scheduling, tabulation
from maxrpc_plugin._model import domain

NO_EDGES = [(partition.EdgeChoice, "__call__", lambda *_: False)]
DECOMPOSED = [
    *NO_EDGES,
    (tabulation.Tabulation, "_scope", lambda *_: []),
    (counting, "_MOST_ITEMS_COMPARED_IN_PAIRS", 0),
    (scheduling, "_MOST_TASKS_TO_ORDER", 0),
]
REGIMES = {
    "as usual": [],
    "no edges": NO_EDGES,
    "decomposed": DECOMPOSED,
    "by bounds": [
        *DECOMPOSED,
        (program, "_MOST_VALUES_KEPT_LISTED", 0),
        (generic, "MOST_VALUES_FOR_ROW_SETS", 0),
        (counting, "_MOST_FLAGS", 0),
        (scheduling, "_MOST_TASKS_FOR_EDGE_FINDING", 0),
    ],
    "vast ranges": [(domain, "MOST_TO_LIST", 1)],
    "vast ranges, no edges": [
        *NO_EDGES,
        (domain, "MOST_TO_LIST", 1),
        (listing, "_MOST_VALUES_FOR_AN_ITEM", 0),
    ],
    "vast ranges, listed": [*DECOMPOSED, (domain, "MOST_TO_LIST", 1), (counting, "_MOST_FLAGS", 0)],
}


def in_each_regime(monkeypatch):
    for name, patches in REGIMES.items():
        with monkeypatch.context() as patch:
            for change in patches:
                patch.setattr(*change)
            print(name)
            yield name
