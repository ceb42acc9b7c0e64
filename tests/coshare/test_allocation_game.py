"""`coshare.AllocationGame`, against the brute force of `tests/support/oracle.py`."""

import inspect
import math
import pickle
import pydoc
import random
import re
import subprocess
import sys
from dataclasses import astuple
from decimal import Decimal
from fractions import Fraction
from itertools import chain, combinations

import networkx as nx
import numpy as np
import pytest

import coshare
from coshare import AllocationGame, InputError
from coshare.api.game import answers
from coshare.messages import LANGUAGES, catalogue
from tests.support.games import EXAMPLE_1, EXAMPLE_2, entangled_instance, random_instance
from tests.support.oracle import Instance

METHODS = "auto", "exact", "bounds", "fpras"
ROUGHLY = {"epsilon": 0.5, "delta": 0.1}
VALUES, INTERESTS = {"x": 3, "y": 2}, {"Ann": ["x", "y"], "Bob": ["x"]}
FOREIGN_WORDS = re.compile(
    "research|publication|product|author|vqr|ricerc|pubblicaz|prodott|autor", re.IGNORECASE
)


def game_of(instance, unit=1):
    """Agents keep the oracle's numbers, and so do goods."""
    interests = {a: [g for b, g in instance.edges if a == b] for a in sorted(instance.agents)}
    values = {good: value * unit for good, value in enumerate(instance.value)}
    return AllocationGame(values, interests, dict(enumerate(instance.quota)))


def tangle():
    """150 agents who compete for 100 goods, in a web that no exact method can finish."""
    chance, goods = random.Random(1), range(100)
    interests = {agent: chance.sample(goods, 5) for agent in range(150)}
    return AllocationGame(dict.fromkeys(goods, 1), interests, k=1)


