"""The harness's own cost, and whole configs."""

from dataclasses import replace

from ..goals import Measure, Target, Value, at_least, at_most
from ..measures import SOLVED, require, whole_config
from ..session import Session
from ..sweeps import Experiment, Scaled, Sweep, scaled
from ..units import quantity


def covers(runs: int, n: int, ranges: list[int], algorithm: str) -> Sweep:
    instances = {"generator": "villages", "n": n, "repeats": scaled(runs // 10)}
    params = {"L": [2, 4, 6, 8, 10], "B": ranges}
    return Sweep(
        [Experiment("tower-cover", instances, params)], [algorithm], seed=0, jobs=2
    )


TRIVIAL = covers(10_000, 5, [10, 20], "all-tall")
MANY_TRIVIAL = covers(100_000, 5, [10, 20], "all-tall")
# Runs long enough that the harness is a small part of them.
SUBSTANTIAL = covers(100, 150, [20, 22], "primal-dual")
STUBBORN = Sweep(
    [Experiment("tower-cover", {"generator": "villages", "n": 5}, {"L": 6, "B": 10})],
    ["stubborn"],
    solvers=[
        {"name": "stubborn", "command": ["sh", "-c", "trap '' INT TERM; sleep 30"]}
    ],
)


def wall_time(session: Session, sweep: Sweep) -> float:
    seconds, runs = session.sweep(sweep)
    require(runs, SOLVED)
    return seconds


def time_ratio(slow: Sweep, fast: Sweep) -> Measure:
    def measure(session: Session) -> Value:
        long, short = wall_time(session, slow), wall_time(session, fast)
        detail = f"{quantity(long, 's')} against {quantity(short, 's')}"
        return Value(long / short, "times", detail)

    return measure


def overshoot(session: Session) -> Value:
    """The whole command, since the run's own record of its time would prove nothing."""
    limit = Scaled(1.0, 0.1).at(session.size)
    seconds, runs = session.sweep(replace(STUBBORN, limit=limit))
    require(runs, ["timeout"])
    return Value(seconds - limit, "s")


TARGETS = [
    Target(
        "10,000 trivial runs, report included",
        at_most(2, "s"),
        lambda session: Value(wall_time(session, TRIVIAL), "s"),
        "1,000 runs",
    ),
    Target(
        "100,000 trivial runs against 10,000",
        at_most(12, "times"),
        time_ratio(MANY_TRIVIAL, TRIVIAL),
        "10,000 against 1,000",
    ),
    Target(
        "100 runs, one job against two",
        at_least(1.8, "times"),
        time_ratio(replace(SUBSTANTIAL, jobs=1), SUBSTANTIAL),
        "10 runs",
    ),
    Target(
        "time past a limit of 1 s, for a solver that ignores it",
        at_most(1, "s"),
        overshoot,
        "a limit of 0.1 s",
    ),
    Target(
        "`run ci`, two cores", at_most(60, "s"), whole_config("ci"), "one shard of 10"
    ),
    Target(
        "`run papers`, two cores",
        at_most(600, "s"),
        whole_config("papers"),
        "one shard of 10",
    ),
]
