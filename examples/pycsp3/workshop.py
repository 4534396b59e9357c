"""Plan a day in a workshop: which orders to take, and when to start each, for the most profit.

python workshop.py -solver=[maxrpc,v]
"""

from pycsp3 import *

# Each order has the hours that it takes, the people and the timber that it needs, and its profit.
orders = [
    (3, 2, 9, 70), (2, 1, 4, 35), (4, 2, 11, 95), (1, 3, 3, 30), (5, 1, 8, 65),
    (2, 2, 7, 55), (3, 1, 5, 40), (4, 3, 10, 120), (2, 1, 6, 45), (1, 2, 2, 25),
]  # fmt: skip
hours, people, timber, profits = zip(*orders)
day, staff, stock = 8, 4, 42

taken = VarArray(size=len(orders), dom={0, 1})
start = VarArray(size=len(orders), dom=lambda i: range(day - hours[i] + 1))

satisfy(
    # the timber in stock is enough
    taken * timber <= stock,
    # no more people are at work than there are
    Cumulative(origins=start, lengths=hours, heights=[t * n for t, n in zip(taken, people)])
    <= staff,
    # an order that is turned down has no start
    [either(taken[i] == 1, start[i] == 0) for i in range(len(orders))],
    # the two orders for the paint shop start at least three hours apart
    imply(both(taken[2] == 1, taken[7] == 1), abs(start[2] - start[7]) >= 3),
)

maximize(taken * profits)
