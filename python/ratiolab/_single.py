"""One instance at a time: `solve`, `verify` and `generate`."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._answers import Answer, Verdict
from ._command import Finished, call, flags, set_flags
from ._config import Config, Named
from ._errors import Contradiction, Error, InputError, Unsupported
from ._instances import Instance, save
from ._plain import as_json

ConfigPath = str | os.PathLike[str] | None

# A notebook draws the solution of an instance that takes at most this many bytes.
LARGEST_DRAWN = 100_000


@dataclass
class Scratch:
    """The files of one call."""

    folder: Path
    config: Config
    given_config: ConfigPath
    instance_bytes: int = 0

    def config_flag(self) -> list[str]:
        written = self.config.write()
        if written and self.given_config:
            raise InputError("give either `config` or functions and tables, not both")
        return flags(config=written or self.given_config)

    def on_instance(
        self,
        command: str,
        problem: Named,
        instance: Instance,
        settings: Mapping[str, object],
        rest: list[str],
    ) -> Finished:
        saved = save(instance, self.folder / "instance", splits=True)
        self.instance_bytes = saved.size()
        settings = dict(settings)
        form = settings.pop("format", None) or ("points" if saved.is_points else None)
        arguments: list[str | Path] = [
            *(command, self.config.declare("problem", problem), saved.path.absolute()),
            *(f"--array={key}={path}" for key, path in saved.arrays.items()),
            *flags(format=form, json=True),
            *set_flags(settings),
            *self.config_flag(),
        ]
        names = {
            str(saved.path.absolute()): saved.name,
            str(self.folder / "solution.json"): "the solution",
            "--set: ": "",
        }
        return call([*arguments, *rest], names=names)


@contextmanager
def scratch(config: ConfigPath) -> Iterator[Scratch]:
    with TemporaryDirectory(prefix="ratiolab-") as folder:
        yield Scratch(Path(folder), Config(Path(folder), stored=False), config)


def solve(
    problem: Named,
    instance: Instance,
    *,
    algorithm: Named | None = None,
    time_limit: float | str | None = None,
    memory_limit: str | None = None,
    threads: int | None = None,
    seed: int = 0,
    config: ConfigPath = None,
    **settings: object,
) -> Answer:
    """Solves one instance with one algorithm, and checks the answer.

    Args:
        problem: A name such as "k-median", or a dict with `name`, `check` and `like`.
        instance: An array with a row for each point, a data frame, a dict with the keys
            of the instance JSON, or a path. A distance matrix takes `format="matrix"`.
        algorithm: A name, or a function from an instance to a solution. By default it
            is the problem's fastest route to a proved optimum.
        time_limit: Seconds, or text such as "2min". The best solution so far counts.
        memory_limit: Text such as "4GiB".
        threads: How many threads the algorithm may use. The default is 1.
        seed: The seed of a randomised algorithm.
        config: A TOML file whose problems and solvers may be named.
        **settings: Parameters of the problem, such as `k=10`, options of the algorithm,
            and settings for reading the instance.

    Raises:
        InputError: A name, a setting or the instance is wrong.
        Unsupported: The algorithm does not apply to this instance.
        Contradiction: The answer refutes itself, as when its bound is above its cost.
        Error: The algorithm or the checker crashed.
    """
    with scratch(config) as files:
        name = algorithm and files.config.declare("solver", algorithm, settings)
        rest = flags(
            algorithm=name,
            time_limit=time_limit,
            memory_limit=memory_limit,
            threads=threads,
            seed=seed,
        )
        finished = files.on_instance("solve", problem, instance, settings, rest)
    finished.warn()
    printed: dict[str, Any] = finished.json()
    if printed["status"] == "unsupported":
        raise Unsupported(printed["message"])
    if printed["status"] == "error":
        _, marker, transcript = finished.stderr.rpartition("\nerror: ")[0].partition(
            "--- "
        )
        raise Error(f"{printed['message']}\n{marker}{transcript}".strip())
    if contradictions := finished.lines("CONTRADICTION: "):
        raise Contradiction("\n".join(contradictions))
    # `verify` knows the parameters and the settings for reading, but no options.
    shared = {k: v for k, v in settings.items() if k not in printed["options"]}
    printed |= {
        "log": finished.stderr,
        "_draw": partial(draw, problem, instance, printed["solution"], config, shared),
        "_is_small": files.instance_bytes <= LARGEST_DRAWN,
    }
    return Answer(**{each.name: printed[each.name] for each in fields(Answer)})


def check(
    files: Scratch,
    problem: Named,
    instance: Instance,
    solution: object,
    settings: Mapping[str, object],
    *rest: str,
) -> Finished:
    path = files.folder / "solution.json"
    if isinstance(solution, str | os.PathLike):
        path = Path(solution).absolute()
    elif isinstance(solution, Answer):
        parts = ("solution", "prices", "lower_bound")
        path.write_text(as_json({part: getattr(solution, part) for part in parts}))
    else:
        is_an_object = isinstance(solution, Mapping)
        path.write_text(as_json(solution if is_an_object else {"solution": solution}))
    return files.on_instance("verify", problem, instance, settings, [str(path), *rest])


def draw(
    problem: Named,
    instance: Instance,
    solution: object,
    config: ConfigPath,
    settings: Mapping[str, object],
) -> str:
    with scratch(config) as files:
        picture, answer = files.folder / "picture.svg", {"solution": solution}
        finished = check(
            files, problem, instance, answer, settings, *flags(svg=picture)
        )
        if not picture.exists():
            raise Error(finished.failure())
        return picture.read_text("utf-8")


def verify(
    problem: Named,
    instance: Instance,
    solution: object,
    *,
    config: ConfigPath = None,
    **settings: object,
) -> Verdict:
    """Checks a solution, and computes its cost and the bound that its prices prove.

    `solution` is a dict such as `{"open": [3, 7]}`, an `Answer`, or the path of a JSON
    file. The other arguments are those of `solve`. An infeasible solution gives a
    verdict that is false, and one of the wrong shape raises `InputError`.
    """
    with scratch(config) as files:
        finished = check(files, problem, instance, solution, settings)
    finished.warn()
    printed: dict[str, Any] = finished.json()
    return Verdict(**{each.name: printed[each.name] for each in fields(Verdict)})


def generate(
    generator: Named, *, seed: int = 0, config: ConfigPath = None, **settings: object
) -> dict[str, Any]:
    """Draws an instance, as a dict that `solve` takes.

    The same generator, settings and seed always give the same instance. `config` is a
    TOML file whose generators may be named.
    """
    with scratch(config) as files:
        name = files.config.declare("generator", generator, settings)
        arguments = ["generate", name, *flags(seed=seed), *set_flags(settings)]
        return call([*arguments, *files.config_flag()], names={"--set: ": ""}).json()
