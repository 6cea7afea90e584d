"""Targets, measured values and the ratio between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .session import Session


@dataclass(frozen=True)
class Value:
    number: float
    unit: str
    detail: str = ""
    # A run was cut off, so the true value is larger.
    more_than: bool = False


Measure = Callable[[Session], Value]


@dataclass(frozen=True)
class Goal:
    relation: str
    number: float
    unit: str

    @property
    def is_ceiling(self) -> bool:
        return self.relation in ("at most", "below")

    def ratio(self, value: Value) -> float:
        if not self.is_ceiling:
            return value.number / self.number
        return self.number / value.number if value.number > 0 else math.inf

    def is_met(self, value: Value) -> bool:
        if self.is_ceiling and value.more_than:
            return False
        if self.relation in ("below", "above"):
            return self.ratio(value) > 1
        return self.ratio(value) >= 1


def at_most(number: float, unit: str = "") -> Goal:
    return Goal("at most", number, unit)


def at_least(number: float, unit: str = "") -> Goal:
    return Goal("at least", number, unit)


@dataclass(frozen=True)
class Target:
    name: str
    goal: Goal | None
    measure: Measure
    # What stands for a tenth of the size.
    tenth: str
