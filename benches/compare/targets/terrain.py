"""Tower networks on a terrain."""

from ..goals import Target, at_most
from ..measures import SOLVED, slowest
from ..mip import against_mip
from ..sweeps import Experiment, Sweep, large_case, scaled

PROBLEM = "terrain-network"
LARGE = large_case(PROBLEM, {"generator": "random-walk", "n": 5})
SIXTY = [
    Experiment(PROBLEM, {"generator": generator, "n": scaled(60), "repeats": 10})
    for generator in ("random-walk", "fractal")
]
THOUSAND = Experiment(
    PROBLEM,
    {"generator": "fractal", "n": scaled(1000), "candidates": [4, 20], "repeats": 2},
)

TARGETS = [
    against_mip("the large case", 10, [LARGE], "n = 5"),
    Target(
        "`exact`, 60 villages",
        at_most(60, "s"),
        slowest(Sweep(SIXTY, ["exact"])),
        "n = 6",
    ),
    Target(
        "`greedy`, 1,000 villages",
        at_most(10, "s"),
        slowest(Sweep([THOUSAND], ["greedy"]), status=SOLVED),
        "n = 100",
    ),
]
