"""Sums of diameters."""

from dataclasses import replace

from ..goals import Target, at_most
from ..measures import SOLVED, mean_excess, slowest, worst_ratio
from ..mip import against_mip
from ..sweeps import Experiment, Scaled, Sweep, from_config, large_case, scaled


def points(generator: str, n: Scaled[int], k: int, **settings: object) -> Experiment:
    return Experiment(
        "sum-of-diameters", {"generator": generator, "n": n, **settings}, {"k": k}
    )


PEERS = [
    points("blobs", scaled(80), 5, clusters=6, spread=40),
    large_case("sum-of-diameters", {"generator": "blobs", "n": 8}),
]
BOTH = ["exact", "heuristic"]
BLOBS = Sweep([points("blobs", scaled(1000), 5, clusters=[3, 5, 10], repeats=3)], BOTH)
UNIFORM = Sweep([points("uniform", scaled(1000), 5, repeats=5)], BOTH)
NINE = Sweep([points("blobs", scaled(300), 9, clusters=[6, 12], repeats=2)], BOTH)
FIXED_K = Sweep([points("uniform", Scaled(30, 6), 3, repeats=5)], ["fixed-k"])
POLYGONS = Sweep(
    [points("uniform", Scaled(16, 6), 4, repeats=5)], ["exact", "polygon-dp"]
)
TWO_SAT = Sweep([points("uniform", scaled(2000), 2, repeats=3)], ["two-sat"])
FAMILIES = ["uniform", "blobs", "nested", "lattice", "exponential", "tree", "unit-disk"]
QUALITY = replace(from_config("diameters", FAMILIES, BOTH, {"n": 20}), jobs=2)

TARGETS = [
    against_mip("n = 80, k = 5", 100, PEERS, "n = 8"),
    Target(
        "`exact`, 1,000 in blobs, k = 5",
        at_most(60, "s"),
        slowest(BLOBS, "exact"),
        "n = 100",
    ),
    Target(
        "`exact`, 1,000 uniform, k = 5",
        at_most(60, "s"),
        slowest(UNIFORM, "exact"),
        "n = 100",
    ),
    Target("`exact`, 300 in blobs, k = 9", None, slowest(NINE, "exact"), "n = 30"),
    Target("`fixed-k`, n = 30, k = 3", at_most(60, "s"), slowest(FIXED_K), "n = 6"),
    Target(
        "`polygon-dp`, n = 16, k = 4",
        at_most(60, "s"),
        slowest(POLYGONS, "polygon-dp", SOLVED),
        "n = 6",
    ),
    Target(
        "`polygon-dp`, ratio to the optimum at epsilon = 0.1",
        at_most(1.1),
        worst_ratio(POLYGONS, "polygon-dp"),
        "n = 6",
    ),
    Target("`two-sat`, n = 2,000", at_most(10, "s"), slowest(TWO_SAT), "n = 200"),
    Target(
        "`heuristic`, mean excess over the optimum",
        at_most(1, "%"),
        mean_excess(QUALITY, BLOBS, UNIFORM, NINE),
        "n = 20 to 100",
    ),
]
