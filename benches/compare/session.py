"""Runs the program at one size, and each sweep only once."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from .runs import Run, parse_run, read_rows
from .sweeps import Sweep, at_size

T = TypeVar("T")


class Failed(Exception):
    """The measurement gave no trustworthy value."""


class Skipped(Exception):
    """The measurement needs something that the user has not supplied."""


def public_data() -> Path:
    if not os.environ.get("RATIOLAB_DATA"):
        raise Skipped("needs `RATIOLAB_DATA`")
    return Path(os.environ["RATIOLAB_DATA"])


def timed(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> tuple[float, str]:
    """The wall time and the output of a whole process."""
    start = time.perf_counter()
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
        check=False,
    )
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        last_words = (done.stderr or done.stdout).strip()[-1000:]
        raise Failed(f"{command[0]} exited with {done.returncode}: {last_words}")
    return seconds, done.stdout


@dataclass
class Session:
    program: Path
    scratch: Path
    size: str
    results: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Failures are kept too, since a second try would be just as slow."""
        if key not in self.results:
            try:
                self.results[key] = compute()
            except Failed as failure:
                self.results[key] = failure
        result: T = self.results[key]
        if isinstance(result, Failed):
            raise result
        return result

    def run(
        self, config: str | Path, jobs: int, flags: Sequence[str] = ()
    ) -> tuple[float, list[dict[str, str]]]:
        """A whole `ratiolab run` into a new folder, so that nothing is reused."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            options = [f"--jobs={jobs}", f"--out={folder}", *flags]
            seconds, _ = timed([self.program, "run", config, *options])
            return seconds, read_rows(Path(folder))

    def sweep(self, sweep: Sweep) -> tuple[float, list[Run]]:
        """The wall time of the whole command, and its runs."""

        def compute() -> tuple[float, list[Run]]:
            text = sweep.config(self.size)
            if "$RATIOLAB_DATA" in text:
                public_data()
            config = self.scratch / "sweep.toml"
            config.write_text(text, "utf-8")
            seconds, rows = self.run(config, sweep.jobs)
            experiments = at_size(sweep.experiments, self.size)
            return seconds, [parse_run(row, experiments, self.size) for row in rows]

        return self.once(sweep, compute)

    def runs(self, sweep: Sweep, algorithm: str = "") -> list[Run]:
        """The runs of that algorithm, or all."""
        runs = [run for run in self.sweep(sweep)[1] if algorithm in ("", run.algorithm)]
        if not runs:
            raise Failed(f"the sweep has no runs of {algorithm or 'any algorithm'}")
        return runs
