"""Barriers."""

from dataclasses import replace

from ..goals import Target, at_most
from ..measures import SOLVED, mean_excess, slowest
from ..mip import against_mip
from ..sweeps import Experiment, Scaled, Sweep, Table, from_config, large_case, scaled

SCENARIOS = ["field", "border", "campus", "estate"]


def scenarios(algorithm: str, campus: Table | None = None, **settings: object) -> Sweep:
    """Every scenario, with equal and mixed radii."""
    experiments = []
    for name in SCENARIOS:
        instances = {"generator": name, "radii": ["equal", "mixed"], **settings}
        if name == "campus" and campus:
            instances.update(campus)
        experiments.append(Experiment("barrier", instances))
    return Sweep(experiments, [algorithm])


LARGE = large_case("barrier", {"generator": "field", "n": 20})
# Wide buildings make the shortest barrier long.
TWO_POINTS = scenarios("exact", n=scaled(100_000), campus={"building": Scaled(40, 12)})
THIRTY_POINTS = scenarios("rec-sep", n=scaled(5000), points=scaled(30))
EIGHT_POINTS = scenarios("exact", n=Scaled(200, 100), points=Scaled(8, 2), repeats=2)
QUALITY = replace(
    from_config(
        "barrier",
        [*SCENARIOS, "field, points under disks"],
        ["exact", "heuristic"],
        {"n": 100, "points": 3},
    ),
    jobs=2,
)

TARGETS = [
    against_mip("the large case", 10, [LARGE], "2 points, 20 disks"),
    Target(
        "`exact`, 2 points among 100,000 disks",
        at_most(10, "s"),
        slowest(TWO_POINTS),
        "10,000 disks",
    ),
    Target(
        "`rec-sep`, 30 points among 5,000 disks",
        at_most(30, "s"),
        slowest(THIRTY_POINTS, status=SOLVED),
        "3 points, 500 disks",
    ),
    Target(
        "`exact`, 8 points among 200 disks",
        at_most(60, "s"),
        slowest(EIGHT_POINTS),
        "2 points, 100 disks",
    ),
    Target(
        "`heuristic`, mean excess over the optimum",
        at_most(3, "%"),
        mean_excess(QUALITY),
        "3 points, 100 disks",
    ),
]
