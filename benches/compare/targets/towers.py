"""Tower covers and networks in the plane."""

import math
from dataclasses import replace
from statistics import fmean

from ..goals import Target, Value, at_most
from ..measures import (
    SOLVED,
    cost,
    cost_ratio,
    peak_memory,
    require,
    slowest,
    whole_config,
    worst_of,
)
from ..mip import against_mip
from ..runs import Run
from ..session import Failed, Session
from ..sweeps import Experiment, Scaled, Sweep, Table, at_size, from_config, large_case


def villages(n: int) -> Table:
    """At the density of 100 in a 50 km square."""
    return {
        "generator": "villages",
        "n": n,
        "side": 5 * math.sqrt(n),
        "connected_at": 10,
    }


def primal_dual(n: int) -> Sweep:
    instances = Scaled(villages(n), villages(n // 10))
    params = {"L": 6, "B": 16, "beta": [14, 0]}
    return Sweep([Experiment("tower-network", instances, params)], ["primal-dual"])


TEN_THOUSAND = primal_dual(10_000)
COVERS = Experiment(
    "tower-cover",
    Scaled({**villages(100), "repeats": 3}, {**villages(10), "repeats": 3}),
    {"L": [4, 10], "B": [10, 16], "beta": 14},
)

# The grid of Table 3.1. A tenth of the villages stand on a tenth of the area.
SMALL_GRID = "n = 3 to 10"
SMALLEST = {"n": 3, "side": 16}
OTHERS = {"n": [5, 8, 10], "side": 16}
RIVALS = ["primal-dual", "greedy", "greedy-priced"]
PROOFS = from_config("towers-certified", ["proved"], ["exact"], SMALLEST)
# The dual of `primal-dual` alone is too weak to certify 1.25 above 25 villages.
BOUNDS = replace(
    from_config("towers-certified", ["bounded"], ["exact"], OTHERS), limit=2, jobs=2
)
GRID = Sweep(
    [*at_size(PROOFS.experiments, "full"), *at_size(BOUNDS.experiments, "full")],
    ["heuristic", *RIVALS],
    seed=PROOFS.seed,
)


def against_rivals(session: Session) -> Value:
    require(session.runs(GRID), SOLVED)
    columns = [session.runs(GRID, name) for name in ["heuristic", *RIVALS]]
    ratios = [
        cost_ratio(ours, min(map(cost, rivals)))
        for ours, *rivals in zip(*columns, strict=True)
    ]
    return Value(max(ratios), "", worst_of(len(ratios)))


def certified(session: Session) -> list[tuple[float, Run]]:
    """At each point, the heuristic's ratio to the best bound, and the run of `exact`."""
    ours = session.runs(GRID, "heuristic")
    require(ours, SOLVED)
    exact = {run.case: run for run in session.runs(PROOFS) + session.runs(BOUNDS)}
    require(exact.values(), ["optimal", "timeout"])
    points = []
    for run in ours:
        ratio = cost_ratio(run, max(run.bound or 0, exact[run.case].bound or 0))
        if ratio < 1:
            raise Failed(f"{run} at {run.cost}, below the bound of exact")
        points.append((ratio, exact[run.case]))
    return points


def excess_where_proved(session: Session) -> Value:
    ratios = [ratio for ratio, exact in certified(session) if exact.status == "optimal"]
    return Value(100 * (fmean(ratios) - 1), "%", f"{len(ratios)} proved optima")


def worst_certified(session: Session) -> Value:
    ratios = [ratio for ratio, _ in certified(session)]
    return Value(max(ratios), "", worst_of(len(ratios)))


TARGETS = [
    Target(
        "`primal-dual`, n = 100",
        at_most(0.02, "s"),
        slowest(primal_dual(100), status=SOLVED),
        "n = 10",
    ),
    Target(
        "`primal-dual`, n = 10,000",
        at_most(10, "s"),
        slowest(TEN_THOUSAND, status=SOLVED),
        "n = 1,000",
    ),
    Target(
        "`primal-dual`, n = 10,000, memory",
        at_most(1000, "MB"),
        peak_memory(TEN_THOUSAND),
        "n = 1,000",
    ),
    Target(
        "`run towers`, two cores, report included",
        at_most(15, "s"),
        whole_config("towers", ["--set=n=3,5,8,10", "--set=side=16"]),
        SMALL_GRID,
    ),
    against_mip(
        "the large cover", 10, [large_case("tower-cover", villages(10))], "n = 10"
    ),
    against_mip(
        "the large network",
        10,
        [large_case("tower-network", {**villages(5), "side": 22})],
        "n = 5",
    ),
    Target(
        "`exact`, covers of 100",
        at_most(5, "s"),
        slowest(Sweep([COVERS], ["exact"])),
        "n = 10",
    ),
    Target(
        "`exact`, the 80 grid points with n = 25",
        at_most(60, "s"),
        slowest(PROOFS),
        "n = 3",
    ),
    Target(
        "`heuristic`, the 320 grid points",
        at_most(1, "s"),
        slowest(GRID, "heuristic", SOLVED),
        SMALL_GRID,
    ),
    Target(
        "`heuristic`, cost over the best of `primal-dual` and the greedies",
        at_most(1),
        against_rivals,
        SMALL_GRID,
    ),
    Target(
        "`heuristic`, mean excess over the optimum",
        at_most(1, "%"),
        excess_where_proved,
        SMALL_GRID,
    ),
    Target(
        "`heuristic`, ratio to the best proved bound",
        at_most(1.25),
        worst_certified,
        SMALL_GRID,
    ),
]
