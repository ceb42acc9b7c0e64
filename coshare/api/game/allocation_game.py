"""`AllocationGame`, which numbers the caller's agents and goods and asks `analytics` the rest."""

import math
import time
import warnings
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import allocation
from coshare.analytics.intervals import BOUNDED, EXACT, SAMPLED, Intervals
from coshare.analytics.plan import Plan, TargetAccuracy, UnsuitableError
from coshare.analytics.reduce.pruning import PruningStep, prune
from coshare.analytics.runtime.compiled import on_first_compilation
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.solver import solve
from coshare.api.game import arguments
from coshare.api.game.answers import (
    Bounds,
    GameSize,
    Kind,
    Pruning,
    Reduction,
    ShapleyValues,
    ValueDetail,
)
from coshare.api.game.arguments import Agent, Good
from coshare.api.game.units import Units
from coshare.api.running import LogObserver, working_on
from coshare.config import explicit_config
from coshare.errors import InputError
from coshare.messages import Message

if TYPE_CHECKING:
    from networkx import Graph

DEFAULT_TOLERANCE = 0.001
"""The error that is always allowed, as a share of the best good that anybody can get."""
SMALLEST_SHARE = 1e-9
"""A value below this share of the total keeps fewer than about six of its digits in the sums."""

_KINDS: Mapping[int, Kind] = {EXACT: "exact", BOUNDED: "bounded", SAMPLED: "sampled"}
_STEP_NAMES = {"without products": "idle agents"}


