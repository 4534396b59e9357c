from pycsp3 import *

clashes = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7), (1, 7)]
follows = [(0, 3), (3, 6), (4, 7)]

day = VarArray(size=8, dom=range(12))

satisfy(
    # students have a day's rest between two exams
    [abs(day[a] - day[b]) >= 2 for a, b in clashes],
    # a second part comes after the first
    [day[a] < day[b] for a, b in follows],
    # the practical is held before the theory
    day[6] < day[0],  # mistake: the other way round
)
