"""Configure a bicycle: after each choice, see which options are still possible, and why."""

from constraint import Problem

from maxrpc_plugin.adapters.python_constraint import solver_for

PRICES = {
    "frame": {"road": 900, "city": 400, "trail": 700, "folding": 550},
    "wheels": {20: 120, 26: 150, 28: 210, 29: 260},
    "brakes": {"rim": 40, "disc": 130, "coaster": 25},
    "gears": {"single": 0, "hub": 180, "derailleur": 140},
    "drive": {"chain": 20, "belt": 110},
    "motor": {"none": 0, "front": 450, "mid": 800},
}
WHEELS = {"road": {28}, "city": {26, 28}, "trail": {26, 29}, "folding": {20}}


def wheels_fit(frame, wheels):
    return wheels in WHEELS[frame]


def sport_needs_a_derailleur(frame, gears):
    return frame not in ("road", "trail") or gears == "derailleur"


def a_derailleur_needs_a_chain(gears, drive):
    return gears != "derailleur" or drive == "chain"


def a_coaster_brake_is_in_the_hub(brakes, gears):
    return brakes != "coaster" or gears != "derailleur"


def a_motor_needs_discs(motor, brakes):
    return motor == "none" or brakes == "disc"


bicycle = Problem()
for part, options in PRICES.items():
    bicycle.addVariable(part, list(options))
bicycle.addConstraint(wheels_fit, ["frame", "wheels"])
bicycle.addConstraint(sport_needs_a_derailleur, ["frame", "gears"])
bicycle.addConstraint(a_derailleur_needs_a_chain, ["gears", "drive"])
bicycle.addConstraint(a_coaster_brake_is_in_the_hub, ["brakes", "gears"])
bicycle.addConstraint(a_motor_needs_discs, ["motor", "brakes"])

solver, chosen = solver_for(bicycle), {}
for part, option in [("motor", "mid"), ("drive", "belt")]:
    chosen[part] = option
    left = solver.filter("solutions", given=chosen)
    print(f"With {part} = {option}, from {solver.minimize(PRICES, given=chosen).objective}:")
    for name, options in left.domains.items():
        print(f"  {name:8}", *options)

print("\nWhy not 29-inch wheels?", left.explain("wheels", 29), sep="\n")
print("\nTo have them, give up one of", solver.solve(given=chosen | {"wheels": 29}).core)

print("\nThe cheapest bicycles that differ in two parts or more:")
for offer in solver.alternatives(PRICES, apart=2, given=chosen):
    print(" ", sum(PRICES[part][option] for part, option in offer.items()), *offer.values())
