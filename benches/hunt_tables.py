"""Writes the tables of results/worst. scripts/refresh-worst calls it once the hunts have run."""

import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SEEDS = range(1, 11)

WORST_HEADING = """\
# The worst that we know

`scripts/refresh-worst` writes this page from the hunts of [`configs/hunts.toml`](../../configs/hunts.toml).
"Worst random" is the worst of the up to 300 random instances that a hunt starts with.
"Proved factor" is a number for the instance. `ratiolab list` also gives guarantees without one, such as O(log n).

| problem | algorithm | set | proved factor | worst random | worst hunted | shrunk to |
| --- | --- | --- | --: | --: | --: | --- |
"""

SEEDS_HEADING = """\
# Hunts under ten seeds

`scripts/refresh-worst` writes this page. It counts the seeds from 1 to 10 with which `hunt`, on its default budget, reaches a ratio.

| problem | algorithm | set | ratio | seeds that reach it |
| --- | --- | --- | --: | --: |
"""


class Goal(NamedTuple):
    problem: str
    algorithm: str
    settings: dict[str, int]
    ratio: float


GOALS = [
    Goal("sum-of-diameters", "via-radii", {"n": 8, "k": 2}, 1.996),
    Goal("sum-of-radii", "via-diameters", {"n": 8, "k": 2}, 1.981),
    Goal("k-median", "greedy", {"n": 10, "k": 2}, 4.94),
    Goal("sum-of-radii", "primal-dual", {"n": 10, "k": 3, "guess": 0}, 2.92),
    Goal("sum-of-radii", "single-ball", {"n": 8, "k": 2}, 1.5),
    Goal("sum-of-radii", "given-centers", {"n": 8, "k": 2}, 2),
]


def assignments(settings: dict[str, Any]) -> list[str]:
    """As `--set` takes them."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            return ",".join(map(text, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    return [f"{key}={text(value)}" for key, value in settings.items()]


def row(
    problem: str, algorithm: str, settings: dict[str, Any], figures: list[str]
) -> str:
    names = [problem, algorithm, " ".join(assignments(settings))]
    return "| " + " | ".join([f"`{name}`" for name in names] + figures) + " |\n"


def show(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 1000 else f"{ratio:.3f}"


def name_of(hunt: dict[str, Any]) -> str:
    return str(hunt.get("name", f"{hunt['problem']}-{hunt['algorithm']}"))


def worst_row(hunt: dict[str, Any], found: dict[str, Any]) -> str:
    """`hunt` is a `[[hunt]]` of the config, and `found` its hunt.json."""
    name, factor, error = name_of(hunt), found["factor"], found["standard_error"]
    figures = [
        "none" if factor is None else f"{factor:.4g}",
        show(found["worst_random"]),
        show(found["ratio"]) + ("" if error is None else f" ± {error:.3f}"),
        f"[n = {found['n']}](../../instances/worst/{name}.json), [picture]({name}.svg)",
    ]
    return row(hunt["problem"], hunt["algorithm"], hunt["set"], figures)


def reaches(program: str, goal: Goal, seed: int) -> bool:
    command = [program, "hunt", goal.problem, "-a", goal.algorithm, "--json"]
    command += [f"--set={setting}" for setting in assignments(goal.settings)]
    command += [f"--until={goal.ratio}", f"--seed={seed}"]
    with tempfile.TemporaryDirectory() as folder:
        found = json.loads(subprocess.check_output([*command, "--out", folder]))
    return bool(found["ratio_before_shrinking"] >= goal.ratio)


def goal_row(goal: Goal, successes: int) -> str:
    return row(
        goal.problem, goal.algorithm, goal.settings, [f"{goal.ratio:g}", str(successes)]
    )


def main(program: str, folder: str) -> None:
    """`folder` has a subfolder for each hunt of the config."""
    hunts = tomllib.loads((ROOT / "configs/hunts.toml").read_text())["hunt"]
    rows = [
        worst_row(
            hunt, json.loads(Path(folder, name_of(hunt), "hunt.json").read_text())
        )
        for hunt in hunts
    ]
    (ROOT / "results/worst/README.md").write_text(WORST_HEADING + "".join(rows))
    rows = [
        goal_row(goal, sum(reaches(program, goal, seed) for seed in SEEDS))
        for goal in GOALS
    ]
    (ROOT / "results/worst/seeds.md").write_text(SEEDS_HEADING + "".join(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
