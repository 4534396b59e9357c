"""A ward's roster: plan it, plan it again when a nurse is ill, and repair it when two are."""

from pycsp3 import *

from maxrpc_plugin import changes_from
from maxrpc_plugin.adapters.pycsp3 import solver_for

NURSES, DAYS = ["Ada", "Ben", "Cleo", "Dev", "Eva", "Finn", "Gia"], 7
OFF, DAY, NIGHT = range(3)

shift = VarArray(size=[len(NURSES), DAYS], dom=range(3))

satisfy(
    # day cover
    [Count(shift[:, d], value=DAY) >= 3 for d in range(DAYS)],
    # night cover
    [Count(shift[:, d], value=NIGHT) >= 1 for d in range(DAYS)],
    # no day shift after a night
    [(week[d], week[d + 1]) not in {(NIGHT, DAY)} for week in shift for d in range(DAYS - 1)],
    # two days off
    [Count(week, value=OFF) >= 2 for week in shift],
)


def show(title, result):
    print(f"\n{title}")
    for name, week in zip(NURSES, shift):
        print(f"  {name:5}", *(".DN"[result.solution[cell]] for cell in week))


def ill(*nurses):
    return {cell: OFF for nurse in nurses for cell in shift[NURSES.index(nurse)]}


solver = solver_for(time_limit=10)
shifts_worked = Sum(cell != OFF for week in shift for cell in week)
most_nights = Maximum(Count(week, value=NIGHT) for week in shift)

plan = solver.minimize(shifts_worked, most_nights)
show("The fewest shifts, and then the fairest nights: {} and {}".format(*plan.objectives), plan)

again = solver.minimize(changes_from(plan), given=ill("Ada"))
show(f"Ada is ill, which takes {again.objective} changes", again)

print("\nWith Ben ill too, the roster is", solver.solve(given=ill("Ada", "Ben")).status)
repair = solver.repair({"day cover": 3, "two days off": 2}, given=ill("Ada", "Ben"))
show(f"The least repair costs {repair.objective}", repair)
print(repair.violated)