def graph_of(kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from(INTERESTS, bipartite=0, most=1)
    graph.add_nodes_from((good, {"bipartite": 1, "value": it}) for good, it in VALUES.items())
    graph.add_edges_from([("Ann", "x"), ("y", "Ann"), ("Bob", "x"), ("x", "Bob")])
    return graph


def assert_honest(found, truth):
    for agent, it in found.details.items():
        assert it.lower <= it.ci_lower <= found[agent] <= it.ci_upper <= it.upper
        assert it.lower - 1e-11 <= truth[agent] <= it.upper + 1e-11
        assert it.exact == (it.lower == it.upper) == (it.std_error == 0)
    assert sum(found.values()) == pytest.approx(sum(truth))


@pytest.mark.parametrize(
    ("instance", "values"), [(EXAMPLE_1, [2.5, 2.5, 1]), (EXAMPLE_2, [14.5, 14.5, 16])]
)
def test_the_values_of_the_papers_examples_are_plain_numbers(instance, values):
    found, expected = game_of(instance).shapley(), dict(enumerate(values))
    assert found == dict(found) == expected
    assert found == pytest.approx(expected)
    assert {type(value) for value in found.values()} == {float}
    assert found.exact
    assert found.accuracy_met


@pytest.mark.parametrize("seed", range(25))
def test_every_coalition_gets_a_feasible_allocation_of_the_oracles_worth(seed):
    instance = random_instance(seed, most_agents=5)
    game = game_of(instance)
    for members in chain(*(combinations(game.agents, size) for size in range(6))):
        allocated = game.allocation(iter(members))
        goods = list(chain(*allocated.values()))
        assert tuple(allocated) == members
        assert len(goods) == len(set(goods))
        for agent, own in allocated.items():
            assert len(own) <= instance.quota[agent]
            assert set(own) <= set(game.interests[agent])
        assert game.worth(members) == pytest.approx(instance.worth(members))
        assert game.worth(members) == pytest.approx(sum(instance.value[good] for good in goods))
    assert game.worth() == game.worth([*game.agents, *game.agents])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_every_method_agrees_with_the_oracle(method, seed):
    instance = random_instance(seed) if seed % 3 else entangled_instance(seed, agents=7)
    found = game_of(instance).shapley(method, **ROUGHLY)
    assert_honest(found, instance.shapley)
    assert found.exact or method in ("bounds", "fpras")


def test_the_bounds_unpack_and_hold():
    instance = entangled_instance(0)
    bounds = game_of(instance).bounds()
    for agent, (lower, upper) in bounds.items():
        assert lower - 1e-11 <= instance.shapley[agent] <= upper + 1e-11
    assert any(it.lower < it.upper for it in bounds.values())


def test_an_estimate_is_never_shown_as_exact():
    game = game_of(EXAMPLE_1)
    assert repr(game.shapley()) == "<ShapleyValues {0: 2.5, 1: 2.5, 2: 1}, exact>"
    sampled = game.shapley("fpras", epsilon=0.1)
    assert [it.kind for it in sampled.details.values()] == ["sampled", "sampled", "exact"]
    assert re.fullmatch(r".*\{0: ≈[\d.]+, 1: ≈[\d.]+, 2: 1\}, 2 of 3 estimated>", repr(sampled))
    assert not sampled.exact
    assert sampled.work["permutations"] > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_run_out_of_time_says_that_it_is_neither_exact_nor_accurate(method):
    game = tangle()
    found = game.shapley(method, time_limit=1e-9)
    assert not found.exact
    assert not found.accuracy_met
    assert repr(found).endswith("...}, 149 of 150 estimated, accuracy not met>")
    assert sum(found.values()) == pytest.approx(game.worth())


def test_the_seed_alone_decides_the_samples():
    game = game_of(entangled_instance(0))
    one, two, other = (
        game.shapley("fpras", seed=seed, workers=workers, **ROUGHLY)
        for seed, workers in [(1, 1), (1, 2), (2, 1)]
    )
    assert one.details == two.details != other.details


def test_the_tolerance_is_in_the_units_of_the_values():
    game = game_of(entangled_instance(0))
    widest = max(upper - lower for lower, upper in game.bounds().values())
    assert game.shapley("bounds", tolerance=widest).accuracy_met
    assert game.shapley("bounds", tolerance=1e308).accuracy_met
    assert not game.shapley("bounds", tolerance=widest / 3, epsilon=1e-9).accuracy_met


def test_a_good_that_nobody_can_get_does_not_loosen_the_accuracy():
    game = game_of(entangled_instance(0))
    values, interests = game.values | {"gold": 10**6}, game.interests | {"idle": ["gold"]}
    found = AllocationGame(values, interests, game.k | {"idle": 0}).shapley("bounds", epsilon=1e-9)
    assert not found.accuracy_met


def test_the_solver_takes_the_defaults_of_divide():
    ours = list(inspect.signature(AllocationGame.shapley).parameters.values())[1:]
    theirs = inspect.signature(coshare.divide).parameters
    assert [it.default for it in ours] == [theirs[it.name].default for it in ours]


def test_each_step_of_pruning_counts_what_it_removed_and_what_remains():
    values = {"best": 9, "next": 5, "poor": 1, "null": 0, "own": 4, "unwanted": 7}
    interests = {"a": ["best", "next", "poor"], "b": ["best", "null"], "c": ["own"], "d": []}
    pruning = AllocationGame(values, interests, k=1).pruning()
    assert [astuple(step) for step in pruning.steps] == [
        ("idle agents", (1, 1, 0), (3, 5, 6), 2, 2),
        ("null goods", (0, 1, 1), (3, 4, 5), 2, 2),
        ("separability", (1, 1, 1), (2, 3, 4), 1, 2),
        ("good removal", (0, 1, 1), (2, 2, 3), 1, 2),
        ("separable coalitions", (0, 0, 0), (2, 2, 3), 1, 2),
    ]
    assert pruning.settled == {"c": 4, "d": 0}
    assert [part.interests for part in pruning.parts] == [{"a": ("best", "next"), "b": ("best",)}]


@pytest.mark.parametrize("seed", range(25))
def test_pruning_changes_no_value(seed):
    instance = random_instance(seed)
    pruning = game_of(instance).pruning()
    found = [*pruning.settled.items(), *chain(*(it.shapley().items() for it in pruning.parts))]
    assert [value for _, value in sorted(found)] == pytest.approx(list(instance.shapley))


@pytest.mark.parametrize(
    ("values", "interests", "k"),
    [
        ({}, {}, 2),
        ({"x": 1}, {}, 2),
        ({}, {"a": []}, 2),
        ({"x": 0}, {"a": ["x"], "b": ["x"]}, 2),
        ({"x": 1}, {"a": ["x"], "b": ["x"]}, 0),
    ],
)
def test_a_game_with_nothing_to_gain_is_worth_nothing(values, interests, k):
    game, zeros = AllocationGame(values, interests, k), dict.fromkeys(interests, 0)
    assert game.worth() == game.worth([]) == 0
    assert [game.shapley(method) for method in METHODS] == [zeros] * 4
    assert game.bounds() == dict.fromkeys(interests, (0, 0))
    assert game.pruning().settled == zeros


def test_agents_and_goods_are_any_hashables_and_k_any_count():
    pair, crowd = ("a", 1), frozenset("bc")
    interests = {pair: {None, 1}, None: iter([1, 1]), 1: np.array([1]), crowd: ()}
    game = AllocationGame({1: 6, None: 1}, interests, k=10**30)
    assert game.shapley() == {pair: 3, None: 2, 1: 2, crowd: 0}
    assert game.worth([pair]) == 7
    assert AllocationGame(VALUES, INTERESTS, np.int64(1)).worth() == 5


def test_a_game_keeps_its_own_copy_and_can_be_pickled():
    values, interests = dict(VALUES), {"Ann": ["x"]}
    game = AllocationGame(values, interests)
    values["x"] = game.values["x"] = 100
    interests["Ann"].append("y")
    assert pickle.loads(pickle.dumps(game)).worth() == 3
    assert pickle.loads(pickle.dumps(game.shapley())) == {"Ann": 3}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "total"),
    [
        ([0.1, 0.2], 0.3),
        ([1e-7, 2e-7], 3e-7),
        ([Fraction(1, 3), Fraction(2, 3)], 1),
        ([Decimal("0.07"), np.float32(0.1)], 0.17),
        ([np.int64(2**62), np.int64(2**62)], 2**63),
        ([math.pi, 0], math.pi),
    ],
)
def test_values_are_added_as_they_are_written(values, total):
    game = AllocationGame(dict(enumerate(values)), {"a": [0, 1]})
    assert game.worth() == game.shapley()["a"] == total


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", [1e-250, math.pi * 1e-9, 1e250])
@pytest.mark.parametrize("method", METHODS)
def test_the_size_of_the_values_does_not_matter(unit, method):
    instance = entangled_instance(3, agents=7)
    found = game_of(instance, unit).shapley(method, **ROUGHLY)
    assert found.accuracy_met or method == "bounds"
    for agent, it in found.details.items():
        assert it.lower / unit - 1e-11 <= instance.shapley[agent] <= it.upper / unit + 1e-11


