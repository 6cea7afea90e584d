"""What to run, at both sizes, and the config that says so."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from .paths import ROOT

T = TypeVar("T")
Table = Mapping[str, Any]


@dataclass(frozen=True)
class Scaled(Generic[T]):
    """Stands anywhere in a sweep for one value at full size and another at a tenth."""

    full: T
    tenth: T

    def at(self, size: str) -> T:
        return self.full if size == "full" else self.tenth


def scaled(n: int) -> Scaled[int]:
    return Scaled(n, n // 10)


def at_size(value: T | Scaled[T], size: str) -> T:
    return value.at(size) if isinstance(value, Scaled) else value


@dataclass(frozen=True)
class Experiment:
    problem: str
    instances: Table | Scaled[Table]
    params: Table = field(default_factory=dict)
    # The published or independently computed cost of its one case.
    known: float | None | Scaled[float | None] = None


@dataclass(frozen=True, eq=False)
class Sweep:
    """One `ratiolab run`. Rows that name the same sweep share its runs."""

    experiments: Sequence[Experiment] | Scaled[Sequence[Experiment]]
    algorithms: Sequence[str | Table]
    seed: int = 1
    limit: float = 60
    # Two only where the runs' own times are not the measurement.
    jobs: int = 1
    solvers: Sequence[Table] = ()

    def config(self, size: str) -> str:
        experiments = [
            {
                "name": str(index),
                "problem": experiment.problem,
                "instances": experiment.instances,
                "params": experiment.params,
                "algorithms": self.algorithms,
            }
            for index, experiment in enumerate(at_size(self.experiments, size))
        ]
        config = {
            "seed": self.seed,
            "time_limit": f"{round(self.limit * 1000)}ms",
            "experiment": experiments,
        }
        if self.solvers:
            config["solver"] = self.solvers
        return "".join(f"{k} = {toml(v, size)}\n" for k, v in config.items())


def toml(value: object, size: str) -> str:
    value = at_size(value, size)
    if isinstance(value, Mapping):
        pairs = (f"{key} = {toml(item, size)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(toml(item, size) for item in value) + "]"
    return json.dumps(value, ensure_ascii=False)


def shipped_config(name: str) -> Table:
    return tomllib.loads((ROOT / "configs" / f"{name}.toml").read_text("utf-8"))


def from_config(
    name: str,
    experiments: Sequence[str],
    algorithms: Sequence[str | Table],
    tenth: Table,
) -> Sweep:
    """The instances of a shipped config; `tenth` replaces generator settings."""
    config = shipped_config(name)
    by_name = {entry["name"]: entry for entry in config["experiment"]}
    chosen = [
        Experiment(
            entry["problem"],
            Scaled(entry["instances"], {**entry["instances"], **tenth}),
            entry.get("params", {}),
        )
        for entry in (by_name[experiment] for experiment in experiments)
    ]
    return Sweep(chosen, algorithms, seed=config["seed"])


def known_cases() -> dict[str, Experiment]:
    folder = ROOT / "tests" / "cases"
    return {
        case["file"].removesuffix(".json"): Experiment(
            case["problem"],
            {"files": str(folder / case["file"])},
            case["params"],
            case["optimum"],
        )
        for case in json.loads((folder / "cases.json").read_text("utf-8"))
    }


def large_case(problem: str, tenth: Table) -> Experiment:
    """A file cannot shrink, so the generated instance `tenth` stands in for it."""
    case = known_cases()[f"large-{problem}-01"]
    return replace(
        case,
        instances=Scaled(at_size(case.instances, "full"), tenth),
        known=Scaled(at_size(case.known, "full"), None),
    )
