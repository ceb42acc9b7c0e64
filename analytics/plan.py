"""What is asked of the solver, and how hard it is to try."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from coshare.analytics.exact.elimination import Budget
from coshare.analytics.runtime.compiled import Floats

MethodName = Literal["auto", "exact", "bounds", "fpras"]


@dataclass(frozen=True)
class Accuracy:
    """Every estimate within max(epsilon × value, tolerance), all with probability 1 - delta."""

    epsilon: float = 0.01
    delta: float = 0.01
    tolerance: float = 0.001

    def allowed(self, low: Floats, high: Floats) -> Floats:
        """The error that is acceptable wherever in its interval a value lies."""
        return np.maximum(self.epsilon * np.maximum(low, -high), self.tolerance)


@dataclass(frozen=True)
class Effort:
    """Limits in counted work, never in seconds, so that every machine gives the same answer."""

    small: int = 10
    """Games of so few agents are enumerated without looking for a better way."""
    exact: Budget = Budget()
    """For the exact values of one piece, where an estimate would do."""
    insisting: Budget = Budget(memory=1 << 30, work=10_000_000_000)
    """The same, where only exact values will do."""
    tightening: int = 1_000_000
    """Work on proven bounds, for each agent of each piece that stays open."""
    neighbours: int = 21
    """Algorithm 2 branches on all the neighbours of an agent that has no more."""


@dataclass(frozen=True)
class Plan:
    method: MethodName = "auto"
    accuracy: Accuracy = Accuracy()
    seed: int = 0
    effort: Effort = Effort()


class UnsuitableError(Exception):
    """The method that was asked for cannot solve this game."""

    def __init__(self, reason: str, agents: tuple[int, ...] = ()) -> None:
        super().__init__(reason)
        self.agents = agents
        """The piece at fault, if it is one."""
