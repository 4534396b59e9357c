"""XCSP3 text, taken through the layers below the command."""

import re
import subprocess
from functools import cache
from itertools import product

from maxrpc_plugin import Network, filter_domains
from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._compile import CompileOptions
from maxrpc_plugin._queries import presolve
from maxrpc_plugin._search import SearchRun
from maxrpc_plugin.adapters.xcsp3.answers import free_variables, instantiation
from maxrpc_plugin.adapters.xcsp3.external import command
from maxrpc_plugin.adapters.xcsp3.reader import read
from maxrpc_plugin.adapters.xcsp3.supplement import supplement


def network_of(instance):
    """For the public functions, which take no XCSP3."""
    network = Network()
    network._model = instance.model
    return network


def filter_instance(instance, *level, **options):
    return filter_domains(network_of(instance), *level, **options)


def search_on(instance, deadline=None, **options):
    """As the command makes it."""
    compiling = CompileOptions(pinned=free_variables(instance))
    return SearchRun(
        instance.model, Options(**options).for_search(), None, None, deadline, compiling
    )


def output_of(instance, result):
    found, deadline = result._findings, Deadline(None)
    return supplement(instance, found, presolve(found, deadline), deadline).applied_to(
        instance.text
    )


@cache
def brute_force(text):
    """tests/model holds the constraints' own checks to two independent readings."""
    model = read(text, "case").model
    solutions = (dict(zip(model.names, row)) for row in product(*(d.values for d in model.domains)))
    return [s for s in solutions if not model.violated(model.assignment(s))]


def solution_checker(text, solutions, folder):
    """What XCSP3's own checker says of each: False, True, or the cost."""
    (folder / "model.xml").write_text(text, encoding="utf-8")
    (folder / "solutions.xml").write_text("\n".join(map(instantiation, solutions)))
    java, _, jar = command("ace")
    words = [
        java,
        "-XX:TieredStopAtLevel=1",
        "-cp",
        jar,
        "org.xcsp.parser.callbacks.SolutionChecker",
    ]
    done = subprocess.run(
        [*words, "model.xml", "solutions.xml"], cwd=folder, capture_output=True, text=True
    )
    verdicts = re.findall(r"^(OK|INVALID)\t?(-?\d*)", done.stdout, re.M)
    assert len(verdicts) == len(solutions), done.stdout[-2000:] + done.stderr[-2000:]
    return [int(cost) if cost else word == "OK" for word, cost in verdicts]
