"""Why a researcher or a department has its value: lines that add up to the stored figure.

The *overlap* c(i, j) of two players is the sum of |S|! (n − |S| − 1)! / n! · Δ(S) over the
coalitions S that hold neither, where Δ(S) = v(S+i+j) − v(S+i) − v(S+j) + v(S). That is half their
Shapley-Taylor index of order 2, and under any rules the value of i is v({i}) + Σ c(i, j).
`analytics.interactions` computes the overlaps, and this module chooses which to name. The rest of
the stored value becomes one last line, so the lines always add up to it.

A *rival* contests a publication with the subject: both may need it, and one can keep it from the
other. Any other player is *distant*.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from coshare.analytics.interactions.rivalry import Rivalry
from coshare.analytics.interactions.terms import Interactions, Terms, Wish
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.breakdown import Amount, Breakdown, Overlap, SubjectKind, amount_of
from coshare.assessment.figures.values import exceeds, is_exact
from coshare.assessment.filed_game import assessment_for
from coshare.assessment.game import UNITS
from coshare.assessment.scoring import under_rules
from coshare.assessment.settings import Settings
from coshare.errors import InputError
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import GroupResult, ResearcherResult, Results, Value
from coshare.messages import Message

MOST_DISTANT = 6
"""How many distant players a breakdown names, beside all the rivals."""


class Explainer:
    """Breaks down the values of one run. Threads may share it.

    Sampled lines follow the run's seed, so asking again gives the same figures.
    """

    def __init__(self, results: Results) -> None:
        self._results = results
        self._settings = settings = Settings.from_record(results.run.settings)
        self._assessment = assessment = assessment_for(results.dataset, settings)
        self._interactions = Interactions(
            assessment.game, Plan(settings.method, seed=settings.seed)
        )
        self._rivalry = Rivalry(assessment.game)
        self._tolerance = settings.tolerance_on(results.dataset)

    def explain(self, kind: SubjectKind, key: str) -> Breakdown:
        """The breakdown of the researcher with this id, or of the department with this name."""
        return self.researcher(key) if kind == "researcher" else self.department(key)

    def researcher(self, researcher_id: str) -> Breakdown:
        """A researcher's breakdown: a line for each rival, and for the largest distant overlaps."""
        identify(self._results, researcher_id, "researcher")
        assessment, result = self._assessment, self._results.researchers[researcher_id]
        agent, people = assessment.agent[researcher_id], assessment.researchers
        contested = self._contested(np.arange(len(people)), agent)
        rivals = np.array(sorted(contested), np.int64)
        terms = self._interactions.of_agent(agent, rivals, self._wish(result.value, 1))
        names = [(person.id, person.name) for person in people]
        barred = self._results.dataset.authorships - assessment.authorships
        return replace(
            self._breakdown("researcher", names, agent, result, terms, contested),
            ineligible=frozenset(item for who, item in barred if who == researcher_id),
        )

    def department(self, name: str) -> Breakdown:
        """A department's breakdown, with whole departments as the players."""
        identify(self._results, name, "department")
        assessment, result = self._assessment, self._results.departments[name]
        own, wish = assessment.pool[name], self._wish(result.value, result.researchers)
        terms = self._interactions.of_block(assessment.department, own, wish)
        names = [(other, other) for other in assessment.departments]
        contested = self._contested(assessment.department, own)
        return self._breakdown("department", names, own, result, terms, contested)

    def _wish(self, value: Value, people: int) -> Wish:
        """The accuracy wanted of one line, which is exact if the value is.

        It is a quarter of the value's allowed error, over the root of the number of people that the
        value sums, and never finer than the run's tolerance.
        """
        allowed = self._settings.epsilon * abs(value.shapley) / 4 / math.sqrt(people)
        return Wish(is_exact(value), max(allowed, self._tolerance) * UNITS)

    def _breakdown(
        self,
        kind: SubjectKind,
        names: Sequence[tuple[str, str | None]],
        own: int,
        result: ResearcherResult | GroupResult,
        terms: Terms,
        contested: dict[int, tuple[str, ...]],
    ) -> Breakdown:
        """The record for the player `own`. `names` has each player's key and display name.

        The margin of the remainder includes the value's own error.
        """
        value, delta = result.value, self._settings.delta
        amounts = self._worth_naming(terms, contested)
        named = result.alone + math.fsum(amount.points for amount in amounts.values())
        differs = exceeds(named, value.shapley) or exceeds(value.shapley, named)
        margin = amount_of(value).margin
        if terms.estimated[list(amounts)].any():
            margin = (margin or 0.0) + terms.margin(np.array(list(amounts)), delta) / UNITS
        publications = self._results.dataset.publications.values()
        return Breakdown(
            kind,
            *names[own],
            run_id=self._results.run.id,
            value=value,
            alone=result.alone,
            overlaps=tuple(
                Overlap(*names[player], amount, contested.get(player, ()))
                for player, amount in amounts.items()
            ),
            others=Amount(value.shapley - named if differs else 0.0, margin),
            confidence=1 - delta,
            scores_estimated=any(item.score_estimated for item in publications),
        )

    def _worth_naming(
        self, terms: Terms, contested: dict[int, tuple[str, ...]]
    ) -> dict[int, Amount]:
        """By player, the largest first: the overlaps that get a line of their own.

        Those are every rival's, and the `MOST_DISTANT` largest others that exceed their margins.
        """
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

    def _contested(self, player: Indices, own: int) -> dict[int, tuple[str, ...]]:
        """By other player: the publications that it contests with this one, the best first.

        `player` gives each agent's player: the agent itself, or its department.
        """
        assessment, found = self._assessment, defaultdict(set)
        for _, rival, good in self._rivalry.of(player == own).tolist():
            publication = assessment.publications[assessment.product_of[good]]
            found[int(player[rival])].add((-publication.score, publication.id))
        return {other: tuple(key for _, key in sorted(items)) for other, items in found.items()}


def identify(results: Results, key: str, kind: SubjectKind | None = None) -> SubjectKind:
    """Whether `key` is a researcher's id in this run or, failing that, a department's name.

    A `kind` allows only that one. Raises `InputError` for an unknown key, with a close match.
    """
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
    wanted = kind or "either"
    advice = (
        Message("assessment.did_you_mean", match=known[close[0]])
        if close
        else Message(f"assessment.look_up.{wanted}")
    )
    raise InputError.coded(f"assessment.unknown.{wanted}", id=key, advice=advice)


def identify_in(
    store: Store, results: Results, key: str, kind: SubjectKind | None = None
) -> SubjectKind:
    """As `identify`, but the error says so if the person is external or came after the run."""
    known = key in results.researchers or key in results.departments
    if not known and kind != "department" and (near := store.neighbourhood(key).researchers):
        if near[key].external:
            raise InputError.coded("committees.external.no_value", id=key)
        raise InputError.coded("assessment.added_later", id=key, run=results.run.id)
    return identify(results, key, kind)


def subjects(results: Results, wanted: Collection[str]) -> list[tuple[SubjectKind, str]]:
    """The researchers and departments with these ids and names. "all" stands for every one."""
    if "all" not in wanted:
        return [(identify(results, key), key) for key in dict.fromkeys(wanted)]
    everyone: list[tuple[SubjectKind, str]] = [("department", name) for name in results.departments]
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
