"""The checks on what an `AllocationGame` is given. Each raises an `InputError` or returns it."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import TYPE_CHECKING, Any, TypeVar

from coshare.errors import InputError

if TYPE_CHECKING:
    from networkx import Graph

Agent = TypeVar("Agent", bound=Hashable)
Good = TypeVar("Good", bound=Hashable)


def read_values(values: Mapping[Good, object]) -> dict[Good, Fraction]:
    """Each good's value as a fraction. A float stands for the decimal that it is written as.

    >>> read_values({"g": 0.1})
    {'g': Fraction(1, 10)}
    """
    if not isinstance(values, Mapping):
        raise InputError.coded("game.values_no_mapping", kind=type(values).__name__)
    try:
        exact = {good: _read_value(good, value) for good, value in values.items()}
        math.fsum(exact.values())
    except OverflowError:
        raise InputError.coded("game.out_of_range") from None
    return exact


def read_interests(
    interests: Mapping[Agent, Iterable[Good]], goods: Collection[Good]
) -> dict[Agent, tuple[Good, ...]]:
    """The goods that each agent wants, each once."""
    if not isinstance(interests, Mapping):
        raise InputError.coded("game.interests_no_mapping", kind=type(interests).__name__)
    checked = {}
    for agent, given in interests.items():
        # A mapping would suggest that agents value a good differently, and they do not.
        if not _is_collection(given) or isinstance(given, Mapping):
            raise InputError.coded("game.goods_no_list", agent=agent, given=given)
        wanted = list(given)
        if unknown := _missing(wanted, goods):
            raise InputError.coded("game.unknown_goods", agent=agent, goods=unknown)
        checked[agent] = tuple(dict.fromkeys(wanted))
    return checked


def read_k(k: int | Mapping[Agent, int], agents: Collection[Agent]) -> dict[Agent, int]:
    """The most goods that each agent may get."""
    if not isinstance(k, Mapping):
        if not _is_count(k):
            raise InputError.coded("game.bad_k", given=k)
        return dict.fromkeys(agents, int(k))
    read_agents(k, agents)
    if lacking := _missing(agents, k):
        raise InputError.coded("game.no_k", agents=lacking)
    for agent, count in k.items():
        if not _is_count(count):
            raise InputError.coded("game.bad_k_of", agent=agent, given=count)
    return {agent: int(k[agent]) for agent in agents}


def read_agents(given: Iterable[Agent], known: Collection[Agent]) -> set[Agent]:
    """Some of the known agents, as a set."""
    if not _is_collection(given):
        raise InputError.coded("game.agents_no_list", given=given)
    agents = list(given)
    if unknown := _missing(agents, known):
        raise InputError.coded("game.unknown_agents", agents=unknown)
    return set(agents)


def read_graph(
    graph: "Graph[Any]", top_nodes: Iterable[Hashable] | None, value: str
) -> tuple[dict[Any, Any], dict[Any, list[Any]]]:
    """The values and the interests of a bipartite graph, in the order of its nodes."""
    from networkx import Graph

    if not isinstance(graph, Graph):
        raise InputError.coded("game.graph.no_graph", kind=type(graph).__name__)
    if top_nodes is None:
        sides = dict(graph.nodes(data="bipartite"))
        if unmarked := [node for node, side in sides.items() if side not in (0, 1)]:
            raise InputError.coded("game.graph.no_side", nodes=unmarked)
        top_nodes = [node for node, side in sides.items() if side == 0]
    agents = read_agents(top_nodes, graph)
    interests: dict[Any, list[Any]] = {node: [] for node in graph if node in agents}
    for one, other in graph.edges():
        if (one in agents) == (other in agents):
            code = "game.graph.joins_agents" if one in agents else "game.graph.joins_goods"
            raise InputError.coded(code, one=one, other=other)
        agent, good = (one, other) if one in agents else (other, one)
        interests[agent].append(good)
    goods = [node for node in graph if node not in agents]
    return node_attribute(graph, goods, value), interests


def node_attribute(graph: "Graph[Any]", nodes: Collection[Any], name: str) -> dict[Any, Any]:
    """An attribute that each of these nodes must have, by node."""
    if lacking := [node for node in nodes if name not in graph.nodes[node]]:
        raise InputError.coded("game.graph.no_attribute", nodes=lacking, name=name)
    return {node: graph.nodes[node][name] for node in nodes}


def _read_value(good: Hashable, value: object) -> Fraction:
    is_real = isinstance(value, Real) or (isinstance(value, Decimal) and value.is_finite())
    number: Any = value
    if not is_real or isinstance(value, bool) or not 0 <= number < math.inf:
        raise InputError.coded("game.bad_value", good=good, given=value)
    if number and not 0 < float(number) < math.inf:
        raise InputError.coded("game.out_of_range")
    if isinstance(value, Rational):  # NumPy's integers would overflow inside a Fraction
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(str(value))


def _is_collection(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes)


def _is_count(given: object) -> bool:
    return isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 0


def _missing(items: Iterable[object], known: Collection[Any]) -> list[object]:
    return [item for item in items if not _is_among(item, known)]


def _is_among(item: object, known: Collection[Any]) -> bool:
    try:
        return item in known
    except TypeError:  # it is not hashable
        return False
