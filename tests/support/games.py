"""Seeded small games, each as the oracle and as `analytics` see it."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.limits import FamilyLimits
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.intervals import EXACT
from coshare.analytics.warm_up import NOTHING_EXACT
from tests.support.oracle import Instance, Pooling

ONLY_SAMPLES = replace(NOTHING_EXACT, tightening=0)
"""An effort that leaves every piece to the sampler."""

EMPTY = Instance((), (), ())
EXAMPLE_1 = Instance((1, 1, 1), (3, 2, 1, 1), ((0, 0), (0, 1), (1, 0), (1, 1), (2, 2), (2, 3)))
EXAMPLE_2 = Instance(
    (2, 2, 2),
    (7, 8, 7, 7, 8, 8),
    ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (1, 3), (2, 1), (2, 4), (2, 5)),
)


def random_instance(seed, most_agents=8, most_goods=12, scores=None):
    """A game with quotas of 0 to 3, and tied, zero or continuous scores. Some want nothing."""
    chance = random.Random(seed)
    agents, goods = chance.randint(1, most_agents), chance.randint(1, most_goods)
    scores = scores or chance.choice([(1,), (0, 0.1, 0.4, 0.7, 1), (0, 1, 2), None])
    value = [chance.choice(scores) if scores else chance.random() for _ in range(goods)]
    crowd = chance.randint(2, 4)
    edges = {
        (chance.randrange(agents), good)
        for good in range(goods)
        for _ in range(chance.randint(chance.random() < 0.9, crowd))
    }
    quota = chance.choices((0, 1, 2, 3), (1, 5, 6, 2), k=agents)
    return Instance(tuple(quota), tuple(value), tuple(sorted(edges)))


def entangled_instance(seed, agents=9, scores=(0.1, 0.4, 0.7, 1)):
    """A game that hardly reduces: it has too few goods for its slots, and all are shared."""
    chance = random.Random(seed)
    value = chance.choices(scores, k=agents + 2)
    edges = [(a, g) for g in range(len(value)) for a in chance.sample(range(agents), 3)]
    return Instance(tuple(chance.choices((1, 2), k=agents)), tuple(value), tuple(sorted(edges)))


def pooled_instance(seed, most_agents=5, most_goods=12):
    """A pooled game of up to three departments, with exempt and part-time people."""
    chance = random.Random(f"pools {seed}")
    plain = random_instance(
        seed, most_agents, most_goods, chance.choice([(0, 2, 5, 8, 10), range(50)])
    )
    shares = [Fraction(text) for text in ("0", "0.5", "1", "1.25", "2.5", "2.5", "2.5", "3")]
    pooling = Pooling(
        pool=tuple(chance.randrange(3) for _ in plain.quota),
        share=tuple(chance.choice(shares) for _ in plain.quota),
        minimum=chance.choice((0, 1, 1)),
        maximum=chance.choice((2, 4, 5)),
        rounding=chance.choice(("down", "nearest", "up")),
    )
    quota = tuple(map(pooling.own, range(len(plain.quota))))
    return Instance(quota, plain.value, plain.edges, pooling)


def full_instance(seed, most_agents=5, most_goods=7):
    """A pooled game with reductions, a penalty, former staff, and goods copied by department."""
    chance = random.Random(f"full {seed}")
    plain = pooled_instance(seed, most_agents, most_goods)
    penalty = chance.choice((0, 0, 5))
    pooling = replace(
        plain.pooling,
        reduction=tuple(Fraction(chance.choice((0, 0, 1, 2, 5)), 2) for _ in range(3)),
        penalty=penalty,
        former=frozenset(a for a in plain.agents if not plain.pooling.share[a] and a % 3),
    )
    value, edges, families = [], [], []
    for good, worth in enumerate(plain.value):
        authors = [agent for agent, wanted in plain.edges if wanted == good]
        departments = sorted({pooling.pool[agent] for agent in authors})
        for _ in range(chance.choice((1, 1, 1, 2))):
            copies = {pool: len(value) + place for place, pool in enumerate(departments)}
            value += [worth + penalty] * len(copies)
            edges += [(agent, copies[pooling.pool[agent]]) for agent in authors]
            families.append((tuple(copies.values()), chance.choice((0, 1, 1, 1, 1, 2, 2, 3))))
    return Instance(plain.quota, tuple(value), tuple(sorted(edges)), pooling, tuple(families))


def campus(seed, agents):
    """A pooled game with every feature, in which a few people write most of the products."""
    chance = np.random.default_rng(seed)
    pool = np.unique(chance.choice(3, agents, p=(0.6, 0.3, 0.1)), return_inverse=True)[1]
    share = chance.choice((0, WHOLE // 2, WHOLE * 5 // 2), agents, p=(0.1, 0.1, 0.8))
    own, penalty = (share > 0).astype(np.int32), seed % 3 // 2 * 5.0
    reduction = chance.choice((0, WHOLE * 3 // 2), pool.max() + 1)
    pools = Pools(
        pool.astype(np.int32), share, own, 4 - own, seed % 2 * WHOLE // 2, reduction, penalty
    )
    output = chance.exponential(size=agents) ** 2
    scores, copies, edges = chance.choice((0, 2, 5, 8, 10), 3 * agents) + penalty, {}, []
    for product in range(scores.size):
        authors = chance.choice(agents, chance.integers(1, 4), False, output / output.sum())
        edges += [(a, copies.setdefault((product, pool[a]), len(copies))) for a in authors]
    family = np.array([product for product, _ in copies])
    return Game.of(
        own, scores[family], edges, pools, FamilyLimits(family, chance.integers(1, 3, scores.size))
    )


def real_valued(game, seed=0):
    """The game with its values all distinct, but for those of one family, and none of them 0."""
    family = game.limits.family if game.limits else np.full(game.value.size, -1)
    kind = np.unique(np.where(family < 0, -1 - np.arange(family.size), family), return_inverse=True)
    shift = np.random.default_rng(seed).uniform(0.001, 0.25, kind[0].size)[kind[1]]
    return replace(game, value=game.value + shift * game.value.max(initial=1))


def as_game(instance):
    """The oracle's instance as a `Game`."""
    pooling, pools, limits = instance.pooling, None, None
    if pooling:
        own = np.array(instance.quota, np.int32)
        names, pool = np.unique(pooling.pool, return_inverse=True)
        cuts = [int(pooling.reduction[name] * WHOLE) for name in names if pooling.reduction]
        pools = Pools(
            pool.astype(np.int32),
            np.array([int(share * WHOLE) for share in pooling.share], np.int64),
            own,
            np.array([pooling.most(agent) for agent in range(own.size)], np.int32) - own,
            {"down": 0, "nearest": WHOLE // 2, "up": WHOLE - 1}[pooling.rounding],
            np.array(cuts, np.int64) if cuts else None,
            pooling.penalty,
        )
    if instance.families:
        family = np.full(len(instance.value), -1)
        for number, (goods, _) in enumerate(instance.families):
            family[list(goods)] = number
        limits = FamilyLimits(family, np.array([most for _, most in instance.families]))
    return Game.of(instance.quota, instance.value, instance.edges, pools, limits)


def as_instance(game):
    """A game without pools, such as a piece that has been cut out, as the oracle's instance."""
    edges = zip(game.edge_agent.tolist(), game.edge_good.tolist(), strict=True)
    return Instance(tuple(game.quota.tolist()), tuple(game.value.tolist()), tuple(edges))


def assert_valid(found, truth, total):
    """Check what every answer must satisfy, whichever method gave it."""
    assert (found.lower <= truth + 1e-11).all()
    assert (truth <= found.upper + 1e-11).all()
    nested = np.array([found.lower, found.ci_lower, found.estimate, found.ci_upper, found.upper])
    assert (np.diff(nested, axis=0) >= 0).all()
    assert ((found.kind == EXACT) == (found.lower == found.upper)).all()
    assert ((found.kind == EXACT) == (found.std_error == 0)).all()
    assert abs(found.estimate.sum() - total) < 1e-9
