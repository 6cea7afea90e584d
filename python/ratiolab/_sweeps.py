"""Many runs at a time: `run` and `hunt`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import axis_flags, call, flags
from ._config import Config, Named
from ._errors import Contradiction, Error, InputError, RatiolabWarning
from ._functions import name_of
from ._instances import Instance, save
from ._report import Report
from ._workspace import workspace

if TYPE_CHECKING:
    import pandas as pd


def run(
    config: Mapping[str, Any] | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    force: bool = False,
    quiet: bool = False,
    **axes: object,
) -> pd.DataFrame:
    """Runs a config's experiments, writes its report, and returns `runs.csv`.

    A run that crashes, cheats or reaches a limit is a row with that `status`. Stored
    runs are reused if they are known to stand, and after Ctrl-C the same call goes on.

    Args:
        config: A dict with the keys of a TOML config, a path, or the name of a built-in
            config. In a dict, a function may stand for an algorithm, a checker or a
            generator, and an array, a data frame or a dict for a file.
        out: The results folder. The default is `results/NAME`.
        jobs: How many runs at a time. The default is the number of cores.
        force: Whether to run again what the folder already has.
        quiet: Whether to hide the command's messages. Warnings are raised either way.
        **axes: Values that replace the config's, such as `k=[2, 4]` or `seed=7`.

    Raises:
        InputError: The config or an instance is wrong. Nothing has been run.
        Contradiction: Runs refute each other. Its `runs` has them all.
    """
    names = {}
    with ExitStack() as stack:
        if isinstance(config, Mapping):
            config = {"name": "python", **config}
            out = Path("results", config["name"]) if out is None else out
            path = Config(stack.enter_context(workspace(Path(out))), config).write()
            names = {"--set: ": ""}
        else:
            path = Path(config) if isinstance(config, os.PathLike) else None
        arguments = [
            "run",
            str(path or config),
            *flags(out=out, jobs=jobs, force=force),
        ]
        finished = call([*arguments, *axis_flags(axes)], names=names, echo=not quiet)
        finished.warn()
        pages = [
            line for line in finished.stdout.splitlines() if line.startswith("Report: ")
        ]
        if finished.code not in (0, 1) or not pages:
            if finished.code == 0:
                raise InputError(
                    "the config has no experiments; its hunts have been run"
                )
            raise (InputError if finished.code == 2 else Error)(finished.failure())
    runs = Report(Path(pages[-1].removeprefix("Report: ")).parent).runs()
    if contradictions := finished.lines("CONTRADICTION: "):
        error = Contradiction("\n".join(contradictions))
        error.runs = runs
        raise error
    if finished.code == 1:
        faults = finished.lines("error: ") or [finished.stderr.strip().splitlines()[-1]]
        warning = f"some runs failed, such as this: {faults[0]}"
        warnings.warn(warning, RatiolabWarning, stacklevel=2)
    return runs


def hunt(
    problem: Named,
    algorithm: Named,
    *,
    out: str | os.PathLike[str] | None = None,
    against: Named | None = None,
    exact: Named | None = None,
    generator: Named | None = None,
    start: Instance | None = None,
    budget: int | None = None,
    seed: int = 0,
    time_limit: float | str | None = None,
    jobs: int | None = None,
    **settings: object,
) -> dict[str, Any]:
    """Searches for the instance on which an algorithm does worst, and shrinks it.

    It returns what `ratiolab hunt --json` prints, such as `ratio` and `fault`. The folder
    `out` gets the instance as `worst.json`, and its picture as `worst.svg`.

    Args:
        problem: As for `solve`. One of your own must be `like` a built-in problem.
        algorithm: A name or a function.
        out: The default is `results/hunt-PROBLEM-ALGORITHM`.
        against: Divide by this algorithm's cost, and not by the optimum.
        exact: The algorithm that proves the optima, if that is not `exact`.
        generator: Start from this generator's instances.
        start: Start from this instance.
        budget: How many instances to try.
        seed: The same seed gives the same hunt.
        time_limit: The limit of one run.
        jobs: How many evaluations at a time.
        **settings: `n` is the most points. The listed values of a parameter are searched.
    """
    given = {"problem": problem, "algorithm": algorithm, "against": against}
    given |= {"exact": exact, "generator": generator}
    if out is None:
        out = Path("results", f"hunt-{title(problem)}-{title(algorithm)}")
    with workspace(Path(out)) as folder:
        config = Config(folder)
        named = config.hunt(given)
        if start is not None:
            named["from"] = save(start, config.folder / "start", splits=False).path
        arguments = [
            "hunt",
            named.pop("problem"),
            *flags(**named, config=config.write()),
        ]
        arguments += flags(
            out=out, budget=budget, seed=seed, time_limit=time_limit, jobs=jobs
        )
        finished = call(
            [*arguments, "--json", *axis_flags(settings)], names={"--set: ": ""}
        )
        found = finished.json()
    finished.warn()
    return found


def title(item: Named) -> str:
    name = item.get("name", "own") if isinstance(item, Mapping) else item
    return name if isinstance(name, str) else name_of(name)
