"""Replays explanations from the original constraints. It shares no code with the product.

A model has `domains` by name, and `constraints`, each with `line`, `scope` and `verdict`.
"""

import math
import random
from functools import cache
from itertools import combinations, islice, product

_MOST_TUPLES = 3000


class Rejected(Exception):
    pass


class TooLarge(Exception):
    """Brute force cannot tell what a constraint implies."""


@cache
def _by_line(model):
    index = {}
    for constraint in model.constraints:
        index.setdefault(constraint.line, []).append(constraint)
    return index


def _rules_out(constraint, domains, fixed):
    """Whether no completion of `fixed` satisfies the constraint."""
    if math.prod(len(domains[x]) for x in constraint.scope if x not in fixed) > _MOST_TUPLES:
        return _rules_out_by_parts(constraint, fixed)
    columns = [[fixed[x]] if x in fixed else domains[x] for x in constraint.scope]
    return not any(
        constraint.verdict(dict(zip(constraint.scope, row))) for row in product(*columns)
    )


def _rules_out_by_parts(constraint, fixed):
    node, words = constraint.node, constraint.words("list")
    if node.tag == "allDifferent" and not len(node) and words == constraint.scope:
        return any(fixed[x] == fixed[y] for x, y in combinations(fixed.keys() & words, 2))
    if node.tag == "instantiation":
        return any(str(fixed.get(x, v)) != v for x, v in zip(words, constraint.words("values")))
    raise TooLarge


def _have_no_solution(constraints, domains):
    names = list({x: None for c in constraints for x in c.scope})
    if math.prod(len(domains[x]) for x in names) > _MOST_TUPLES:
        raise TooLarge
    rows = (dict(zip(names, row)) for row in product(*(domains[x] for x in names)))
    return not any(
        all(c.verdict({x: row[x] for x in c.scope}) for c in constraints) for row in rows
    )


def check(model, explanation, line_of, domains=None):
    """Raises Rejected unless the removal follows from the cited constraints and premises."""
    x, a, y = explanation.variable, explanation.value, explanation.neighbour
    cited = [c for source in explanation.constraints for c in _by_line(model)[line_of(source)]]
    domains = dict(domains or model.domains)
    for name, gone in explanation.premises.items():
        domains[name] = [value for value in domains[name] if value not in gone]

    def is_ruled_out(fixed):
        relevant = [c for c in cited if fixed.keys() <= set(c.scope)]
        return any(_rules_out(c, domains, fixed) for c in relevant)

    if explanation.kind == "constraint":
        follows = is_ruled_out({x: a})
    elif explanation.kind == "support":
        third_of = dict(explanation.candidates)
        follows = all(
            is_ruled_out({x: a, y: b})
            or (
                (z := third_of.get(b, x)) not in (x, y)
                and all(
                    is_ruled_out({x: a, z: c}) or is_ruled_out({y: b, z: c}) for c in domains[z]
                )
            )
            for b in domains[y]
        )
    elif explanation.kind == "probe":
        domains[x] = [a]
        for step in explanation.steps:
            if any(set(gone) & set(domains[name]) for name, gone in step.premises.items()):
                raise Rejected(f"a step rests on a value that is still there: {step}")
            check(model, step, line_of, domains)
            domains[step.variable] = [v for v in domains[step.variable] if v != step.value]
        follows = not domains[y]
    elif explanation.kind == "search":
        follows = _have_no_solution(cited, domains | {x: [a]})
    else:
        follows = False
    if not follows:
        raise Rejected(str(explanation))


def check_with_premises(model, result, explanation, line_of, most=None):
    """The premises must have gone earlier, or an explanation could go round in a circle."""
    premises = ((name, v) for name, gone in explanation.premises.items() for v in gone)
    for name, value in islice(premises, most):
        order = result.explain(name, value, 0).order
        if order is None or order >= explanation.order:
            raise Rejected(f"{name}={value} did not go before: {explanation}")
    check(model, explanation, line_of)


def check_all(model, result, line_of=lambda source: source.origin, most=None):
    """Returns how many explanations were accepted, and how many were too large to replay."""
    removed = [(name, value) for name, gone in result.removed.items() for value in gone]
    random.Random(0).shuffle(removed)
    explanations = (result.explain(name, value, 0) for name, value in removed)
    accepted = skipped = 0
    for explanation in islice((e for e in explanations if e.kind != "refuted"), most):
        try:
            check_with_premises(model, result, explanation, line_of, 10)
            accepted += 1
        except TooLarge:
            skipped += 1
    return accepted, skipped
