"""Spares a solver a wide range that the filter has cut down: cosoco would list all of it.

Other declarations stay as they are, since solvers have more faults on small and unlike domains.
"""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement

from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Domain, Model, Precedence, Ranges

from ..reader import Instance

_WIDE_RANGE = 2**16


def cut_wide_ranges(model: Model, found: Findings) -> None:
    """A precedence without values goes by the declared ones, so its variables keep those."""
    wide = {x for x, d in enumerate(model.domains) if d.is_vast and d.size >= _WIDE_RANGE}
    chains = (c for c in model.constraints if isinstance(c, Precedence) and not c.is_stated)
    for x in wide and wide.difference(*(c.scope for c in chains)):
        declared, kept = model.domains[x].ranges, found.integers(x)
        first = min(declared.rank(kept[0]), len(declared) - 2)  # Two values at least.
        hull = declared & Ranges([(declared[first], max(kept[-1], declared[first + 1]))])
        if 2 * len(hull) <= len(declared):
            model.domains[x] = model.domain(hull)


def declare_again(root: Element, instance: Instance, model: Model) -> None:
    """With the domains of `model`. One that is declared `as` another may have changed with it."""
    for element, (variables, _) in zip(root.findall("variables/*"), model.declarations):
        is_cut = any(model.domains[x] is not instance.model.domains[x] for x in variables)
        if is_cut or any("as" in part.attrib for part in element.iter()):
            alike: dict[Domain, list[str]] = {}
            for x in variables:
                alike.setdefault(model.domains[x], []).append(str(model.names[x]))
            _declare(element, alike, instance.variables.arrays.get(element.get("id", "")))


def _declare(element: Element, alike: dict[Domain, list[str]], axes: list[range] | None) -> None:
    name = element.get("id", "")
    element.clear()
    element.set("id", name)
    if axes:
        element.set("size", "".join(f"[{len(axis)}]" for axis in axes))
    if axes and axes[0].start:
        element.set("startIndex", str(axes[0].start))
    for domain, names in alike.items():
        holder = SubElement(element, "domain", {"for": " ".join(names)}) if axes else element
        holder.text = " ".join(domain.values) if domain.is_symbolic else str(domain.values)
