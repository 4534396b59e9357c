"""The constraint graph, drawn on a circle."""

from __future__ import annotations

import math
from html import escape

from .._filter.run import FilterRun

_MOST_VARIABLES, _MOST_EDGES = 60, 400
_RADIUS = 170


def graph(run: FilterRun) -> str:
    names, work = {x: run.model.names[x] for x in run.model.variables()}, run.work
    if len(names) > _MOST_VARIABLES:
        return f"<p>With {len(names):,} variables it is too large to read, and is left out.</p>"
    edges = {(min(x, y), max(x, y)): None for batch in run.edges for _, x, y, _ in batch}
    if len(edges) > _MOST_EDGES:
        return f"<p>With {len(edges):,} edges it is too dense to read, and is left out.</p>"
    angles = {x: 2 * math.pi * place / len(names) - math.pi / 2 for place, x in enumerate(names)}
    points = {
        x: (round(_RADIUS * math.cos(a)), round(_RADIUS * math.sin(a))) for x, a in angles.items()
    }
    shapes = [
        '<line x1="{}" y1="{}" x2="{}" y2="{}"/>'.format(*points[x], *points[y]) for x, y in edges
    ]
    for x, name in names.items():
        angle, (left, top) = angles[x], points[x]
        kind = "lost" if work.size(x) < run.model.domains[x].size else "whole"
        # Labels point outwards, and are turned over on the left so that none is upside down.
        flip = left < 0
        turn = f"rotate({math.degrees(angle) + 180 * flip:.0f})"
        shapes.append(
            f'<circle class="{kind}" cx="{left}" cy="{top}" r="6"/>'
            f'<text transform="{turn}" x="{(_RADIUS + 12) * (-1 if flip else 1)}" y="4" '
            f'text-anchor="{"end" if flip else "start"}">{escape(str(name)[:14])}</text>'
        )
    return (
        "<p>An edge joins variables that a constraint relates. Filled variables lost values.</p>"
        '<svg viewBox="-270 -270 540 540" role="img" aria-label="constraint graph">'
        f"{''.join(shapes)}</svg>"
    )
