"""Times, memory and quality, from the runs that count."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import isclose
from statistics import fmean

from .goals import Measure, Value
from .runs import TOLERANCE, Run
from .session import Failed, Session
from .sweeps import Sweep

PROVED = ("optimal",)
SOLVED = ("optimal", "feasible")


def require(runs: Iterable[Run], statuses: Sequence[str]) -> None:
    for run in runs:
        if run.status not in statuses:
            raise Failed(f"{run}, not {' or '.join(statuses)}")
        if run.status == "optimal" and run.known is not None:
            require_same_cost(run, run.known, "the known optimum")


def require_same_cost(run: Run, expected: float, source: str) -> None:
    if not isclose(cost(run), expected, rel_tol=TOLERANCE):
        raise Failed(f"{run} at {run.cost}, which DISAGREES with {source}, {expected}")


def cost(run: Run) -> float:
    if run.cost is None:
        raise Failed(f"{run} without a solution")
    return run.cost


def cost_ratio(run: Run, reference: float | None) -> float:
    """Exactly 1 within the tolerance, so that rounding neither wins nor loses."""
    if reference is not None and isclose(cost(run), reference, rel_tol=TOLERANCE):
        return 1.0
    if not reference:
        raise Failed(f"{run}, with no positive bound to compare it with")
    return cost(run) / reference


def worst_of(count: int) -> str:
    return f"worst of {count}" if count > 1 else ""


def slowest(
    sweep: Sweep, algorithm: str = "", status: Sequence[str] = PROVED
) -> Measure:
    """A run that is cut off misses the target; any other wrong status is a failure."""

    def measure(session: Session) -> Value:
        runs = session.runs(sweep, algorithm)
        require(runs, [*status, "timeout"])
        cut_off = sum(run.status == "timeout" for run in runs)
        if cut_off:
            detail = f"{cut_off} of {len(runs)} cut off"
            return Value(sweep.limit, "s", detail, more_than=True)
        return Value(max(run.seconds for run in runs), "s", worst_of(len(runs)))

    return measure


def peak_memory(*sweeps: Sweep, algorithm: str = "") -> Measure:
    def measure(session: Session) -> Value:
        runs = [run for sweep in sweeps for run in session.runs(sweep, algorithm)]
        require(runs, [*SOLVED, "timeout"])
        peaks = [run.megabytes for run in runs if run.megabytes]
        if len(peaks) < len(runs):
            raise Failed("a run has no peak memory; it is recorded on Linux only")
        cut_off = any(run.status == "timeout" for run in runs)
        return Value(max(peaks), "MB", worst_of(len(runs)), more_than=cut_off)

    return measure


def mean_excess(*sweeps: Sweep) -> Measure:
    """Of `heuristic` in its worst experiment, so that an easy family hides no hard one.

    Where `exact` is cut off its bound stands for the optimum, which can only hurt.
    """

    def measure(session: Session) -> Value:
        groups = defaultdict(list)
        for sweep in sweeps:
            runs = session.runs(sweep, "heuristic")
            require(runs, SOLVED)
            for run in runs:
                groups[sweep, run.experiment].append(cost_ratio(run, run.bound))
        count = sum(map(len, groups.values()))
        detail = f"worst of {len(groups)} families, {count} instances"
        return Value(100 * (max(map(fmean, groups.values())) - 1), "%", detail)

    return measure


def worst_ratio(sweep: Sweep, algorithm: str) -> Measure:
    def measure(session: Session) -> Value:
        runs = session.runs(sweep, algorithm)
        require(runs, SOLVED)
        ratio = max(cost_ratio(run, run.bound) for run in runs)
        return Value(ratio, "", worst_of(len(runs)))

    return measure


def whole_config(name: str, tenth: Sequence[str] = ("--shard=0/10",)) -> Measure:
    """The wall time of a built-in config on two cores, report included."""

    def measure(session: Session) -> Value:
        flags = () if session.size == "full" else tenth
        seconds, rows = session.run(name, 2, flags)
        cut_off = sum(row["status"] in ("timeout", "out-of-memory") for row in rows)
        detail = f"{len(rows):,} runs" + (f", {cut_off} cut off" if cut_off else "")
        return Value(seconds, "s", detail, more_than=cut_off > 0)

    return measure
