"""`exact` against `mip`."""

from collections.abc import Sequence

from .goals import Target, Value, at_least
from .measures import PROVED, cost, require, require_same_cost, worst_of
from .runs import TOLERANCE, Run
from .session import Failed, Session
from .sweeps import Experiment, Sweep
from .units import quantity

# The shortest limit lets a quick `mip` finish, which checks the cost and gives a true figure.
SHORTEST_LIMIT = 10
LONGEST_LIMIT = 60


def against_mip(
    name: str, times: float | None, experiments: Sequence[Experiment], tenth: str
) -> Target:
    def measure(session: Session) -> Value:
        ours = session.runs(Sweep(experiments, ["exact"]))
        require(ours, PROVED)
        # Twice what the target needs settles the row.
        needed = 2 * (times or 1) * max(run.seconds for run in ours)
        limit = min(max(needed, SHORTEST_LIMIT), LONGEST_LIMIT)
        theirs = session.runs(Sweep(experiments, ["mip"], limit=limit))
        require(theirs, [*PROVED, "timeout"])
        pairs = zip(ours, theirs, strict=True)
        values = [speed_up(exact, mip, limit, len(ours)) for exact, mip in pairs]
        return min(values, key=lambda value: value.number)

    goal = at_least(times, "times") if times else None
    return Target(f"`exact` against `mip`, {name}", goal, measure, tenth)


def speed_up(exact: Run, mip: Run, limit: float, count: int) -> Value:
    cut_off = mip.status == "timeout"
    if not cut_off:
        require_same_cost(exact, cost(mip), "mip")
    elif mip.cost is not None and mip.cost < cost(exact) * (1 - TOLERANCE):
        raise Failed(f"{exact} at {exact.cost}, but mip found {mip.cost}")
    # The time that it takes to stop a run is not the peer's.
    seconds = min(mip.seconds, limit) if cut_off else mip.seconds
    times = f"{quantity(exact.seconds, 's')} against {quantity(seconds, 's')}"
    detail = ", ".join(filter(None, [times, worst_of(count)]))
    return Value(seconds / exact.seconds, "times", detail, more_than=cut_off)
