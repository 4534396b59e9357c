from pycsp3 import *

durations = [[3, 2, 2, 4], [2, 1, 4, 3], [4, 3, 5, 6], [1, 5, 2, 2]]
machines = [[0, 1, 2, 3], [0, 2, 1, 3], [1, 2, 3, 0], [3, 0, 2, 1]]
jobs, steps = range(4), range(4)

start = VarArray(size=[4, 4], dom=range(12))  # mistake: the horizon is too short

satisfy(
    # the steps of a job follow each other
    [start[i][j] + durations[i][j] <= start[i][j + 1] for i in jobs for j in steps[:-1]],
    # a machine does one step at a time
    [
        NoOverlap(
            origins=[start[i][machines[i].index(m)] for i in jobs],
            lengths=[durations[i][machines[i].index(m)] for i in jobs],
        )
        for m in range(4)
    ],
)
minimize(Maximum(start[i][-1] + durations[i][-1] for i in jobs))