def test_values_that_differ_in_their_last_digit_are_told_apart():
    instance = Instance((1,), (1.0, math.nextafter(1, 2), 1.0), ((0, 0), (0, 1), (0, 2)))
    assert game_of(instance).allocation() == {0: [1]}


@pytest.mark.parametrize("value", [2**53 + 1, Fraction(1, 3), Decimal("0.1234567890123456789012")])
def test_a_value_that_must_be_rounded_warns(value):
    with pytest.warns(UserWarning, match="'odd'") as caught:
        AllocationGame({"odd": value, "pi": math.pi * (1e15 if value > 1 else 1)}, {})
    (message,) = caught[0].message.args
    assert (message.code, message.fields) == ("game.rounded", {"goods": ["odd"]})
    assert caught[0].filename == __file__


def test_a_value_that_the_others_would_swamp_warns():
    with pytest.warns(UserWarning, match="billionth") as caught:
        AllocationGame({"x": 10**13, "y": 1, "z": 0}, {"a": ["x"], "b": ["x", "y"]})
    (message,) = caught[0].message.args
    assert (message.code, message.fields) == ("game.swamped", {"goods": ["y"]})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("k", [1, "most", {"Ann": 1, "Bob": 1}])
def test_a_graph_gives_the_same_game(kind, k):
    game = AllocationGame.from_networkx(graph_of(kind), k=k)
    assert (game.values, game.k) == (VALUES, {"Ann": 1, "Bob": 1})
    assert {agent: sorted(goods) for agent, goods in game.interests.items()} == INTERESTS


def test_top_nodes_and_another_attribute_stand_for_the_conventional_ones():
    graph = nx.Graph(INTERESTS)
    graph.add_node("Cy")
    nx.set_node_attributes(graph, VALUES, "weight")
    game = AllocationGame.from_networkx(graph, {"Cy", "Bob", "Ann"}, value="weight", k=1)
    assert list(game.shapley().items()) == [("Ann", 2.5), ("Bob", 2.5), ("Cy", 0)]


