"""Who has no product to count on yet, and what holds back those that they do have."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import get_args

from coshare.assessment.eligibility import exclusions, is_eligible
from coshare.assessment.game import Assessment
from coshare.assessment.monitoring.records import AwaitedAuthorship, Lacking, Obstacle
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.rows import names_by_product
from coshare.graph_store.model import Publication, Researcher


def lacking(selection: Choice, awaited: Iterable[AwaitedAuthorship]) -> tuple[Lacking, ...]:
    """The people of whom products are expected, and each of whose products meets an obstacle.

    A product that nobody files meets none by that: it only lacks a slot.
    """
    assessment, dataset = selection.assessment, selection.dataset
    filed = names_by_product(selection.submissions)
    met = defaultdict[str, Counter[Obstacle | None]](Counter)
    for key, publication_id in dataset.authorships:
        product, names = dataset.publications[publication_id], filed.get(publication_id, [key])
        met[key][barrier(assessment, key, product) or _doubt(assessment, key, product, names)] += 1
    for key, product, obstacle in awaited:
        met[key][barrier(assessment, key, product) or obstacle] += 1

    def record(person: Researcher) -> Lacking:
        counts, slots = met[person.id], selection.people[person.id]
        products = {it: counts[it] for it in get_args(Obstacle) if counts[it]}
        return Lacking(person, products, max(0, slots.minimum - slots.filled))

    staff = (it for it in assessment.researchers if assessment.expected[assessment.agent[it.id]])
    return tuple(map(record, sorted((it for it in staff if not met[it.id][None]), key=_order)))


def barrier(assessment: Assessment, researcher_id: str, product: Publication) -> Obstacle | None:
    """What keeps this person from filing a product in this round, whatever else is filed."""
    decisions = assessment.decisions.get(product.id, ())
    if assessment.rules.is_outside_window(product.year) and not _is_admitted(
        assessment, researcher_id, product
    ):
        return "other_years"
    is_open = is_eligible(product, researcher_id, decisions)
    return None if is_open and not exclusions(researcher_id, decisions) else "barred"


def _doubt(
    assessment: Assessment, researcher_id: str, product: Publication, filed_under: list[str]
) -> Obstacle | None:
    """Why a person cannot yet count on a product that nothing bars, or None if they can."""
    if researcher_id not in filed_under:
        return "contested"
    is_undated = assessment.rules.years and product.year is None
    if is_undated and not _is_admitted(assessment, researcher_id, product):
        return "no_year"
    is_ungraded = product.unscored or product.grade_source == "none"
    return "ungraded" if is_ungraded and not product.awarded else None


def _is_admitted(assessment: Assessment, researcher_id: str, product: Publication) -> bool:
    """Whether the office has declared a product eligible, whatever its year."""
    return any(
        it.decision == "eligible" and it.researcher_id in (None, researcher_id)
        for it in assessment.decisions.get(product.id, ())
    )


def _order(person: Researcher) -> tuple[str, str, str]:
    return person.department or "", (person.name or person.id).casefold(), person.id
