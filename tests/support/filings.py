"""Small campaigns that mix every rule and decision, and an integer programme for them.

The programme is written from the rules as an office reads them, and shares no code with coshare.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from coshare.assessment.rules.model import Pool, Rules, Sharing, Tier
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Decision, Office, Preference

_OFFSET = {"down": 0, "nearest": Fraction(1, 2), "up": Fraction(999_999, 1_000_000)}
UNITS = "Art", "Law", "Maths", "Zoo"


def random_rules(chance):
    pool = Pool(
        minimum=chance.choice((0, 1)),
        maximum=chance.choice((2, 3)),
        rounding=chance.choice(list(_OFFSET)),
        per_fte=chance.random() < 0.5,
        former_maximum=chance.choice((0, 2)),
        reductions={"Art": chance.choice((0, 0.5, 1.5))},
    )
    pooled = chance.random() < 0.75
    sharings = [None, Sharing(), Sharing(None, 5)] + [Sharing(2, 5), Sharing(2)] * 2 * pooled
    return Rules(
        name="mixed",
        products=1.5 if pooled else chance.choice((1, 2)),
        missing_penalty=chance.choice((0, 0, 0.5)),
        pool=pool if pooled else None,
        sharing=chance.choice(sharings),
        double_weight=chance.choice(("none", "one_person", "one_person", "shared")),
    )


def random_campaign(seed, people=6, products=10, decisions=4):
    """A dataset and its rules. The decisions are random too, so some cannot hold."""
    chance = random.Random(seed)
    rules = random_rules(chance)
    staff = [
        Researcher(
            f"R{number}",
            department=chance.choice(("Art", "Art", "Law", None)),
            quota=chance.choice((None,) * 6 + (0, 1, 0.5 if rules.pool else 2)),
            fte=chance.choice((None, 0.5, 1.0)),
            former=chance.random() < 0.12,
        )
        for number in range(people)
    ]
    items = [
        Publication(
            f"P{number:02}",
            chance.choice((0.0, 0.2, 0.5, 0.5, 1.0, 1.0)),
            author_count=chance.choice((None, 3, 3, 9)),
            double_weight=chance.random() < 0.25,
            eligible=chance.choice((None,) * 8 + (True, False)),
        )
        for number in range(products)
    ]
    links = [
        Authorship(person.id, item.id)
        for item in items
        for person in chance.sample(staff, min(people, chance.choice((0, 1, 1, 2, 2, 3, 4))))
    ]
    kinds = "pin", "pin", "pin", "exclude", "ineligible", "eligible"
    decided = [
        Decision(key, chance.choice(kinds), chance.choice((None, name)))
        for name, key in chance.sample(links, min(len(links), decisions))
    ]
    wishes = [Preference(*link, chance.randint(1, 3)) for link in links if chance.random() < 0.3]
    office = Office(preferences=frozenset(wishes), decisions=frozenset(decided))
    tables = ({record.id: record for record in table} for table in (staff, items))
    return Dataset(*tables, frozenset(links), office=office), rules


def tiered_campaign(seed, people=7, **size):
    """As `random_campaign`, in four departments and with up to three tiers of sharing."""
    dataset, rules = _in_units(seed, people, **size)
    chance = random.Random(f"tiers {seed}")
    ends = [*sorted(chance.sample((2, 5, 8), chance.choice((0, 1, 1, 2)))), None]
    tiers = tuple(Tier(chance.randint(1, 3), end) for end in ends)
    for key in dataset.publications:
        dataset = described(dataset, key, author_count=chance.choice((None, 2, 3, 5, 6, 8, 9)))
    return dataset, replace(rules, sharing=Sharing(tiers=tiers))


def ref_campaign(seed, people=6, **size):
    """As `random_campaign`, with staff who add no volume, and products moved between units.

    Half have the REF 2029's other rules too. A few moves cannot hold.
    """
    dataset, rules = _in_units(seed, people, **size)
    chance = random.Random(f"moves {seed}")
    allowed = {"no_volume_maximum": chance.choice((0, 1, 2)), "moves": chance.random() < 0.9}
    rules = replace(rules, pool=replace(rules.pool, **allowed))
    if chance.random() < 0.5:
        pool = replace(rules.pool, minimum=0, per_fte=True, rounding="nearest")
        rules = replace(rules, pool=pool, sharing=Sharing(), double_weight="shared")
    staff = {
        key: replace(person, fte=0.0) if chance.random() < 0.25 else person
        for key, person in dataset.researchers.items()
    }
    moves = [
        Decision(key, "move", department=chance.choice(UNITS))
        for key in chance.sample(sorted(dataset.publications), 4)
    ]
    return deciding(replace(dataset, researchers=staff), [*dataset.office.decisions, *moves]), rules


def _in_units(seed, people, **size):
    """A campaign under pooled rules, with its staff spread over the `UNITS`."""
    campaigns = (random_campaign(f"{seed} {turn}", people, **size) for turn in count())
    dataset, rules = next(campaign for campaign in campaigns if campaign[1].pool)
    chance = random.Random(seed)
    staff = {
        key: replace(person, department=chance.choice(UNITS))
        for key, person in dataset.researchers.items()
    }
    return replace(dataset, researchers=staff), rules


def deciding(dataset, decisions):
    """The dataset with these decisions in place of its own."""
    return replace(dataset, office=replace(dataset.office, decisions=frozenset(decisions)))


class Programme:
    """The integer programme of the best filing, for all the staff or for those `present`.

    It has whole-number variables: for each authorship its weight and whether it is used, for each
    product and department whether it is filed there, and for each person what they borrow.

    With `split`, the halves of a double-weighted product are as free as two products. Every move
    among the decisions is obeyed, so those that cannot hold must be left out.
    """

    def __init__(self, dataset, rules, present=None, split=False):
        self.dataset, self.rules, self.split = dataset, rules, split
        self.people = [p for key, p in dataset.researchers.items() if key in (present or [key])]
        ids = {person.id for person in self.people}
        self.links = sorted(x for x in dataset.authorships if x[0] in ids and self._is_open(*x))
        self._home = {person.id: person.department for person in self.people}
        moved = {d.publication_id: d.department for d in dataset.office.decisions if d.department}
        self.unit = {link: moved.get(link[1], self._home[link[0]]) for link in self.links}
        self._rows, self._upper = [], {}
        self.slots = sum(map(self._limit_department, {p.department for p in self.people}))
        for item in dataset.publications.values():
            self._limit_product(item)
        for pin in dataset.office.decisions:
            if pin.decision == "pin":
                self.require(self.terms(pin.publication_id, pin.researcher_id), 1, np.inf)
        worth = {key: p.score + rules.missing_penalty for key, p in dataset.publications.items()}
        self.value = {link: worth[link.publication_id] for link in self.links}

    def terms(self, publication_id, researcher_id=None):
        return {
            link: 1
            for link in self.links
            if link.publication_id == publication_id and researcher_id in (None, link[0])
        }

    def require(self, terms, least, most):
        self._rows.append((terms, least, most))
        return self

    def most(self, terms):
        """The greatest sum of these terms, or None if the constraints cannot all hold."""
        column = {name: number for number, name in enumerate(self._upper)}
        matrix = np.zeros((len(self._rows) + 1, len(column)))
        for row, coefficients in enumerate([*(row[0] for row in self._rows), terms]):
            for name, coefficient in coefficients.items():
                matrix[row, column[name]] = coefficient
        limits = np.array([row[1:] for row in self._rows], float).T
        result = milp(
            -matrix[-1],
            constraints=LinearConstraint(matrix[:-1], *limits),
            integrality=1,
            bounds=Bounds(0, list(self._upper.values())),
            options={"mip_rel_gap": 0},
        )
        return float(matrix[-1] @ np.rint(result.x)) if result.success else None

    def keep_best(self, terms):
        """Confine the programme to the solutions that maximise these terms."""
        best = self.most(terms)
        self.require(terms, best - 1e-6, np.inf)
        return best

    def total(self):
        best = self.most(self.value)
        return None if best is None else best - self.rules.missing_penalty * self.slots

    def _is_open(self, name, key):
        said = {
            (d.researcher_id, d.decision)
            for d in self.dataset.office.decisions
            if d.publication_id == key
        }
        eligible = self.dataset.publications[key].eligible is not False
        for scope in (None, name):
            eligible = (eligible or (scope, "eligible") in said) and (
                (scope, "ineligible") not in said
            )
        return eligible and not said & {(None, "exclude"), (name, "exclude")}

    def _share(self, person):
        if person.former:
            return 0
        if person.quota is not None:
            return Fraction(person.quota)
        by_fte = self.rules.pool and self.rules.pool.per_fte and person.fte is not None
        return Fraction(self.rules.products) * Fraction(person.fte if by_fte else 1)

    def _limit_department(self, department):
        """Constrain a department and its members, and return the slots that it owes."""
        pool, members = self.rules.pool, [p for p in self.people if p.department == department]
        own, here = 0, [link for link in self.links if self.unit[link] == department]
        for person in members:
            least = most = self._share(person)
            if pool and least:
                least, most = pool.minimum, pool.maximum
            elif pool:
                most = pool.former_maximum if person.former else pool.no_volume_maximum
            self._upper["borrowed", person.id] = most - least
            filed = {link: 1 for link in here if link.researcher_id == person.id}
            self.require(filed | {("borrowed", person.id): -1}, -np.inf, least)
            own += least
        owed = own
        if pool:
            shares = sum(map(self._share, members)) - Fraction(pool.reductions.get(department, 0))
            owed = max(own, math.floor(shares + _OFFSET[pool.rounding]))
        guests = {link: 1 for link in here if self._home[link.researcher_id] != department}
        self.require({("borrowed", person.id): 1 for person in members} | guests, 0, owed - own)
        return float(owed)

    def _limit_product(self, item):
        sharing, limit = self.rules.sharing, 1
        if sharing and sharing.tiers:
            counts = [item.author_count] if item.author_count else range(1, 20)
            limit = min(
                next(tier.departments for tier in sharing.tiers if n <= (tier.max_authors or n))
                for n in counts
            )
        elif sharing and (item.author_count or math.inf) <= (sharing.max_authors or math.inf):
            limit = sharing.departments or len(self.people)
        halves = 2 if item.double_weight and self.rules.double_weight != "none" else 1
        links = list(self.terms(item.id))
        departments = {self.unit[link] for link in links}
        for link in links:
            self._upper[link], self._upper["used", link] = halves, 1
            self.require({link: 1, ("used", link): -halves}, -np.inf, 0)
        for department in departments:
            local = [link for link in links if self.unit[link] == department]
            self._upper["in", item.id, department] = 1
            self.require(dict.fromkeys(local, 1) | {("in", item.id, department): -halves}, -9, 0)
            if self.rules.double_weight == "one_person" and not self.split:
                self.require({("used", link): 1 for link in local}, 0, 1)
        self.require(dict.fromkeys(links, 1), 0, halves * limit)
        if not self.split:
            self.require({("in", item.id, name): 1 for name in departments}, 0, limit)


def shapley_by_brute_force(dataset, rules):
    """Each researcher's Shapley value, with every coalition solved by the programme.

    Of the decisions, only those on eligibility count.
    """
    dataset = deciding(dataset, (d for d in dataset.office.decisions if "eligible" in d.decision))
    ids = sorted(dataset.researchers)
    coalitions = (c for size in range(1, len(ids) + 1) for c in combinations(ids, size))
    worth = {frozenset(c): Programme(dataset, rules, c, split=True).total() for c in coalitions}
    worth[frozenset()] = 0
    return {
        key: sum(
            (worth[others | {key}] - value) / (len(ids) * math.comb(len(ids) - 1, len(others)))
            for others, value in worth.items()
            if key not in others
        )
        for key in ids
    }


def described(dataset, *ids, **columns):
    """The dataset with these columns set for the named publications, or for all."""
    products = dataset.publications
    changed = {key: replace(products[key], **columns) for key in ids or products}
    return replace(dataset, publications={**products, **changed})
