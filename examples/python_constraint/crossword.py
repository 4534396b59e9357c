"""Fill a 3 x 3 crossword from a word list, with python-constraint."""

from constraint import AllDifferentConstraint, Problem

from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem

WORDS = """
    ace act age ago aid air ant ape arc are arm art ash ate bat bed bee cab cat cow dog ear eat
    egg elm era hat hen ice ink net oak oar ore owl pea pen pet rat red sea tea ten toe wed
""".split()  # noqa: SIM905
ACROSS = ["top", "middle", "bottom"]
DOWN = ["left", "centre", "right"]


def crossing(row, column):
    return lambda across, down: across[column] == down[row]


problem = Problem(MaxRPCSolver())
problem.addVariables(ACROSS + DOWN, WORDS)
problem.addConstraint(AllDifferentConstraint())
for row, across in enumerate(ACROSS):
    for column, down in enumerate(DOWN):
        problem.addConstraint(crossing(row, column), [across, down])

by_ac, by_maxrpc = filter_problem(problem, "ac"), filter_problem(problem)
print(by_ac, by_maxrpc, sep="\n", end="\n\n")

# A word that arc consistency keeps, and why maxRPC does not.
word = next(word for word in by_ac.domains["top"] if word in by_maxrpc.removed["top"])
print(by_maxrpc.explain("top", word, depth=0), end="\n\n")

solution = by_maxrpc.problem.getSolution()
for slot in ACROSS:
    print(" ".join(solution[slot].upper()))
