"""The rows of a runs.csv."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .sweeps import Experiment, at_size

# That of the checkers.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Run:
    experiment: int
    # The instance and parameters, spelt alike in every sweep.
    case: str
    algorithm: str
    status: str
    cost: float | None
    bound: float | None
    known: float | None
    seconds: float
    megabytes: float | None
    message: str

    def __str__(self) -> str:
        reason = f" ({self.message})" if self.message else ""
        return f"{self.algorithm} on {self.case} is {self.status}{reason}"


def read_rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def parse_run(row: dict[str, str], experiments: Sequence[Experiment], size: str) -> Run:
    def number(column: str) -> float | None:
        return float(row[column]) if row[column] else None

    index = int(row["experiment"])
    params = (f"{key}={row[key]}" for key in experiments[index].params)
    mebibytes = number("peak_memory_mib")
    return Run(
        experiment=index,
        case=" ".join([row["problem"], row["instance"], *params]),
        algorithm=row["algorithm"],
        status=row["status"],
        cost=number("cost"),
        bound=number("best_bound"),
        known=at_size(experiments[index].known, size),
        seconds=number("seconds") or 0.0,
        megabytes=mebibytes and mebibytes * 2**20 / 1e6,
        message=row["message"],
    )
