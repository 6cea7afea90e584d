"""The k-median `heuristic` against FasterPAM: whole processes, one thread each."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from .goals import Value
from .measures import SOLVED
from .paths import TARGET
from .session import Failed, Session, timed
from .sweeps import scaled
from .units import quantity

POINTS = scaled(20_000)
K = 100
PACKAGES = ["kmedoids==0.5.5", "numpy==2.4.6", "scipy==1.17.1"]
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OMP", "OPENBLAS", "RAYON")}

# kmedoids is under the GPL, so it only ever runs as a process of its own.
PEER = """
import json, sys, kmedoids
from scipy.spatial.distance import cdist
points = json.load(open(sys.argv[1]))["points"]
k = int(sys.argv[2])
print(kmedoids.fasterpam(cdist(points, points), k, random_state=0, n_cpu=1).loss)
"""


@dataclass(frozen=True)
class Result:
    seconds: float
    cost: float


def peer_python() -> Path:
    folder = TARGET / "python-peers"
    python = folder / "bin" / "python"
    # This also warms the file cache, so that the peer's time has no cold imports.
    check: list[str | Path] = [python, "-c", "import kmedoids, scipy.spatial"]
    try:
        timed(check)
    except (Failed, OSError):
        print(f"ratiolab: installing kmedoids into {folder}", file=sys.stderr)
        timed([sys.executable, "-m", "venv", "--clear", folder])
        timed([python, "-m", "pip", "install", "--quiet", *PACKAGES])
        timed(check)
    return python


def race(session: Session) -> tuple[Result, Result]:
    def compute() -> tuple[Result, Result]:
        python = peer_python()
        program, points = session.program, session.scratch / "points.json"
        size = f"--set=n={POINTS.at(session.size)}"
        points.write_text(timed([program, "generate", "uniform", size, "--seed=1"])[1])

        options = ["--algorithm=heuristic", f"--set=k={K}", "--json"]
        seconds, output = timed(
            [program, "solve", "k-median", points, *options], ONE_THREAD
        )
        answer = json.loads(output)
        if answer["status"] not in SOLVED:
            raise Failed(f"heuristic is {answer['status']}")
        peer_seconds, loss = timed([python, "-c", PEER, points, str(K)], ONE_THREAD)
        return Result(seconds, answer["cost"]), Result(peer_seconds, float(loss))

    return session.once(race, compute)


def speed_up(session: Session) -> Value:
    ours, theirs = race(session)
    detail = f"{quantity(ours.seconds, 's')} against {quantity(theirs.seconds, 's')}"
    return Value(theirs.seconds / ours.seconds, "times", detail)


def relative_cost(session: Session) -> Value:
    ours, theirs = race(session)
    detail = f"{ours.cost:,.0f} against {theirs.cost:,.0f}"
    return Value(ours.cost / theirs.cost, "", detail)
