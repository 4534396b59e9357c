from pycsp3 import *

stores, capacities = 10, [1, 4, 2, 1, 3]
distances = [[(7 * s + 11 * w) % 23 for w in range(5)] for s in range(stores)]

supplier = VarArray(size=stores, dom=range(5))
distance = VarArray(size=stores, dom=range(30))

satisfy(
    # no warehouse serves more stores than it can
    [Count(supplier, value=w) < capacities[w] for w in range(5)],  # mistake: <=
    # the distance is that to the supplier
    [cp_array(distances[s])[supplier[s]] == distance[s] for s in range(stores)],
)
minimize(Sum(distance))
