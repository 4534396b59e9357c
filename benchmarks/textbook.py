"""Writes seeded textbook models of sums and costs, as XCSP3, for `models.py` to race on."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from random import Random


class Sketch:
    def __init__(self) -> None:
        self._variables: list[str] = []
        self._constraints: list[str] = []
        self._objective = ""

    def row(self, size: int, high: int = 1) -> list[str]:
        name = f"x{len(self._variables)}"
        self._variables.append(f'<array id="{name}" size="[{size}]"> 0..{high} </array>')
        return [f"{name}[{i}]" for i in range(size)]

    def matrix(self, rows: int, columns: int, high: int = 1) -> list[list[str]]:
        return [self.row(columns, high) for _ in range(rows)]

    def post(self, tag: str, text: str = "", **parts: Iterable[object]) -> None:
        self._constraints.append(f"<{tag}>{text}{_parts(parts)}</{tag}>")

    def sum(self, xs: Sequence[str], operator: str, limit: object, by: Sequence[int] = ()) -> None:
        self.post("sum", list=xs, coeffs=by or [1] * len(xs), condition=[f"({operator},{limit})"])

    def lookup(self, table: Sequence[int], index: str) -> str:
        (result,) = self.row(1, max(table))
        self.post("element", list=table, index=[index], value=[result])
        return result

    def optimise(self, sense: str, xs: Sequence[str], by: Sequence[int] = ()) -> None:
        terms = _parts({"list": xs, "coeffs": by or [1] * len(xs)})
        self._objective = f'<objectives><{sense} type="sum">{terms}</{sense}></objectives>'

    def __str__(self) -> str:
        variables, constraints = "\n".join(self._variables), "\n".join(self._constraints)
        return (
            f'<instance format="XCSP3" type="{"COP" if self._objective else "CSP"}">\n'
            f"<variables>\n{variables}\n</variables>\n"
            f"<constraints>\n{constraints}\n</constraints>\n{self._objective}\n</instance>\n"
        )


def _parts(parts: dict[str, Iterable[object]]) -> str:
    return "".join(f"<{tag}> {' '.join(map(str, own))} </{tag}>" for tag, own in parts.items())


def _draw(dice: Random, count: int, low: int, high: int) -> list[int]:
    return [dice.randint(low, high) for _ in range(count)]


def _flat(rows: Iterable[Sequence[str]]) -> list[str]:
    return [cell for row in rows for cell in row]


def correlated_knapsack(model: Sketch, dice: Random) -> None:
    weights, x = _draw(dice, 100, 20, 500), model.row(100)
    model.sum(x, "le", sum(weights) // 2, weights)
    model.optimise("maximize", x, [weight + dice.randint(30, 70) for weight in weights])


def several_knapsacks(model: Sketch, dice: Random) -> None:
    x, weights = model.row(50), [_draw(dice, 50, 1, 100) for _ in range(6)]
    for own in weights:
        model.sum(x, "le", sum(own) // 3, own)
    model.optimise("maximize", x, [sum(own) // 6 + dice.randint(1, 50) for own in zip(*weights)])


def product_mix(model: Sketch, dice: Random) -> None:
    x = model.row(30, 500)
    for _ in range(12):
        model.sum(x, "le", dice.randint(4000, 9000), _draw(dice, 30, 1, 25))
    model.optimise("maximize", x, _draw(dice, 30, 20, 90))


def set_cover(model: Sketch, dice: Random) -> None:
    x = model.row(300)
    for _ in range(150):
        model.sum(dice.sample(x, 12), "ge", 1)
    model.optimise("minimize", x, _draw(dice, 300, 1, 20))


def auction(model: Sketch, dice: Random) -> None:
    x, bids = model.row(200), [dice.sample(range(70), dice.randint(2, 6)) for _ in range(200)]
    for item in range(70):
        if takers := [own for own, bid in zip(x, bids) if item in bid]:
            model.sum(takers, "le", 1)
    model.optimise("maximize", x, [len(bid) * dice.randint(10, 30) for bid in bids])


def independent_set(model: Sketch, dice: Random) -> None:
    x = model.row(130)
    for pair in combinations(x, 2):
        if dice.random() < 0.06:
            model.sum(pair, "le", 1)
    model.optimise("maximize", x, _draw(dice, 130, 1, 50))


def jobs_to_agents(model: Sketch, dice: Random) -> None:
    x = model.matrix(6, 50)
    for job in zip(*x):
        model.sum(job, "eq", 1)
    for agent in x:
        hours = _draw(dice, 50, 5, 25)
        model.sum(agent, "le", int(0.8 * sum(hours) / 6), hours)
    model.optimise("minimize", _flat(x), _draw(dice, 300, 10, 50))


def depots(model: Sketch, dice: Random) -> None:
    x, is_open, demands = model.matrix(12, 35), model.row(12), _draw(dice, 35, 5, 30)
    for customer in zip(*x):
        model.sum(customer, "eq", 1)
    for depot, flag in zip(x, is_open):
        model.sum([*depot, flag], "le", 0, [*demands, -dice.randint(120, 200)])
        for cell in depot:
            model.post("intension", f"le({cell},{flag})")
    costs = _draw(dice, 420, 5, 60) + _draw(dice, 12, 80, 200)
    model.optimise("minimize", _flat(x) + is_open, costs)


def fixed_charges(model: Sketch, dice: Random) -> None:
    flow, is_used = model.matrix(5, 10, 40), model.matrix(5, 10)
    for source in flow:
        model.sum(source, "le", dice.randint(50, 70))
    for sink in zip(*flow):
        model.sum(sink, "ge", dice.randint(10, 35))
    for amount, flag in zip(_flat(flow), _flat(is_used)):
        model.post("intension", f"imp(gt({amount},0),eq({flag},1))")
    costs = _draw(dice, 50, 2, 9) + _draw(dice, 50, 30, 90)
    model.optimise("minimize", _flat(flow) + _flat(is_used), costs)


def lot_sizing(model: Sketch, dice: Random) -> None:
    made, stock, is_set_up = model.row(24, 200), model.row(25, 400), model.row(24)
    model.post("intension", f"eq({stock[0]},0)")
    for t in range(24):
        model.sum([stock[t], made[t], stock[t + 1]], "eq", dice.randint(20, 90), [1, 1, -1])
        model.sum([made[t], is_set_up[t]], "le", 0, [1, -200])
    costs = _draw(dice, 24, 3, 6) + [1] * 25 + _draw(dice, 24, 100, 300)
    model.optimise("minimize", made + stock + is_set_up, costs)


def shifts(model: Sketch, dice: Random) -> None:
    starts = model.row(48, 40)
    for hour in range(48):
        on_duty = [starts[hour - back] for back in range(17) if back != 8]
        model.sum(on_duty, "ge", dice.randint(10, 45))
    model.optimise("minimize", starts, _draw(dice, 48, 8, 12))


def roster(model: Sketch, dice: Random) -> None:
    x = model.matrix(14, 14, 3)  # 0 is a day off, and 3 a night.
    for day in zip(*x):
        for shift in (1, 2, 3):
            model.post("count", list=day, values=[shift], condition=[f"(ge,{dice.randint(2, 4)})"])
    for nurse in x:
        model.post("count", list=nurse, values=[0], condition=["(ge,4)"])
        model.post("count", list=nurse, values=[3], condition=["(le,4)"])
        for today, tomorrow in pairwise(nurse):
            model.post("intension", f"imp(eq({today},3),ne({tomorrow},1))")
    model.optimise("minimize", [model.lookup(_draw(dice, 4, 0, 9), cell) for cell in _flat(x)])


def assignment(model: Sketch, dice: Random) -> None:
    x = model.row(40, 39)
    model.post("allDifferent", " ".join(x))
    model.optimise("minimize", [model.lookup(_draw(dice, 40, 1, 99), own) for own in x])


def tour(model: Sketch, dice: Random) -> None:
    towns = [_draw(dice, 2, 0, 100) for _ in range(35)]
    successors = model.row(35, 34)
    model.post("circuit", " ".join(successors))
    legs = []
    for i, own in enumerate(successors):
        model.post("intension", f"ne({own},{i})")
        legs.append(model.lookup([round(math.dist(towns[i], town)) for town in towns], own))
    model.optimise("minimize", legs)


def machines(model: Sketch, dice: Random) -> None:
    x, (makespan,) = model.matrix(5, 30), model.row(1, 3000)
    for job in zip(*x):
        model.sum(job, "eq", 1)
    for machine in x:
        model.sum(machine, "le", makespan, _draw(dice, 30, 10, 99))
    model.optimise("minimize", [makespan])


KINDS: list[Callable[[Sketch, Random], None]] = [
    *(correlated_knapsack, several_knapsacks, product_mix, set_cover, auction, independent_set),
    *(
        jobs_to_agents,
        depots,
        fixed_charges,
        lot_sizing,
        shifts,
        roster,
        assignment,
        tour,
        machines,
    ),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12])
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for kind in KINDS:
        for seed in arguments.seeds:
            kind(model := Sketch(), Random(seed))
            (arguments.folder / f"{kind.__name__}-{seed}.xml").write_text(str(model), "utf-8")


if __name__ == "__main__":
    main()
