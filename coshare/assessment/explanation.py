"""Why a researcher or a department has its value: lines that add up to the stored figure."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from coshare.analytics.interactions.rivalry import Rivalry
from coshare.analytics.interactions.terms import Interactions, Subject, Terms
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.figures.values import exceeds, is_exact
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.profile import under_rules
from coshare.assessment.settings import Settings
from coshare.assessment.waterfall import Amount, Explanation, Kind, Overlap, amount_of
from coshare.errors import InputError
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results, Value

MOST_DISTANT = 20
"""So many colleagues are named who contest no publication with the researcher."""


class Explainer:
    """Explains the values of one run, always in the same figures. Threads may share it."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._settings = settings = Settings.from_record(results.run.settings)
        self._assessment = assessment = Assessment(results.dataset, settings.rules)
        self._interactions = Interactions(
            assessment.game, Plan(settings.method, seed=settings.seed)
        )
        self._rivalry = Rivalry(assessment.game)
        self._people = [results.researchers[person.id] for person in assessment.researchers]
        self._exact = np.array([is_exact(person.value) for person in self._people], bool)

    def explain(self, kind: Kind, key: str) -> Explanation:
        return self.researcher(key) if kind == "researcher" else self.department(key)

    def researcher(self, researcher_id: str) -> Explanation:
        """A line for each rival, and for the colleagues whose effect reaches furthest."""
        identify(self._results, researcher_id, "researcher")
        assessment, dataset = self._assessment, self._results.dataset
        names = [(person.id, person.name) for person in assessment.researchers]
        value = self._results.researchers[researcher_id].value
        alone, overlaps, others = self._lines(
            assessment.agents([researcher_id]), np.arange(len(names)), names, value
        )
        barred = dataset.authorships - assessment.authorships
        return Explanation(
            kind="researcher",
            key=researcher_id,
            name=dataset.researchers[researcher_id].name,
            run_id=self._results.run.id,
            value=value,
            alone=alone,
            overlaps=overlaps,
            others=others,
            confidence=1 - self._settings.delta,
            ineligible=frozenset(item for who, item in barred if who == researcher_id),
        )

    def department(self, name: str) -> Explanation:
        """Its members' explanations added up, with a line for each other department."""
        identify(self._results, name, "department")
        assessment, value = self._assessment, self._results.departments[name].value
        names = [(other, other) for other in assessment.departments]
        members = assessment.agents(assessment.departments[name])
        lines = self._lines(members, assessment.department, names, value)
        run_id, confidence = self._results.run.id, 1 - self._settings.delta
        return Explanation("department", name, name, run_id, value, *lines, confidence)

    def _lines(
        self, agents: Indices, line: Indices, names: Sequence[tuple[str, str | None]], value: Value
    ) -> tuple[float, tuple[Overlap, ...], Amount]:
        """Alone, the overlaps and the others, given each agent's line and each line's name."""
        settings, members = self._settings, np.zeros(line.size, bool)
        members[agents] = True
        contests = self._rivalry.of(members)
        # A line is a small part of a value, so it is held to a small part of the value's error.
        allowed = settings.epsilon * abs(value.shapley) / 4 / math.sqrt(agents.size)
        tolerance = max(allowed, settings.tolerance_on(self._results.dataset)) * UNITS
        pairs = np.unique(contests[:, :2], axis=0)
        terms = self._interactions.of(Subject(members, line, pairs, self._exact, tolerance))

        contested = self._publications_by_line(line[contests[:, 1]], contests[:, 2])
        amounts = self._worth_naming(terms, contested)
        overlaps = tuple(
            Overlap(*names[number], amount, contested.get(number, ()))
            for number, amount in amounts.items()
        )
        alone = math.fsum(self._people[agent].alone for agent in agents)
        named = alone + math.fsum(amount.points for amount in amounts.values())
        differs = exceeds(named, value.shapley) or exceeds(value.shapley, named)
        margin = amount_of(value).margin
        if terms.estimated[list(amounts)].any():
            margin = (margin or 0.0) + terms.margin(np.array(list(amounts)), settings.delta) / UNITS
        return alone, overlaps, Amount(value.shapley - named if differs else 0.0, margin)

    def _worth_naming(
        self, terms: Terms, contested: dict[int, tuple[str, ...]]
    ) -> dict[int, Amount]:
        """By line, the largest first: every rival, and others whose effect is no sampling noise."""
        amounts, distant = {}, 0
        for number in np.argsort(-np.abs(terms.points).round(6), kind="stable").tolist():
            points = float(terms.points[number]) / UNITS
            if not points or (distant == MOST_DISTANT and number not in contested):
                continue
            margin = None
            if terms.estimated[number]:
                margin = terms.margin(np.array([number]), self._settings.delta) / UNITS
            if number in contested or abs(points) > (margin or 0.0):
                amounts[number] = Amount(points, margin)
                distant += number not in contested
        return amounts

    def _publications_by_line(self, lines: Indices, goods: Indices) -> dict[int, tuple[str, ...]]:
        assessment, found = self._assessment, defaultdict(set)
        for line, product in zip(lines.tolist(), assessment.product_of[goods], strict=True):
            publication = assessment.publications[product]
            found[line].add((-publication.score, publication.id))
        return {line: tuple(key for _, key in sorted(items)) for line, items in found.items()}


