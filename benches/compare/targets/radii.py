"""Sums of radii, and covers of clients by facilities."""

from dataclasses import replace

from ..goals import Target, at_most
from ..measures import SOLVED, mean_excess, peak_memory, slowest
from ..mip import against_mip
from ..sweeps import Experiment, Scaled, Sweep, from_config, large_case, scaled


def points(generator: str, n: Scaled[int], k: int, **settings: object) -> Experiment:
    return Experiment(
        "sum-of-radii", {"generator": generator, "n": n, **settings}, {"k": k}
    )


def graph(generator: str, **settings: object) -> Experiment:
    instances = {"generator": generator, "n": scaled(100), **settings}
    return Experiment("sum-of-radii", instances, {"k": scaled(20), "singletons": False})


PEERS = [
    points("uniform", scaled(200), 10),
    points("blobs", scaled(200), 10, clusters=8),
    large_case("sum-of-radii", {"generator": "uniform", "n": 20}),
]
COVER = large_case(
    "radii-cover", {"generator": "clients-facilities", "n": 30, "facilities": 6}
)
BOTH = ["exact", "heuristic"]
BLOBS = Sweep(
    [points("blobs", scaled(10_000), 10, clusters=[5, 10, 15], repeats=3)], BOTH
)
UNIFORM = Sweep([points("uniform", scaled(10_000), 10, repeats=3)], BOTH)
LARGE_BLOBS = Sweep(
    [points("blobs", scaled(100_000), 5, clusters=[5, 8], repeats=2)], ["exact"]
)
MILLION = Sweep(
    [
        points("blobs", scaled(1_000_000), 10, clusters=10),
        points("uniform", scaled(1_000_000), 10),
    ],
    ["heuristic"],
)
SEPARATOR = Sweep([points("uniform", Scaled(30, 8), 4, repeats=5)], ["separator-dp"])
GRAPHS = Sweep([graph("cycle"), graph("tree", repeats=3)], ["path-dp"])
FAMILIES = ["uniform", "blobs", "nested", "lattice", "exponential", "facilities"]
QUALITY = replace(from_config("radii", FAMILIES, BOTH, {"n": 20}), jobs=2)

TARGETS = [
    against_mip("n = 200, k = 10", 100, PEERS, "n = 20"),
    against_mip("the large `radii-cover`", None, [COVER], "30 clients, 6 facilities"),
    Target(
        "`exact`, 10,000 in blobs, k = 10",
        at_most(2, "s"),
        slowest(BLOBS, "exact"),
        "n = 1,000",
    ),
    Target(
        "`exact`, 10,000 uniform, k = 10",
        at_most(60, "s"),
        slowest(UNIFORM, "exact"),
        "n = 1,000",
    ),
    Target(
        "`exact`, n = 10,000, memory",
        at_most(1000, "MB"),
        peak_memory(BLOBS, UNIFORM, algorithm="exact"),
        "n = 1,000",
    ),
    Target(
        "`exact`, 100,000 in blobs, k = 5",
        at_most(30, "s"),
        slowest(LARGE_BLOBS),
        "n = 10,000",
    ),
    Target(
        "`separator-dp`, n = 30, k = 4", at_most(60, "s"), slowest(SEPARATOR), "n = 8"
    ),
    Target(
        "`path-dp`, 100 vertices, k = 20",
        at_most(60, "s"),
        slowest(GRAPHS),
        "n = 10, k = 2",
    ),
    Target(
        "`heuristic`, mean excess over the optimum",
        at_most(1, "%"),
        mean_excess(QUALITY, BLOBS, UNIFORM),
        "n = 20 and 1,000",
    ),
    Target(
        "`heuristic`, a million points, k = 10",
        at_most(30, "s"),
        slowest(MILLION, status=SOLVED),
        "n = 100,000",
    ),
]
