from pycsp3 import *

prices, protein, energy = [30, 12, 45, 20, 8], [9, 2, 20, 4, 1], [250, 90, 310, 400, 60]

portions = VarArray(size=5, dom=range(9))

satisfy(
    # enough protein
    portions * protein >= 90,
    # enough energy, and not too much
    portions * energy >= 2000,
    portions * energy <= 2600,
    # some fruit
    portions[1] + portions[4] >= 3,
    # within the budget
    portions * prices <= 35,  # mistake: the prices are in other units
)