class AllocationGame(Generic[Agent, Good]):
    """A coalitional game in which agents are allocated indivisible goods.

    Each good has a value, and each agent is interested in some of the goods. An *allocation*
    gives each agent at most `k` of those, and no good twice. The *worth* of a coalition is the
    greatest total value of an allocation to its members [1]. A game never changes.

    Parameters
    ----------
    values : mapping
        The value of each good, 0 or more: an int, a float, a Fraction or a Decimal.
    interests : mapping
        For each agent, the goods that it wants, which may be none. Agents and goods are any
        hashable objects, and an agent may have the name of a good.
    k : int or mapping, default 2
        The most goods that an agent may get, 0 or more: one number, or one for each agent.

    Raises
    ------
    InputError
        If a value is negative, infinite or no number, if an agent wants a good that has no value,
        if `k` is no whole number or misses an agent, or if a string stands for a list.

    Warns
    -----
    UserWarning
        If a value must be rounded, or is so small beside the rest that rounding in the solver
        may swamp it: see the notes.

    Notes
    -----
    A float stands for the decimal that it is written as, so 0.1 and 0.2 are worth 0.3 together.
    Values are scaled to whole numbers if their total then stays within 2**53. Otherwise they are
    taken as floats, with a warning if that rounds any. Every answer is a float, and an *exact*
    one is exact but for floating-point rounding, which is relative to the worth of the game.
    The same goes for the bounds. So values under a billionth of the total get a warning.

    References
    ----------
    [1] Lupia, Mendicelli, Ribichini, Scarcello and Schaerf, "Computing the Shapley Value in
    Allocation Problems". The methods below cite it as "the paper".

    Examples
    --------
    >>> game = AllocationGame({"x": 3, "y": 2}, {"Ann": ["x", "y"], "Bob": ["x"]}, k=1)
    >>> game.worth(["Ann"]), game.worth(["Ann", "Bob"])
    (3.0, 5.0)
    >>> game.shapley()
    <ShapleyValues {'Ann': 2.5, 'Bob': 2.5}, exact>
    """

    def __init__(
        self,
        values: Mapping[Good, float | Fraction | Decimal],
        interests: Mapping[Agent, Iterable[Good]],
        k: int | Mapping[Agent, int] = 2,
    ) -> None:
        self._exact = arguments.read_values(values)
        self._values = dict(values)
        self._interests = arguments.read_interests(interests, self._values)
        self._k = arguments.read_k(k, self._interests)
        self._agents, self._goods = tuple(self._interests), tuple(self._values)
        self._number = {agent: number for number, agent in enumerate(self._agents)}
        self._units = Units.of(self._exact.values())
        if rounded := [good for good, it in self._exact.items() if not self._units.keeps(it)]:
            warnings.warn(Message("game.rounded", goods=rounded), stacklevel=2)
        least = SMALLEST_SHARE * math.fsum(self._exact.values())
        if swamped := [good for good, it in self._exact.items() if 0 < it < least]:
            warnings.warn(Message("game.swamped", goods=swamped), stacklevel=2)
        self._game = self._numbered()

    @classmethod
    def from_networkx(
        cls,
        graph: "Graph[Any]",
        top_nodes: Iterable[Hashable] | None = None,
        *,
        value: str = "value",
        k: int | str | Mapping[Any, int] = 2,
    ) -> "AllocationGame[Any, Any]":
        """Return the game of a bipartite graph, whose edges join agents to the goods they want.

        Parameters
        ----------
        graph : NetworkX graph
            Of any class. The direction, number and attributes of its edges are ignored.
        top_nodes : iterable, optional
            All the agents. Every other node is a good. By default the node attribute
            "bipartite" tells them apart: it is 0 for an agent, and 1 for a good.
        value : str, default "value"
            The node attribute that holds a good's value.
        k : int, mapping or str, default 2
            As for the class, or the node attribute that holds it for each agent.

        Raises
        ------
        InputError
            If an edge joins two agents or two goods, if a node lacks an attribute that is
            needed, if one of `top_nodes` is not in the graph, or as the class does.

        Examples
        --------
        >>> import networkx as nx
        >>> graph = nx.complete_bipartite_graph(2, 1)
        >>> graph.nodes[2]["value"] = 5
        >>> AllocationGame.from_networkx(graph).shapley()
        <ShapleyValues {0: 2.5, 1: 2.5}, exact>
        """
        values, interests = arguments.read_graph(graph, top_nodes, value)
        most = arguments.node_attribute(graph, interests, k) if isinstance(k, str) else k
        return cls(values, interests, most)

    def __repr__(self) -> str:
        return f"<AllocationGame agents={len(self._agents)} goods={len(self._goods)}>"

    @property
    def agents(self) -> tuple[Agent, ...]:
        """The agents, in the order given. Every answer by agent has this order."""
        return self._agents

    @property
    def goods(self) -> tuple[Good, ...]:
        """The goods, in the order given."""
        return self._goods

    @property
    def values(self) -> dict[Good, float | Fraction | Decimal]:
        """A new dict of each good's value, as it was given."""
        return dict(self._values)

    @property
    def interests(self) -> dict[Agent, tuple[Good, ...]]:
        """A new dict of the goods that each agent wants."""
        return dict(self._interests)

    @property
    def k(self) -> dict[Agent, int]:
        """A new dict of the most goods that each agent may get."""
        return dict(self._k)

    def worth(self, agents: Iterable[Agent] | None = None) -> float:
        """Return the value of a coalition's optimal allocation: the paper's opt(C).

        Parameters
        ----------
        agents : iterable, optional
            The coalition, by default all the agents. The empty one is worth 0.

        Raises
        ------
        InputError
            If an agent is unknown, or if `agents` is a string or no iterable.
        """
        allocated = self.allocation(agents).values()
        return float(sum(self._exact[good] for goods in allocated for good in goods))

    def allocation(self, agents: Iterable[Agent] | None = None) -> dict[Agent, list[Good]]:
        """Return an optimal allocation for a coalition: the goods that each member gets.

        Among the optimal ones it has the most goods, so it may include some of value 0.
        It takes and raises what `worth` does.

        Examples
        --------
        >>> game = AllocationGame({"x": 3, "y": 2}, {"Ann": ["x", "y"], "Bob": ["x"]}, k=1)
        >>> game.allocation(), game.allocation(["Ann"])
        ({'Ann': ['y'], 'Bob': ['x']}, {'Ann': ['x']})
        """
        game = self._game
        if agents is not None:
            members = arguments.read_agents(agents, self._number)
            game = game.subgame(sorted(self._number[agent] for agent in members))
        names, goods = self._names_in(game)
        allocated: dict[Agent, list[Good]] = {agent: [] for agent in names}
        for good, holder in zip(goods, allocation(game).tolist(), strict=True):
            if holder >= 0:
                allocated[names[holder]].append(good)
        return allocated

    def shapley(
        self,
        method: str = "auto",
        *,
        epsilon: float = 0.01,
        tolerance: float | None = None,
        delta: float = 0.01,
        seed: int = 0,
        workers: int | str | None = None,
        time_limit: float | None = None,
    ) -> ShapleyValues[Agent]:
        """Return each agent's Shapley value, or an estimate that says that it is one.

        The Shapley value of an agent is the mean, over all orders of the agents, of what it adds
        to the worth of those before it. Computing it is #P-hard. Where a value is not found
        exactly, the aim is that with probability 1 - `delta` every estimate is within
        max(`epsilon` × value, `tolerance`) of the truth.

        Parameters
        ----------
        method : {"auto", "exact", "bounds", "fpras"}, default "auto"
            Each begins with the `pruning`. Then "auto" solves exactly what it can, and bounds and
            samples the rest until it is accurate. "exact" tries harder, and raises an error
            where it fails. "bounds" is the paper's Algorithm 2, with an estimate between each
            pair of `bounds`, whatever the accuracy. "fpras" is its Algorithm 1, which draws
            n(n - 1) / (delta × epsilon²) permutations of n agents, several times over.
        epsilon : float, default 0.01
            The relative error allowed, between 0 and 1.
        tolerance : float, optional
            The absolute error that is always allowed, above 0. By default a thousandth of the
            best good that any agent can get.
        delta : float, default 0.01
            The chance, between 0 and 1, that any confidence interval misses.
        seed : int, default 0
            The sampler's seed. Without a time limit, the same game, given in the same order,
            has the same answer for one seed, whatever the workers.
        workers : int or str, optional
            A number of threads, by default one for each core, or a Dask scheduler's address.
        time_limit : float, optional
            The seconds after which any method returns what it knows. "auto" spends any that are
            left over on narrowing the proven bounds. "exact" still refuses a game that it can
            tell is too entangled.

        Returns
        -------
        ShapleyValues
            A mapping from each agent to a float. Its `exact` and `accuracy_met` speak for all the
            agents. `details[agent]` has both for one, with its proven bounds and its confidence
            interval.

        Raises
        ------
        InputError
            If an argument is out of range, if "exact" finds the game too entangled, or if "fpras"
            would take more than a day of one core and has no time limit.
        CoshareError
            If the Dask cluster cannot be reached, or is lost.

        Examples
        --------
        >>> game = AllocationGame({"x": 3, "y": 2}, {"Ann": ["x", "y"], "Bob": ["x"]}, k=1)
        >>> values = game.shapley()
        >>> values["Ann"], values.details["Ann"].exact
        (2.5, True)
        """
        config = explicit_config(
            method=method, epsilon=epsilon, tolerance=tolerance, delta=delta, seed=seed,
            workers=workers, time_limit=time_limit,
        )  # fmt: skip
        accuracy = TargetAccuracy(config.epsilon, config.delta, self._tolerance(config.tolerance))
        deadline, log = time.monotonic() + (config.time_limit or math.inf), LogObserver()
        with working_on(config.workers) as executor, on_first_compilation(log.notice):
            runner = TaskRunner(executor, log, deadline=deadline)
            try:
                solution = solve(self._game, Plan(config.method, accuracy, config.seed), runner)
            except UnsuitableError as error:
                raise self._refusal(error, config.method) from None
        return ShapleyValues(self._details(solution.intervals), solution.work)

    def bounds(
        self, *, workers: int | str | None = None, time_limit: float | None = None
    ) -> dict[Agent, Bounds]:
        """Return a proven `(lower, upper)` on each agent's Shapley value. Nothing is sampled.

        This is the paper's Algorithm 2, run after the `pruning` and on each layer of equal values
        apart, so the bounds may be tighter than the paper's. Its cost doubles with each neighbour
        of an agent, so one with more than 21 gets looser bounds, from the closest 12.

        The arguments and errors are those of `shapley`, whose method "auto" usually proves more.

        Examples
        --------
        >>> AllocationGame({"x": 3}, {"Ann": ["x"], "Bob": ["x"]}).bounds()["Ann"]
        Bounds(lower=1.5, upper=1.5)
        """
        found = self.shapley("bounds", workers=workers, time_limit=time_limit)
        return {agent: Bounds(it.lower, it.upper) for agent, it in found.details.items()}

    def pruning(self) -> Pruning[Agent, Good]:
        """Return what the paper's preprocessing makes of the game. It changes no Shapley value.

        The steps are those of sections 4 and 7.2, for any `k`:

        1. "idle agents" drops the agents that want nothing or may get nothing;
        2. "null goods" drops the goods of value 0 (Fact 2);
        3. "separability" settles each agent that adds its whole worth to the rest (Theorem 4);
        4. "good removal" drops an agent's interest in goods that it can always do better than;
        5. "separable coalitions" splits the rest as finely as Fact 1 and Theorem 4 allow.

        At each step, the goods that nobody wants any more go too.

        Returns
        -------
        Pruning
            Its `steps` count what each step `removed` and what is `remaining`. Its `settled` has
            the agents that were removed, with their values, and its `parts` the games that remain.

        Examples
        --------
        >>> interests = {"Ann": ["x"], "Bob": ["x"], "Cy": ["y"]}
        >>> pruning = AllocationGame({"x": 3, "y": 2}, interests).pruning()
        >>> pruning.steps[2].name, pruning.steps[2].removed
        ('separability', GameSize(agents=1, goods=1, interests=1))
        >>> pruning.settled, [part.agents for part in pruning.parts]
        ({'Cy': 2.0}, [('Ann', 'Bob')])
        """
        pruned = prune(self._game)
        parts = tuple(map(self._named, pruned.parts))
        in_parts = {agent for part in parts for agent in part.agents}
        settled = {
            agent: self._units.from_solver(units)
            for agent, units in zip(self._agents, pruned.settled.tolist(), strict=True)
            if agent not in in_parts
        }
        return Pruning(tuple(_reduction(*pair) for pair in pairwise(pruned.steps)), settled, parts)

    def _numbered(self) -> Game:
        """This game as the solver takes it, with agents and goods numbered in the order given."""
        number = {good: place for place, good in enumerate(self._goods)}
        wanted = self._interests.values()
        edges = [(agent, number[good]) for agent, goods in enumerate(wanted) for good in goods]
        # A larger k changes nothing, and might not fit the solver's integers.
        quota = [min(most, len(self._goods)) for most in self._k.values()]
        return Game.of(quota, list(map(self._units.to_solver, self._exact.values())), edges)

    def _names_in(self, part: Game) -> tuple[list[Agent], list[Good]]:
        """The agents and the goods of a game that the solver has cut from this one."""
        agents = [self._agents[label] for label in part.labels.tolist()]
        return agents, [self._goods[label] for label in part.good_labels.tolist()]

    def _named(self, part: Game) -> "AllocationGame[Agent, Good]":
        """A game that the solver has cut from this one, with the caller's names and values."""
        agents, goods = self._names_in(part)
        interests: dict[Agent, list[Good]] = {agent: [] for agent in agents}
        for agent, good in zip(part.edge_agent.tolist(), part.edge_good.tolist(), strict=True):
            interests[agents[agent]].append(goods[good])
        values = {good: self._values[good] for good in goods}
        return AllocationGame(values, interests, {agent: self._k[agent] for agent in agents})

    def _tolerance(self, given: float | None) -> float:
        """The absolute error allowed, in the solver's units."""
        if given is not None:
            return self._units.to_solver(given)
        best = self._game.best_goods(np.minimum(self._game.quota, 1)).max(initial=0.0)
        return DEFAULT_TOLERANCE * float(best or 1.0)

    def _details(self, found: Intervals) -> dict[Agent, ValueDetail]:
        table = np.column_stack((found.estimate, *found.ends, found.std_error)).tolist()
        details = {}
        for number, agent in enumerate(self._agents):
            value, lower, upper, low, high, error = map(self._units.from_solver, table[number])
            kind, accurate = _KINDS[found.kind[number]], bool(found.accurate[number])
            details[agent] = ValueDetail(value, kind, lower, upper, low, high, error, accurate)
        return details

    def _refusal(self, error: UnsuitableError, method: str) -> InputError:
        agents = [self._agents[number] for number in error.agents]
        return InputError.coded(
            "game.cannot_finish",
            method=method,
            size=len(agents),
            agents=agents,
            reason=error.message,
        )


def _reduction(before: PruningStep, after: PruningStep) -> Reduction:
    return Reduction(
        name=_STEP_NAMES.get(after.step, after.step),
        removed=GameSize(
            before.agents - after.agents, before.goods - after.goods, before.edges - after.edges
        ),
        remaining=GameSize(after.agents, after.goods, after.edges),
        components=after.components,
        largest_component=after.largest_component,
    )
