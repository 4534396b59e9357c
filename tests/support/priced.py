"""Random cost networks with hard constraints, and the cost of every assignment."""

import random
from itertools import combinations, product

import numpy as np
from cases import instance, tag, tuples

from maxrpc_plugin import Network

MOST_ASSIGNMENTS = 200_000


class Priced:
    """Variable i is x{i}. `costs` and `is_solution` have an axis for each."""

    def __init__(self, seed):
        rng = self._rng = random.Random(seed)
        usual, sizes = rng.choice([2, 3, 3, 4, 5]), [rng.choice([3, 9, 18, 70])]
        while np.prod(sizes) * usual <= MOST_ASSIGNMENTS and len(sizes) < 12:
            sizes.append(rng.choice([usual, usual, usual, usual - 1]))
        rng.shuffle(sizes)
        self.values = [sorted(rng.sample(range(-2, size + 1), size)) for size in sizes]
        self.names = [f"x{i}" for i in range(len(sizes))]
        pairs = list(combinations(range(len(sizes)), 2))
        unit, density = rng.choice([1, 1, 1, 7, 10**9]), rng.choice([0.3, 0.6, 1])
        scopes = [own[:: rng.choice([1, -1])] for own in pairs if rng.random() < density]
        scopes += [rng.choice(pairs), *((i,) for i in range(len(sizes)) if rng.random() < 0.6)]
        self.functions = [(own, self._table(own, unit)) for own in scopes]
        self.edges = [(own, self._edge(own)) for own in rng.sample(pairs, rng.randrange(4))]
        self.most_sum = rng.choice([None, sum(own[len(own) // 2] for own in self.values)])

        self.costs = sum((self._spread(*own) for own in self.functions), np.zeros(sizes, np.int64))
        self.is_solution = np.ones(sizes, bool)
        for edge in self.edges:
            self.is_solution &= self._spread(*edge)
        if self.most_sum is not None:
            sums = sum(self._spread((i,), np.array(own)) for i, own in enumerate(self.values))
            self.is_solution &= sums <= self.most_sum

    def _shape(self, scope):
        return [len(self.values[i]) for i in scope]

    def _table(self, scope, unit):
        rng, shape = self._rng, self._shape(scope)
        costs = rng.choice([[0, 1], [0, 1, 1], range(-4, 9), range(50), [0, unit, unit, 1]])
        return np.array(rng.choices(costs, k=np.prod(shape))).reshape(shape)

    def _edge(self, scope):
        rng, (rows, columns) = self._rng, self._shape(scope)
        if rows == columns and rng.random() < 0.7:
            same = np.eye(rows, dtype=bool)
            return rng.choice([~same, same[rng.sample(range(rows), rows)]])
        return np.array(rng.choices([1, 1, 0], k=rows * columns), bool).reshape(rows, columns)

    def _spread(self, scope, table):
        shape = [len(own) if i in scope else 1 for i, own in enumerate(self.values)]
        return table.transpose(np.argsort(scope)).reshape(shape)

    def cost_of(self, solution):
        cell = tuple(own.index(solution[name]) for name, own in zip(self.names, self.values))
        assert self.is_solution[cell]
        return self.costs[cell]

    def optimum(self, sign):
        """None if there is no solution. The sign is -1 to maximise."""
        costs = sign * self.costs[self.is_solution]
        return sign * int(costs.min()) if costs.size else None

    def optimal_values(self, sign):
        cells = np.nonzero(self.is_solution & (self.costs == self.optimum(sign)))
        return {
            name: [values[a] for a in sorted(set(own))]
            for name, values, own in zip(self.names, self.values, cells)
        }

    def network(self):
        network = Network()
        for name, values in zip(self.names, self.values):
            network.add_variable(name, values)
        for (i, j), allowed in self.edges:
            network.add_matrix(self.names[i], self.names[j], allowed)
        if self.most_sum is not None:
            network.add_sum(self.names, "<=", self.most_sum)
        return network

    def terms(self, change=int):
        """As `minimize` takes them."""
        return [self._term(scope, table, change) for scope, table in self.functions]

    def _term(self, scope, table, change):
        costs = dict(self._rows(scope, table))
        return lambda *row: change(costs[row]), self._names(scope)

    def _names(self, scope):
        return [self.names[i] for i in scope]

    def _rows(self, scope, table):
        return zip(product(*(self.values[i] for i in scope)), table.ravel().tolist())

    def _extension(self, names, rows):
        return tag("extension", tag("list", *names), tag("supports", tuples(rows)))

    def xcsp3(self, sign):
        """Each function is written in one of the ways that a modeller has."""
        rng, domains, terms = self._rng, dict(zip(self.names, self.values)), []
        constraints = [
            self._extension(self._names(scope), (row for row, ok in self._rows(scope, own) if ok))
            for scope, own in self.edges
        ]
        if self.most_sum is not None:
            condition = tag("condition", f"(le,{self.most_sum})")
            constraints.append(tag("sum", tag("list", *self.names), condition))
        ways = rng.choice([["reified"], ["table"], ["reified", "table", "intension", "element"]])
        for k, (scope, table) in enumerate(self.functions):
            names, rows, cost = self._names(scope), list(self._rows(scope, table)), f"c{k}"
            tests = [
                f"mul({own},and({','.join(map('eq({},{})'.format, names, row))},1))"
                for row, own in rows
            ]
            way = "table" if table.size > 30 else rng.choice(ways)
            if way == "reified":
                terms += tests
                continue
            terms.append(cost)
            domains[cost] = sorted(set(table.flat))
            if way == "table":
                constraints.append(self._extension([*names, cost], ((*r, own) for r, own in rows)))
            elif way == "intension":
                constraints.append(tag("intension", f"eq({cost},add({','.join(tests)},0))"))
            else:
                constraints.append(self._element(scope, dict(rows), cost))
        objective = tag("maximize" if sign < 0 else "minimize", tag("list", *terms), type="sum")
        if rng.random() < 0.3 and self.costs.max() - self.costs.min() < 10**5:
            domains["total"] = [f"{self.costs.min()}..{self.costs.max()}"]
            constraints.append(tag("sum", tag("list", *terms), tag("condition", "(eq,total)")))
            objective = tag("maximize" if sign < 0 else "minimize", "total")
        variables = "".join(tag("var", *values, id=name) for name, values in domains.items())
        return instance(variables, "\n".join(constraints), tag("objectives", objective))

    def _element(self, scope, costs, result):
        axes = [range(-2, self.values[i][-1] + 1) for i in scope]
        index, condition = tag("index", *self._names(scope)), tag("value", result)
        if len(scope) == 1:
            items = tag("list", *(costs.get((a,), 0) for a in axes[0]), startIndex=-2)
        else:
            rows = tuples([costs.get((a, b), 0) for b in axes[1]] for a in axes[0])
            items = tag("matrix", rows, startRowIndex=-2, startColIndex=-2)
        return tag("element", items, index, condition)
