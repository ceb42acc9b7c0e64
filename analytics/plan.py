"""What is asked of the solver, and how hard it is to try."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.runtime.compiled import Floats
from coshare.messages import CodedError

MethodName = Literal["auto", "exact", "bounds", "fpras"]


@dataclass(frozen=True)
class TargetAccuracy:
    """The accuracy that a run must reach.

    With probability 1 - delta, every estimate is within max(epsilon × value, tolerance).
    """

    epsilon: float = 0.01
    delta: float = 0.01
    tolerance: float = 0.001

    def allowed(self, low: Floats, high: Floats) -> Floats:
        """The error that is acceptable wherever in its interval a value lies."""
        return np.maximum(self.epsilon * np.maximum(low, -high), self.tolerance)


@dataclass(frozen=True)
class Effort:
    """How much each step of the solver may spend.

    Limits are in counted work, never in seconds, so that every machine gives the same answer.
    """

    small: int = 10
    """The most agents of a game that is enumerated without looking for a better way."""
    exact: ResourceLimit = ResourceLimit()
    """The budget for the exact values of one piece, where an estimate would also do."""
    insisting: ResourceLimit = ResourceLimit(memory=1 << 30, work=10_000_000_000)
    """The budget for one piece where only exact values will do, as with the method `exact`."""
    tightening: int = 1_000_000
    """The work on proven bounds for each agent of each open piece: about 1.5 ms."""
    neighbours: int = 21
    """The most neighbours that an agent may have for Algorithm 2 to branch on them all."""


@dataclass(frozen=True)
class Plan:
    """A request to the solver: the method, the accuracy, the seed and the limits on effort."""

    method: MethodName = "auto"
    accuracy: TargetAccuracy = TargetAccuracy()
    seed: int = 0
    effort: Effort = Effort()

    @property
    def exact_budget(self) -> ResourceLimit:
        """What the exact values of one piece may take under this plan's method."""
        return self.effort.insisting if self.method == "exact" else self.effort.exact


class UnsuitableError(CodedError):
    """The method that was asked for cannot solve this game.

    The reason is a predicate, such as "is too entangled to solve exactly". The caller supplies its
    subject: the piece of `agents` if there are any, and otherwise the method.
    """

    def __init__(self, reason: str, agents: tuple[int, ...] = ()) -> None:
        super().__init__(reason)
        self.agents = agents
        """The agents of the piece at fault, or none if the fault is not one piece's."""
