from pycsp3 import *

nurses, days, OFF = 6, 14, 0

shift = VarArray(size=[nurses, days], dom=range(4))

satisfy(
    # each shift has a nurse
    [Count(shift[:, d], value=s) >= 2 for d in range(days) for s in range(1, 4)],  # mistake: one
    # no early shift after a night
    [(shift[n][d] != 3) | (shift[n][d + 1] != 1) for n in range(nurses) for d in range(days - 1)],
    # a day off in each week
    [Count(shift[n][w : w + 7], value=OFF) >= 1 for n in range(nurses) for w in (0, 7)],
)
