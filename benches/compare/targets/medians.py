"""k-median and facility location."""

import csv
from collections.abc import Sequence
from statistics import fmean

from .. import fasterpam
from ..goals import Goal, Target, Value, at_least, at_most
from ..measures import SOLVED, cost, cost_ratio, peak_memory, require, slowest
from ..mip import against_mip
from ..session import Session, public_data
from ..sweeps import (
    Experiment,
    Scaled,
    Sweep,
    Table,
    from_config,
    known_cases,
    large_case,
    scaled,
    shipped_config,
)
from ..units import quantity

PUBLISHED: dict[str, Table] = {
    table["name"]: table["value"][0].get("published", {})
    for table in shipped_config("medians-public")["table"]
}


def first_tenth(cases: Sequence[Experiment]) -> Scaled[Sequence[Experiment]]:
    """The cases must be listed from the smallest instance up."""
    return Scaled(cases, cases[: max(1, len(cases) // 10)])


def or_library(problem: str, name: str) -> Sweep:
    cases = [
        Experiment(problem, {"files": file}, known=optimum)
        for file, optimum in PUBLISHED[name].items()
    ]
    return Sweep(first_tenth(cases), ["exact"], seed=0)


def tsplib(
    name: str, k: int, known: float | None, rounding: str = "floor"
) -> Experiment:
    files = {"files": f"$RATIOLAB_DATA/tsplib/{name}.tsp"}
    return Experiment("k-median", files, {"k": k, "rounding": rounding}, known)


RL1304 = Sweep(
    Scaled(
        [tsplib("rl1304", int(k), known) for k, known in PUBLISHED["rl1304"].items()],
        [tsplib("ch150", int(k), None) for k in PUBLISHED["rl1304"]],
    ),
    ["exact"],
    seed=0,
)
KNOWN = [
    case
    for case in known_cases().values()
    if case.problem in ("k-median", "facility-location")
]
PEER = large_case("k-median", {"generator": "uniform", "n": 30})
FACILITIES = Experiment(
    "facility-location",
    {"generator": "uniform", "n": scaled(300)},
    {"opening_cost": [300, 3000]},
)
MILLION = Sweep(
    [
        Experiment(
            "k-median", {"generator": "uniform", "n": scaled(1_000_000)}, {"k": 100}
        )
    ],
    ["heuristic"],
)
NO_BEAM = Sweep(
    [
        Experiment(
            "k-median",
            {"generator": "uniform", "n": Scaled(20, 6), "repeats": 3},
            {"k": 3},
        )
    ],
    [{"name": "portal-dp", "options": {"portals": 2}}],
)
BEAM = from_config(
    "medians",
    ["beam"],
    [
        {"name": "portal-dp", "label": f"m={m}", "options": {"portals": m, "beam": 4}}
        for m in (1, 8)
    ],
    {"n": 100},
)


def gap_to_published(session: Session) -> Value:
    with (public_data() / "tsplib" / "pmedian_optima.csv").open(newline="") as file:
        cases = [
            tsplib(
                row["instance"], int(row["k"]), float(row["value"]), row["convention"]
            )
            for row in csv.DictReader(file)
        ]
    runs = session.runs(Sweep(first_tenth(cases), ["heuristic"], seed=0, jobs=2))
    require(runs, SOLVED)
    gaps = [100 * (cost_ratio(run, run.known) - 1) for run in runs]
    detail = f"{len(gaps)} values, worst {quantity(max(gaps), '%')}"
    return Value(fmean(gaps), "%", detail)


def gain_from_portals(session: Session) -> Value:
    require(session.runs(BEAM), SOLVED)
    pairs = zip(session.runs(BEAM, "m=8"), session.runs(BEAM, "m=1"), strict=True)
    ratios = [cost_ratio(many, cost(few)) for many, few in pairs]
    return Value(fmean(ratios), "", f"mean of {len(ratios)}")


TARGETS = [
    against_mip("`k-median`, n = 300, k = 10", 20, [PEER], "n = 30"),
    against_mip("`facility-location`, n = 300", None, [FACILITIES], "n = 30"),
    Target(
        "`exact`, the `pmed` optima",
        at_most(60, "s"),
        slowest(or_library("k-median", "pmed")),
        "pmed1 to pmed4",
    ),
    Target(
        "`exact`, the `cap` optima",
        at_most(60, "s"),
        slowest(or_library("facility-location", "cap")),
        "cap71",
    ),
    Target(
        "`exact`, the known cases",
        at_most(60, "s"),
        slowest(Sweep(first_tenth(KNOWN), ["exact"])),
        "the smallest",
    ),
    Target("`exact`, rl1304, k = 5 to 100", at_most(60, "s"), slowest(RL1304), "ch150"),
    Target(
        "`heuristic` against FasterPAM, n = 20,000, k = 100, speed",
        at_least(5, "times"),
        fasterpam.speed_up,
        "n = 2,000",
    ),
    Target(
        "`heuristic` against FasterPAM, n = 20,000, k = 100, cost",
        Goal("below", 1, ""),
        fasterpam.relative_cost,
        "n = 2,000",
    ),
    Target(
        "`heuristic`, mean gap to the published TSPLIB values",
        at_most(0.15, "%"),
        gap_to_published,
        "the first tenth, on rl1304",
    ),
    Target(
        "`heuristic`, a million points, k = 100",
        at_most(60, "s"),
        slowest(MILLION, status=SOLVED),
        "n = 100,000",
    ),
    Target(
        "`heuristic`, a million points, k = 100, memory",
        at_most(1000, "MB"),
        peak_memory(MILLION),
        "n = 100,000",
    ),
    Target(
        "`portal-dp`, n = 20, k = 3, m = 2",
        at_most(60, "s"),
        slowest(NO_BEAM, status=SOLVED),
        "n = 6",
    ),
    Target(
        "`portal-dp` with a beam, n = 1,000, k = 10, m = 1 and 8",
        at_most(60, "s"),
        slowest(BEAM, status=SOLVED),
        "n = 100",
    ),
    Target(
        "`portal-dp` with a beam, cost at m = 8 over that at m = 1",
        Goal("below", 1, ""),
        gain_from_portals,
        "n = 100",
    ),
]
