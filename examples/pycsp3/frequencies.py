"""Give each radio mast a channel, so that masts within range of each other do not interfere.

An ordinary PyCSP3 model, which knows nothing of the plugin:

    python frequencies.py --filter ac
    python frequencies.py --filter maxrpc -solver=maxrpc
"""

from pycsp3 import *

CHANNELS = 12
MASTS = HARBOUR, MARKET, STATION, CASTLE, BRIDGE, MILL, QUARRY, FARM = range(8)

# Two masts, and how far apart their channels must be.
SEPARATIONS = [
    (HARBOUR, MARKET, 5),
    (HARBOUR, STATION, 5),
    (MARKET, STATION, 5),
    (STATION, CASTLE, 4),
    (MARKET, CASTLE, 3),
    (CASTLE, BRIDGE, 4),
    (STATION, BRIDGE, 5),
    (BRIDGE, MILL, 5),
    (CASTLE, MILL, 5),
    (MILL, QUARRY, 4),
    (BRIDGE, QUARRY, 4),
    (QUARRY, FARM, 5),
    (MILL, FARM, 5),
]

# channel[m] is the channel of mast m
channel = VarArray(size=len(MASTS), dom=range(CHANNELS))

satisfy(
    # masts in range keep their distance
    [abs(channel[a] - channel[b]) >= gap for a, b, gap in SEPARATIONS],
    # the harbour is licensed for the lower half of the band only
    channel[HARBOUR] < CHANNELS // 2,
)