def identify(results: Results, key: str, kind: Kind | None = None) -> Kind:
    """Whether a run knows this as a researcher's id or, failing that, as a department's name."""
    if kind != "department" and key in results.researchers:
        return "researcher"
    if kind != "researcher" and key in results.departments:
        return "department"
    known = {name.casefold(): repr(name) for name in results.departments if kind != "researcher"}
    if kind != "department":
        for person in results.dataset.researchers.values():
            known[person.id.casefold()] = repr(person.id)
            if person.name:
                known[person.name.casefold()] = f"{person.id!r} ({person.name})"
    close = get_close_matches(key.casefold(), known, n=1, cutoff=0.85)
    remedy = {
        "researcher": "Give an id as shapley.csv has it.",
        "department": "Give a name as department_scores.csv has it.",
        None: "Give an id as shapley.csv has it, or a name as department_scores.csv has it.",
    }[kind]
    missing = f"{kind} {key!r}" if kind else f"researcher {key!r}, and no such department"
    raise InputError(
        f"There is no {missing}. " + (f"Did you mean {known[close[0]]}?" if close else remedy)
    )


def identify_in(store: Store, results: Results, key: str, kind: Kind | None = None) -> Kind:
    """Like `identify`, but tells a researcher who came after the run from one who is unknown."""
    known = key in results.researchers or key in results.departments
    if not known and kind != "department" and store.neighbourhood(key).researchers:
        raise InputError(
            f"Researcher {key!r} was added after run {results.run.id}. Run `coshare compute` first."
        )
    return identify(results, key, kind)


def subjects(results: Results, wanted: Collection[str]) -> list[tuple[Kind, str]]:
    """The researchers and departments with these ids and names. "all" stands for every one."""
    if "all" not in wanted:
        return [(identify(results, key), key) for key in dict.fromkeys(wanted)]
    everyone: list[tuple[Kind, str]] = [("department", name) for name in results.departments]
    return everyone + [("researcher", key) for key in results.researchers]


def edited_since(store: Store, results: Results, researcher_id: str) -> bool:
    """Whether a researcher's publications or co-authors are no longer those of the run."""
    rules, divided = Settings.from_record(results.run.settings).rules, results.dataset
    try:
        nearby = under_rules(store.neighbourhood(researcher_id), rules)
    except InputError:  # they have since been given classes of other rules
        return True
    own = {item for key, item in divided.authorships if key == researcher_id}
    links = {link for link in divided.authorships if link.publication_id in own}
    scores = {key: item.score for key, item in nearby.publications.items()}
    return nearby.authorships != links or scores != {
        key: divided.publications[key].score for key in own
    }
