"""Measures the good forms: `python tests/support/survey.py SEEDS ROWS` rewrites good_forms.json.

Each solver gets each edge case as it stands. ROWS keeps the verdicts, for a later run to add to.
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path

from edge_cases import edge_instances
from solvers import as_it_stands, outcome_of, true_outcome

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin.adapters.xcsp3 import external
from maxrpc_plugin.adapters.xcsp3.external.forms import Inspector
from maxrpc_plugin.adapters.xcsp3.external.good_forms import IN_ITEMS
from maxrpc_plugin.adapters.xcsp3.reader import read

LEAST_PASSES = 6  # For a trait to be trusted.
# Solvers fail on these in too many ways for a sample to clear them, and they are cheap to restate.
NEVER = re.compile(
    r"never true|no (item|tuple|variable)|number as a truth|constant operation|decided comparison"
    r"|.* by zero|.* of (many|one)|(div|mod|pow) of negatives|wide"
)
# Most real constraints have these, so a failure is blamed on another trait if it has one.
USUAL = re.compile(
    r"|(?!repeats|negative|decided|holes)\w+( in (an? \w+|logic|arithmetic))?"
    r"|\w+ a (constant|variable)|(constant|variable) .*|operator l.|shared variables|one variable"
)


def features_of(instance):
    """Pairs of a structure and one of its traits. The structure alone has the trait ""."""
    inspector, model = Inspector(instance.context_for_a_copy()), instance.model
    features = set()
    for meaning in [model.objective] if model.objective else model.constraints:
        form = inspector.form(meaning.source.template, meaning.source.arguments, meaning)
        features |= {(form.structure, trait) for trait in ("", *form.traits)}
        features |= {(IN_ITEMS, trait) for trait in ("", *form.operators)}
    return frozenset(features)


def is_never_good(feature):
    if feature[0].startswith("noOverlap") and "zero" in feature[1].split():
        return True  # A few boxes seldom show that an empty one is kept out of the others.
    if feature[0].startswith("extension") and feature[1] == "fixed variable":
        return True  # ACE then gets other tables wrong, which one constraint cannot show.
    return NEVER.fullmatch(feature[1]) or (
        feature[1] == "wide total" and "objective" not in feature[0]
    )


def weight(feature):
    if feature[1] == "always true":
        return 50  # It is seen only in a small constraint, so it must not hide another cause.
    return 10_000 if not feature[1] else 100 if USUAL.fullmatch(feature[1]) else 1


def trusted(passes, failures):
    """Features that leave out some one of each failure, and as few of the passes as may be."""
    passes, failures = (
        [s for s in side if not any(map(is_never_good, s))] for side in (passes, failures)
    )
    doubted, live = [], list(failures)
    worth = Counter(feature for sample in passes for feature in sample)
    while live:
        failed = Counter(feature for sample in live for feature in sample)
        doubted.append(max(sorted(failed), key=lambda f: failed[f] / (weight(f) * (worth[f] + 2))))
        live = [sample for sample in live if doubted[-1] not in sample]
    for feature in sorted(doubted, key=lambda f: -weight(f) * worth[f]):
        rest = set(doubted) - {feature}
        if not any(sample.isdisjoint(rest) for sample in failures if feature in sample):
            doubted.remove(feature)
    passed = Counter(f for sample in passes if sample.isdisjoint(doubted) for f in sample)
    return {feature for feature, count in passed.items() if count >= LEAST_PASSES}


def write_good_forms(rows):
    """Each row is a solver, the features of an instance, and whether the solver got it right."""
    tables = []
    for solver in external.TITLES:
        own = [(features, is_right) for name, features, is_right in rows if name == solver]
        good = trusted(*([f for f, is_right in own if is_right == side] for side in (True, False)))
        traits = {
            s: sorted(t for own, t in good if own == s and t) for s, t in sorted(good) if not t
        }
        lines = [
            f"    {json.dumps(structure)}: {json.dumps(own)}" for structure, own in traits.items()
        ]
        tables.append(f'  "{solver}": {{\n' + ",\n".join(lines) + "\n  }")
    Path(external.__file__).with_name("good_forms.json").write_text(
        "{\n" + ",\n".join(tables) + "\n}\n"
    )


def is_right(solver, text):
    instance = read(text, "case")
    try:
        answer = as_it_stands(solver, text, seconds=10)
        return answer.complete and outcome_of(answer, instance.model.objective) == true_outcome(
            instance
        )
    except MaxRPCError:
        return False


def main(seeds, path):
    with open(path, "a+") as file:
        file.seek(0)
        verdicts = {(solver, text): own for solver, text, own in map(json.loads, file)}
        for text in edge_instances(range(int(seeds)), as_they_stand=True):
            for solver in external.TITLES:
                if (solver, text) not in verdicts:
                    verdicts[solver, text] = is_right(solver, text)
                    print(json.dumps([solver, text, verdicts[solver, text]]), file=file, flush=True)
    write_good_forms([(s, features_of(read(t, "case")), own) for (s, t), own in verdicts.items()])


if __name__ == "__main__":
    main(*sys.argv[1:])