def small(values=VALUES, interests=INTERESTS, k=2):
    return AllocationGame(values, interests, k)


def from_graph(*edges, **arguments):
    graph = graph_of()
    graph.add_edges_from(edges)
    return AllocationGame.from_networkx(graph, **arguments)


BAD_VALUES = -1, math.nan, math.inf, "3", None, True, 1j, Decimal("NaN"), np.float32("nan")
REFUSALS = [
    ("values_no_mapping", lambda: small(values=[3, 2])),
    ("interests_no_mapping", lambda: small(interests=[("Ann", "x")])),
    *[("bad_value", lambda it=it: small(VALUES | {"y": it})) for it in BAD_VALUES],
    ("out_of_range", lambda: small({"x": 10**400, "y": 1})),
    ("out_of_range", lambda: small({"x": 1e308, "y": 1e308})),
    ("out_of_range", lambda: small({"x": Decimal("1e-999999999"), "y": 1})),
    *[("goods_no_list", lambda it=it: small(interests={"a": it})) for it in ("x", 1, {"x": 1})],
    ("unknown_goods", lambda: small(interests={"a": ["z"]})),
    ("unknown_goods", lambda: small(interests={"a": [["x"]]})),
    *[("bad_k", lambda it=it: small(k=it)) for it in (-1, 1.5, "2", None, True)],
    ("bad_k_of", lambda: small(k={"Ann": 1, "Bob": -1})),
    ("no_k", lambda: small(k={"Ann": 1})),
    ("unknown_agents", lambda: small(k={"Ann": 1, "Bob": 1, "Cy": 1})),
    ("unknown_agents", lambda: small().worth(["Cy"])),
    ("unknown_agents", lambda: small().worth([["Ann"]])),
    ("agents_no_list", lambda: small().worth("Ann")),
    ("agents_no_list", lambda: small().allocation(1)),
    ("bad_argument", lambda: small().shapley("guess")),
    ("bad_argument", lambda: small().shapley(epsilon=0)),
    ("cannot_finish", lambda: small().shapley("fpras", epsilon=1e-200)),
    ("bad_argument", lambda: small().bounds(time_limit=math.nan)),
    ("cannot_finish", lambda: tangle().shapley("exact")),
    ("cannot_finish", lambda: tangle().shapley("fpras")),
    ("graph.no_graph", lambda: AllocationGame.from_networkx(INTERESTS)),
    ("graph.no_side", lambda: from_graph(("Ann", "z"))),
    ("graph.joins_agents", lambda: from_graph(("Ann", "Bob"))),
    ("graph.joins_goods", lambda: from_graph(("x", "x"))),
    ("graph.no_attribute", lambda: from_graph(value="weight")),
    ("graph.no_attribute", lambda: from_graph(k="slots")),
    ("unknown_agents", lambda: from_graph(top_nodes=["Ann", "Bob", "Cy"])),
    ("agents_no_list", lambda: from_graph(top_nodes="Ann")),
]


@pytest.mark.parametrize(("code", "call"), REFUSALS, ids=[code for code, _ in REFUSALS])
def test_bad_input_is_refused_in_both_languages_and_in_the_games_own_words(code, call):
    with pytest.raises(InputError) as caught:
        call()
    english, italian = map(caught.value.worded, LANGUAGES)
    assert caught.value.code == ("settings." if code == "bad_argument" else "game.") + code
    assert english != italian
    assert not FOREIGN_WORDS.search(english + italian)


def test_the_reference_and_the_catalogue_speak_of_agents_and_goods_alone():
    said = [it for lang in LANGUAGES for code, it in catalogue(lang).items() if code[:5] == "game."]
    said += [pydoc.render_doc(AllocationGame), pydoc.render_doc(answers).partition("FILE")[0]]
    assert FOREIGN_WORDS.findall(" ".join([*said, repr(small().pruning())])) == []


def test_importing_coshare_lists_the_game_without_loading_it():
    code = (
        "import sys, coshare; assert set(coshare.__all__) <= set(dir(coshare));"
        "assert not {'numpy', 'coshare.api.game'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(hasattr(coshare, name) for name in coshare.__all__)
    assert not hasattr(coshare, "AllocationGames")
