"""Warn of the delivered grades that something stronger stands over, and of those still to come.

The order is: an award, the office's grade, stated chances, reviews, and last a delivered score.
"""

from collections.abc import Collection, Iterator

from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale, means_ungraded
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.ingest.basis import Basis, absorbed_ids
from coshare.ingest.combining import is_given
from coshare.ingest.problems import Note


def on_outranked(old: Basis, new: Basis, graph: Dataset) -> Iterator[Note]:
    """Name the new reviews, chances and scores that have no effect on their product's score.

    What arrives together with the stronger thing is no surprise, so only what stood before counts.
    """
    was, now = old.delivered.publications, new.delivered.publications
    awarded = {key for key, it in was.items() if it.awarded}
    if not (awarded or new.office.reviews or new.office.chances):
        return
    merged = absorbed_ids(graph.publications)

    def present(ids: Collection[str]) -> set[str]:
        return {merged.get(key, key) for key in ids} & graph.publications.keys()

    awarded = {key for key in present(awarded) if graph.publications[key].awarded}
    own, stated, reviewed = (
        present(_ids(old.office, name) & _ids(new.office, name))
        for name in ("grades", "chances", "reviews")
    )
    rescored = [
        key for key, it in now.items() if key in was and is_given(it) and it.score != was[key].score
    ]
    for code, ids, stronger in (
        ("chances_outranked", _new_ids(old, new, "chances"), awarded | own),
        ("reviews_outranked", _new_ids(old, new, "reviews"), awarded | own | stated),
        ("scores_outranked", rescored, (awarded | stated | reviewed) - own),
    ):
        if outranked := sorted(present(ids) & stronger):
            yield Note.coded("", code, count=len(outranked), ids=outranked)


def on_not_yet_graded(before: Dataset, after: Dataset, arrived: Collection[str]) -> Iterator[Note]:
    """Name the blank scores, newly so or delivered again, that count as not yet given.

    Name too those that count as 0, since the guesses that stood in for them have gone.
    """
    known = {key for key, it in before.publications.items() if it.grade_source == "none"}
    if ids := sorted(
        key
        for key, it in after.publications.items()
        if it.grade_source == "none" and not (it.awarded or means_ungraded(it.merit_class or ""))
        if key in arrived or key not in known
    ):
        yield Note.coded("", "not_yet_graded", count=len(ids), ids=ids)
    guessed = {key for key, it in before.publications.items() if it.chances}
    blank = (it for key in guessed if (it := after.publications.get(key)) and it.unscored)
    if ids := sorted(it.id for it in blank if it.eligible is not False):
        yield Note.coded("", "guesses_gone", count=len(ids), ids=ids)


def on_doubted(before: Dataset, after: Dataset, rules: Rules) -> Iterator[Note]:
    """Say when new assumptions end the taking of single grades as given."""
    old, new = before.office.assumptions, after.office.assumptions
    if before.publications and old != new:
        scale = Scale(rules)
        if Reliability(new, scale).stated and not Reliability(old, scale).stated:
            yield Note.coded("", "grades_doubted")


def _ids(office: Office, table: str) -> set[str]:
    return {row.publication_id for row in getattr(office, table)}


def _new_ids(old: Basis, new: Basis, table: str) -> set[str]:
    return {row.publication_id for row in getattr(new.office, table) - getattr(old.office, table)}
