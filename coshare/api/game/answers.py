"""What an `AllocationGame` answers: Shapley values with their certainty, bounds, and pruning."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple

from coshare.api.game.arguments import Agent, Good

if TYPE_CHECKING:
    from coshare.api.game.allocation_game import AllocationGame

MOST_SHOWN = 10
"""The most agents that a `repr` lists."""

Kind = Literal["exact", "bounded", "sampled"]


class Bounds(NamedTuple):
    """Proven bounds on one agent's Shapley value. They are equal where the value is exact."""

    lower: float
    upper: float


@dataclass(frozen=True)
class ValueDetail:
    """One agent's Shapley value, and how well it is known.

    Always, `lower <= ci_lower <= value <= ci_upper <= upper`.

    Attributes
    ----------
    value : float
        The Shapley value if `exact`, and otherwise an estimate of it.
    kind : {"exact", "bounded", "sampled"}
        How it is known. "bounded" means that no sample narrows the proven bounds.
    lower, upper : float
        Proven bounds.
    ci_lower, ci_upper : float
        A confidence interval, which is only likely: all the agents' hold together with
        probability 1 - delta. Unless `kind` is "sampled", it is the proven interval.
    std_error : float
        The estimate's standard error. Without samples it is that of a uniform draw between
        the bounds, and so 0 for an exact value.
    accuracy_met : bool
        Whether both ends of the confidence interval are within the error that was allowed.
    """

    value: float
    kind: Kind
    lower: float
    upper: float
    ci_lower: float
    ci_upper: float
    std_error: float
    accuracy_met: bool

    @property
    def exact(self) -> bool:
        """Whether `value` is the Shapley value itself, but for floating-point rounding."""
        return self.kind == "exact"


class ShapleyValues(Mapping[Agent, float]):
    """The Shapley values of a game: a read-only mapping from each agent to a float.

    A float may be an estimate, which the `repr` marks with "≈". Exact or not, the floats
    add up to the worth of all the agents.

    Attributes
    ----------
    details : dict
        By agent, a `ValueDetail`: `exact`, the proven `lower` and `upper`, the likely `ci_lower`
        and `ci_upper`, `std_error` and `accuracy_met`.
    work : dict
        Counts of what the solver did, such as the "permutations" that it drew.
    """

    def __init__(self, details: dict[Agent, ValueDetail], work: dict[str, int]) -> None:
        self.details, self.work = details, work

    def __getitem__(self, agent: Agent) -> float:
        return self.details[agent].value

    def __iter__(self) -> Iterator[Agent]:
        return iter(self.details)

    def __len__(self) -> int:
        return len(self.details)

    def __repr__(self) -> str:
        shown = [
            f"{agent!r}: {found.value:.12g}" if found.exact else f"{agent!r}: ≈{found.value:.4g}"
            for agent, found in islice(self.details.items(), MOST_SHOWN)
        ]
        listed = ", ".join(shown + ["..."] * (len(self) > MOST_SHOWN))
        estimates = sum(not found.exact for found in self.details.values())
        status = f"{estimates} of {len(self)} estimated" if estimates else "exact"
        warning = "" if self.accuracy_met else ", accuracy not met"
        return f"<ShapleyValues {{{listed}}}, {status}{warning}>"

    @property
    def exact(self) -> bool:
        """Whether every value is exact."""
        return all(found.exact for found in self.details.values())

    @property
    def accuracy_met(self) -> bool:
        """Whether every value is as accurate as was asked. If not, the intervals still hold."""
        return all(found.accuracy_met for found in self.details.values())


class GameSize(NamedTuple):
    """A number of agents, of goods, and of interests, which are pairs of an agent and a good."""

    agents: int
    goods: int
    interests: int


@dataclass(frozen=True)
class Reduction:
    """One step of pruning, in numbers.

    Attributes
    ----------
    name : str
        Which step it is. `AllocationGame.pruning` lists them.
    removed, remaining : GameSize
        How many `agents`, `goods` and `interests` the step took out, and how many it left.
    components, largest_component : int
        Into how many independent sets the remaining agents fall, and the size of the largest.
    """

    name: str
    removed: GameSize
    remaining: GameSize
    components: int
    largest_component: int


@dataclass(frozen=True)
class Pruning(Generic[Agent, Good]):
    """What pruning makes of a game. Each agent is either in `settled` or in one of the `parts`.

    Attributes
    ----------
    steps : tuple of Reduction
        In order, each with its `name`, what it `removed` and what is `remaining`.
    settled : dict
        The agents that were removed, each with its exact Shapley value.
    parts : tuple of AllocationGame
        The games that remain, in which each agent has the same Shapley value as in the whole.
        They have no agent in common, but may have goods in common.
    """

    steps: tuple[Reduction, ...]
    settled: dict[Agent, float]
    parts: "tuple[AllocationGame[Agent, Good], ...]"
