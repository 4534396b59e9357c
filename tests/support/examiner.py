"""Puts random questions to one solver, and holds each answer to a list of all solutions."""

import math
import random
from fractions import Fraction
from itertools import islice

from maxrpc_plugin import changes_from


def exact(number):
    return Fraction(str(number))


class Examiner:
    """`rules` has, for each constraint, its handle and how far an assignment violates it.

    It can ask for repairs only if it has all `assignments`. Values are distinct and hashable.
    """

    def __init__(self, solver, domains, solutions, seed, assignments=None, rules=(), own=None):
        self.solver, self.domains, self.solutions = solver, domains, solutions
        self.assignments, self.rules, self.own = assignments, rules, own
        self.rng, self.waiting = random.Random(seed), []
        self.costs = [self.new_cost() for _ in range(2)]

    def examine(self, questions):
        kinds = [self.solve, self.solve, self.filter, self.optimise, self.alternatives, self.resume]
        kinds += [self.repair] * bool(self.assignments) + [self.census]
        for _ in range(questions):
            kind, given = self.rng.choice(kinds), self.given()
            print(kind.__name__, given)
            kind(given)

    def given(self):
        rng, given = self.rng, {}
        for name in rng.sample(list(self.domains), rng.randint(0, min(4, len(self.domains)))):
            values = self.domains[name]
            forms = [rng.choice(values), set(rng.sample(values, rng.randint(1, len(values))))]
            if all(type(value) is int for value in values):
                low = rng.choice(values)
                forms.append(range(low - rng.randrange(2), low + 4, rng.choice([1, 1, 2])))
            given[name] = rng.choice(forms)
        return given

    def fitting(self, given, rows=None):
        sets = {x: own if isinstance(own, set | range) else {own} for x, own in given.items()}
        rows = self.solutions if rows is None else rows
        return [row for row in rows if all(row[x] in own for x, own in sets.items())]

    def check_core(self, result, given, rows=None):
        assert (result.status, result.complete, result.solution) == ("unsat", True, None)
        core = {name: given[name] for name in result.core}
        assert not self.fitting(core, rows)
        for name in core:
            assert self.fitting({x: own for x, own in core.items() if x != name}, rows)

    def hint(self):
        names = self.rng.sample(list(self.domains), self.rng.choice([0, 0, len(self.domains)]))
        return {name: self.rng.choice(self.domains[name]) for name in names}

    def new_cost(self):
        """As it is given, and as a function of a solution."""
        rng, domains = self.rng, self.domains
        names = rng.sample(list(domains), rng.randint(1, len(domains)))
        numbers = rng.choice([range(-3, 4), range(10**4), [0.1, 0.25, -1.5, 1 / 3]])
        kind = rng.choice(["weights", "prices", "changes", "function"])
        if kind == "weights" and all(type(v) is int for x in names for v in domains[x]):
            weights = {x: rng.choice(numbers) for x in names}
            return weights, lambda row: sum(exact(w) * row[x] for x, w in weights.items())
        if kind == "changes":
            old = {x: rng.choice(domains[x]) for x in names}
            return changes_from(old), lambda row: sum(row[x] != v for x, v in old.items())
        if kind == "function":
            x, y = rng.choice(names), rng.choice(names)
            numbers = [*numbers[:9], *[math.inf] * (rng.random() < 0.2)]
            table = {(a, b): rng.choice(numbers) for a in domains[x] for b in domains[y]}
            value = {pair: own if own == math.inf else exact(own) for pair, own in table.items()}
            return [(lambda *pair: table[pair], [x, y])], lambda row: value[row[x], row[y]]
        prices = {x: {v: rng.choice(numbers) for v in domains[x][1:]} for x in names}
        return prices, lambda row: sum(exact(own.get(row[x], 0)) for x, own in prices.items())

    def cost(self):
        return self.rng.choice(self.costs) if self.rng.random() < 0.8 else self.new_cost()

    def solve(self, given):
        rows = self.fitting(given)
        result = self.solver.solve(self.hint(), given=given)
        if not rows:
            return self.check_core(result, given)
        assert result.solution in rows and result.complete and result.core is None
        assert result.status == ("optimal" if self.own else "sat")
        assert not self.own or self.own(result.solution) == min(map(self.own, rows))

    def filter(self, given):
        level = self.rng.choice(["ac", "maxrpc", "solutions", "solutions", "optimal"])
        rows, result = self.fitting(given), self.solver.filter(level, given=given)
        if level == "optimal" and self.own and rows:
            least = min(map(self.own, rows))
            rows = [row for row in rows if self.own(row) == least]
        assert result.complete
        for name, values in self.domains.items():
            used, left = {row[name] for row in rows}, set(result.domains[name])
            assert left == used if level in ("solutions", "optimal") else left >= used
            assert left <= {
                v for v in values if self.fitting({name: given.get(name, v)}, [{name: v}])
            }
        gone = [(name, value) for name, values in result.removed.items() for value in values]
        if gone and level != "optimal" and self.rng.random() < 0.3:
            name, value = self.rng.choice(gone)
            self.check_blame(result.explain(name, value), given, name, value)

    def check_blame(self, explanation, given, name, value):
        rows, blamed = self.fitting({name: value}), explanation.given
        assert all(given[x] is own for x, own in blamed.items())
        assert not self.fitting(blamed, rows) and explanation.kind != "solution"
        for x in blamed if list(blamed) != [name] else ():
            assert self.fitting({y: own for y, own in blamed.items() if y != x}, rows)

    def optimise(self, given):
        costs, functions = zip(*(self.cost() for _ in range(self.rng.randint(1, 3))))
        pick, rows = self.rng.choice([min, max]), self.fitting(given)
        method = self.solver.minimize if pick is min else self.solver.maximize
        result = method(*costs, given=given, hint=self.hint())
        if not rows:
            return self.check_core(result, given)
        best = pick([own(row) for own in functions] for row in rows)
        assert result.status == "optimal" and result.solution in rows
        assert [own(result.solution) for own in functions] == best
        assert list(map(float, result.objectives)) == list(map(float, best))
        assert result.objective == result.bound == result.objectives[0]

    def alternatives(self, given):
        rng, (cost, function) = self.rng, self.cost()
        if rng.random() < 0.4:
            cost, function = None, self.own or (lambda row: 0)
        on = rng.choice([None, rng.sample(list(self.domains), rng.randint(0, len(self.domains)))])
        apart = rng.choice([1, 1, 2, 3])
        solutions = self.solver.alternatives(cost, apart, on, given=given)
        on = list(self.domains) if on is None else on
        self.waiting.append(self._checking(solutions, self.fitting(given), function, apart, on))
        self.resume(given)

    def _checking(self, solutions, rows, cost, apart, on):
        for solution in solutions:
            assert solution in rows and cost(solution) == min(map(cost, rows))
            rows = [row for row in rows if sum(row[x] != solution[x] for x in on) >= apart]
            yield
        assert not rows

    def census(self, given):
        rng, names = self.rng, list(self.domains)
        on = rng.choice([None, rng.sample(names, rng.randint(1, len(names)))])
        rows = {tuple(map(row.get, on or names)) for row in self.fitting(given)}
        print(on)
        assert self.solver.count(on, given=given) == len(rows)
        table = self.solver.table(on, given=given)
        listed = list(zip(*(column.tolist() for column in table.values())))
        assert list(table) == (on or names) and len(listed) == len(rows) and set(listed) == rows
        if rows:
            n = 30 * len(rows) if len(rows) < 10 else 20
            samples = self.solver.sample(n, rng.randrange(99), on, given=given)
            drawn = {tuple(own.values()) for own in samples}
            assert len(samples) == n and (drawn == rows if len(rows) < 10 else drawn <= rows)

    def resume(self, _given):
        """Other questions have come since its last solution."""
        if self.waiting:
            list(islice(self.rng.choice(self.waiting), self.rng.randint(1, 6)))

    def repair(self, given):
        rng, handles = self.rng, list(dict.fromkeys(handle for handle, _ in self.rules))
        some = rng.sample(handles, rng.randint(0, len(handles)))
        soft = rng.choice([None, {handle: rng.choice([1, 2, 7, 0.5]) for handle in some}])
        weights = dict.fromkeys(handles, 1) if soft is None else soft
        print(soft)
        hard = [amount for handle, amount in self.rules if handle not in weights]
        allowed = [row for row in self.assignments if not any(own(row) for own in hard)]
        result, rows = self.solver.repair(soft, given=given), self.fitting(given, allowed)
        if not rows:
            return self.check_core(result, given, allowed)

        def amounts(row):
            return [(weights[h], amount(row)) for h, amount in self.rules if h in weights]

        def cost(row):
            return sum(exact(weight) * exact(amount) for weight, amount in amounts(row))

        assert result.status == "optimal" and result.solution in rows
        assert cost(result.solution) == min(map(cost, rows)) == exact(result.objective)
        expected = [exact(amount) for _, amount in amounts(result.solution) if amount]
        assert [exact(amount) for _, amount in result.violated] == expected
