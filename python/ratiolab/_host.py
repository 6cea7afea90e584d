"""Runs a Python function as a long-lived solver, checker or generator.

The command starts this file with a role, the stem of a pickle, and perhaps the name of a
record of reads. The pickle holds the caller's `sys.path` and then the function. Each
line of the input is a question in JSON.
"""

import inspect
import json
import os
import pickle
import random
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

Function = Callable[..., Any]
Json = dict[str, Any]

# The run's time is that between these two, so receiving the instance is no part of it.
STARTED, ENDED = {"started": True}, {"final": True}


class Host:
    def __init__(self, stem: Path, record: str | None) -> None:
        self.watched: Callable[[], AbstractContextManager[None]] = nullcontext
        with stem.with_suffix(".pickle").open("rb") as file:
            sys.path[:] = pickle.load(file)
            # The package itself may be found only on that path.
            import numpy.random

            import ratiolab
            from ratiolab._audit import Audit
            from ratiolab._functions import defaults_of
            from ratiolab._plain import with_arrays
            from ratiolab._reads import record_file

            # A record is gone once it is outdated, but a run can still be repeated.
            with suppress(FileNotFoundError):
                if record:
                    audit = Audit(record_file(stem.parent, record))
                    audit.start()
                    self.watched = audit.call
            self.function: Function = pickle.load(file)
        self.package, self.with_arrays = ratiolab, with_arrays
        self.numpy_random = numpy.random
        self.defaults = defaults_of(self.function, skip=0)

    def keywords(self, given: Json) -> Json:
        """JSON does not tell 1.0 from 1, or a tuple from a list, but a default does."""
        kinds: dict[str, type] = {
            name: type(default) for name, default in self.defaults.items()
        }
        return {
            name: kinds[name](value)
            if (kinds.get(name), type(value)) in ((float, int), (tuple, list))
            else value
            for name, value in given.items()
        }

    def seed(self, seed: int) -> None:
        """A function that draws from the global generators can then be repeated too."""
        random.seed(seed)
        self.numpy_random.seed(divmod(seed, 1 << 32))

    def solver(self, question: Json) -> Iterator[Json]:
        """A function that yields hands in better and better solutions."""
        instance = self.with_arrays(question)
        options = self.keywords(instance["options"]) if "options" in instance else {}
        self.seed(instance["seed"])
        yield STARTED
        started = time.perf_counter()
        try:
            returned = self.function(instance, **options)
            for answer in returned if inspect.isgenerator(returned) else [returned]:
                seconds = round(time.perf_counter() - started, 6)
                if answer is None:
                    raise TypeError("the function returned None, and no solution")
                if isinstance(answer, self.package.Answer):
                    answer = {"solution": answer.solution, "prices": answer.prices}
                is_an_object = isinstance(answer, Mapping)
                yield {
                    "seconds": seconds,
                    **(answer if is_an_object else {"solution": answer}),
                }
        except self.package.Unsupported as reason:
            yield {"unsupported": str(reason)}

    def checker(self, question: Json) -> Iterator[Json]:
        instance = self.with_arrays(question["instance"])
        yield STARTED
        try:
            verdict = self.function(instance, question["solution"])
        except self.package.Invalid as fault:
            verdict = str(fault)
        if not isinstance(verdict, Mapping):
            verdict = {"invalid" if isinstance(verdict, str) else "cost": verdict}
        yield dict(verdict)

    def generator(self, question: Json) -> Iterator[Json]:
        settings = self.keywords(question["settings"])
        self.seed(question["seed"])
        yield STARTED
        drawn = self.function(seed=question["seed"], **settings)
        yield dict(drawn) if isinstance(drawn, Mapping) else {"points": drawn}


def main(role: str, stem: str, record: str | None = None) -> None:
    # What the function prints goes to stderr, and it cannot read our questions.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    host, process = Host(Path(stem), record), os.getpid()
    from ratiolab._plain import as_json

    answer = {
        "solver": host.solver,
        "checker": host.checker,
        "generator": host.generator,
    }[role]

    def say(reply: Json) -> None:
        if os.getpid() != process:
            # The function has forked, and its child has returned too.
            os._exit(0)
        answers.write(as_json(reply) + "\n")
        answers.flush()

    for line in questions:
        say({"started": False})
        question = json.loads(line)
        with host.watched():
            for reply in answer(question):
                say(reply if reply is STARTED else reply | {"final": False})
            say(ENDED)


if __name__ == "__main__":
    main(*sys.argv[1:])
