"""Warnings of a grade, review, chances or assumption that does less than its author expects.

An award stands over the office's own grade, that over stated chances, and those over reviews.
"""

from collections.abc import Iterator

from coshare.assessment.grades.chances import is_guess
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale
from coshare.assessment.rules.model import Rules
from coshare.campaign.core.log import detail_of
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.office import LogEntry, Office
from coshare.ingest.merging.losses import on_old_estimates
from coshare.ingest.merging.plausibility import on_scores
from coshare.ingest.problems import Note

_RANKS = {"grade": 1, "chances": 2, "review": 3, "withdraw_review": 3}
"""By action: how many kinds of grade stand over the one that it changes."""


def on_guess(entry: LogEntry, before: Dataset, after: Dataset, rules: Rules) -> Iterator[Note]:
    """The warnings for an entry that gave a grade or a guess, or undid one. A decision has none."""
    if entry.action == "assume":
        yield from _on_assumptions(entry, after, rules)
        yield from on_old_estimates(before, after)
    elif entry.action in _RANKS:
        yield from on_graded(entry.action, entry.publication_id or "", after, rules)
    was = before.publications
    unscored = (it.id for it in after.publications.values() if it.unscored)
    if ids := sorted(it for it in unscored if it in was and not was[it].unscored):
        yield Note.coded("", "left_unscored", count=len(ids), ids=ids)


def on_graded(action: str, key: str, after: Dataset, rules: Rules) -> Iterator[Note]:
    """The warnings on the product that an action has given a grade, chances or a review."""
    if (product := after.publications.get(key)) is None:
        yield Note.coded("", "graded_outside", id=key)
    elif code := _overruling(product, after.office, _RANKS[action]):
        yield Note.coded("", code, id=key, awarded=product.awarded)
    elif action == "grade":
        yield from on_scores([product], rules)


def _overruling(product: Publication, office: Office, rank: int) -> str | None:
    """The code for the first of the `rank` strongest kinds of grade that the product has."""
    has = {
        "award_stands_over": product.awarded,
        "grade_stands_over": any(it.publication_id == product.id for it in office.grades),
        "chances_stand_over": any(it.publication_id == product.id for it in office.chances),
    }
    return next(filter(has.get, list(has)[:rank]), None)


def _on_assumptions(entry: LogEntry, after: Dataset, rules: Rules) -> Iterator[Note]:
    """Warn of a hit rate that stated rows stand over, and of assumptions with no guess to weigh."""
    rows, scale = after.office.assumptions, Scale(rules)
    guesses = {it.guess for it in rows if it.guess} - {NOT_YET_GRADED}
    if guesses and "hit_rate" in detail_of(entry)["values"]:
        names = [name for name in scale.names[::-1] if name in guesses]
        yield Note.coded("", "rows_stand_over", guesses=names)
    if rows and not any(map(is_guess, after.publications.values())):
        yield Note.coded("", "nothing_is_guessed")
