"""The forms on which each solver gives brute force's answers. No other is given to it as it stands.

good_forms.json has the list. tests/support/survey.py measures it, and docs/solvers.md sums it up.
"""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Sequence
from functools import cache
from importlib.resources import files

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._model import Constraint, Objective, Unknown

from ..context import Context
from ..template import Template, XmlSource
from .forms import Form, Inspector

IN_ITEMS = "expressions in items"  # In the place of a structure, for the traits of those.


def doubt(solver: str, form: Form) -> str:
    """What keeps it from being a good form, or nothing."""
    good = _good_forms(solver)
    if form.structure not in good:
        return form.structure
    strange = (form.traits - good[form.structure]) | (form.operators - good[IN_ITEMS])
    return f"{form.structure.split()[0]} with {min(strange)}" if strange else ""


class Doubts:
    """`doubt`, for the constraints of an instance."""

    def __init__(self, solver: str, context: Context, deadline: Deadline) -> None:
        self._solver, self._context, self._deadline = solver, context, deadline
        self._inspector = Inspector(context)
        self._by_likeness: dict[Hashable, str] = {}
        self._names_variables = cache(self._find_variables)

    def of(self, meaning: Constraint | Objective) -> str:
        """There is none of what we do not understand, since that cannot be restated."""
        source = meaning.source
        is_unknown = meaning.remark if isinstance(meaning, Objective) else type(meaning) is Unknown
        if is_unknown or not isinstance(source, XmlSource):
            return ""
        template, arguments = source.template, source.arguments
        key = self._likeness(template, arguments)
        if key is None or key not in self._by_likeness:
            self._deadline.check()
            form = self._inspector.form(template, arguments, meaning)
            self._by_likeness[key] = doubt(self._solver, form)
        return self._by_likeness[key]

    def _likeness(self, template: Template, arguments: Sequence[str]) -> Hashable:
        """The same for rows of a group that differ only in which variables of a domain they use."""
        index, domains = self._context.model.index, self._context.model.domains
        named = [word for word in arguments if word in index]
        has_expressions = any("(" in word for word in arguments)
        if not arguments or len(set(named)) < len(named) or has_expressions:
            return None
        if self._names_variables(template):
            return None
        return template, *(domains[index[word]] if word in index else word for word in arguments)

    def _find_variables(self, template: Template) -> bool:
        variables = self._context.variables
        texts = (part.text for part in template.parts if part.tag not in ("supports", "conflicts"))
        words = re.findall(r"[A-Za-z_]\w*", " ".join(texts))
        return any(word in variables.index or word in variables.arrays for word in words)


@cache
def _good_forms(solver: str) -> dict[str, frozenset[str]]:
    """The traits that each structure may have."""
    table = json.loads(files(__package__).joinpath("good_forms.json").read_text("utf-8"))
    return {structure: frozenset(traits) for structure, traits in table[solver].items()}
