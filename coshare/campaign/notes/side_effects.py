"""Warnings of what an editor may not expect from a verdict, a correction, an import or an undo."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING

from coshare.assessment.logins import as_login, by_login
from coshare.assessment.profile import profile_of
from coshare.campaign.core.wording import as_typed
from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.office import Decision
from coshare.ingest.basis import MatchKey, match_key
from coshare.ingest.combining import is_given
from coshare.ingest.folding import fold
from coshare.ingest.matching.duplicates import bare_doi
from coshare.ingest.merging.members import on_externals
from coshare.ingest.merging.plausibility import on_scores, on_years
from coshare.ingest.merging.same_person import namesakes
from coshare.ingest.merging.staff import on_author_ids, on_logins
from coshare.ingest.problems import Note
from coshare.ingest.wording import named

if TYPE_CHECKING:
    from coshare.assessment.approved import Approved
    from coshare.assessment.game import Assessment

_STOPPED = {"pin": "pins_stopped", "move": "moves_stopped"}


def on_side_effects(before: Dataset, after: Dataset) -> Iterator[Note]:
    """Warn of pins that stop holding, products left with no author, and newcomers with none."""
    yield from on_pins(before, after)
    yield from on_externals(before, after, {})
    before, after = before.staff_only(), after.staff_only()
    lost = {key for _, key in before.authorships - after.authorships} & after.publications.keys()
    if ids := sorted(lost.difference(key for _, key in after.authorships)):
        yield Note.coded("", "last_author_gone", count=len(ids), ids=ids)
    new = after.researchers.keys() - before.researchers.keys()
    new -= {match.candidate for match in after.office.matches}
    if ids := sorted(new.difference(key for key, _ in after.authorships)):
        yield Note.coded("", "newcomers", count=len(ids), ids=ids)


def on_pins(before: Dataset, after: Dataset) -> Iterator[Note]:
    """Warn of the approved rows, pins and moves that held before a change, and do not after it.

    That takes a graph's filing problem, which is slow to build. The earlier graph's is built only
    if something fails to hold in the later one.
    """
    old_rules, rules = (profile_of(it.office).rules for it in (before, after))
    standing = before.office.decisions & after.office.decisions if old_rules else ()
    stopped = {it for it in standing if it.decision in _STOPPED}
    if not (rules and (stopped or after.office.approvals)):
        return
    from coshare.assessment.game import Assessment  # late, as it loads the solver

    old, new = cache(partial(Assessment, before, old_rules or rules)), Assessment(after, rules)
    if after.office.approvals and (new.approved.lapsed or new.approved.void):
        yield from _on_approvals(old().approved, new.approved)
    if stopped and (stopped := stopped - _in_force(new)):
        stopped &= _in_force(old())
    for kind, code in _STOPPED.items():
        if ids := sorted({it.publication_id for it in stopped if it.decision == kind}):
            yield Note.coded("", code, count=len(ids), ids=ids)


def on_changed_logins(before: Dataset, changes: Changes, after: Dataset) -> Iterator[Note]:
    """Warn of logins that are gone or changed, and of those that take a role to somebody else."""
    old = {it.id: before.researchers[it.id].login for it in changes.researchers.changed}
    pairs = ((it.id, old[it.id], it.login) for it in changes.researchers.changed)
    changed = {key: now for key, was, now in pairs if was and as_login(was) != as_login(now or "")}
    for code, is_gone in (("logins_lost", True), ("logins_changed", False)):
        if ids := sorted(key for key, login in changed.items() if (not login) == is_gone):
            yield Note.coded("", code, count=len(ids), ids=ids)
    yield from _on_handed_logins(before, changes, after)


def _on_handed_logins(before: Dataset, changes: Changes, after: Dataset) -> Iterator[Note]:
    """Warn of a login that passes to somebody else, and takes a granted role along."""
    granted = {it.login for it in after.office.grants if it.role != "researcher"}
    new = by_login((*changes.researchers.added, *changes.researchers.changed))
    old = by_login(before.researchers.values()) if granted & new.keys() else {}
    if logins := sorted(it for it in granted & new.keys() if old.get(it, new[it]) != new[it]):
        yield Note.coded("", "roles_handed_on", logins=logins)


def on_namesakes(before: Dataset, after: Dataset, asked: Collection[MatchKey]) -> Iterator[Note]:
    """Name the people whose matches were rejected or reopened by a verdict on somebody else."""
    was = {match_key(it): it.status for it in before.office.matches if it.kind == "author"}
    for status, code in (("rejected", "namesakes_rejected"), ("proposed", "namesakes_reopened")):
        ids = {
            it.candidate
            for it in after.office.matches
            if it.status == status != was.get(match_key(it), status) and match_key(it) not in asked
        }
        if people := [after.researchers[key] for key in ids & after.researchers.keys()]:
            yield Note.coded("", code, count=len(people), people=sorted(map(named, people)))


def on_corrected(before: Dataset, changes: Changes, after: Dataset) -> Iterator[Note]:
    """Warn of what is implausible in the records that have changed, as an import would."""
    people, products = (
        (*table.added, *table.changed) for table in (changes.researchers, changes.publications)
    )
    yield from _on_people(before, people, after)
    for product in changes.publications.added:
        if twins := same_products(product, after):
            yield Note.coded("", "has_twins", ids=[it.id for it in twins])
    yield from on_author_ids(after.researchers, {person.id for person in people})
    yield from on_logins(after.researchers, {person.id for person in people})
    yield from _on_handed_logins(before, changes, after)
    if rules := profile_of(after.office).rules:
        yield from on_scores(products, rules)
        yield from on_years(before, changes, rules)


def same_products(product: Publication, graph: Dataset) -> list[Publication]:
    """The other products that share a product's title, and its year or its DOI."""
    title, doi = fold(product.title or ""), bare_doi(product.doi or "")
    return [
        it
        for it in (graph.publications.values() if title else ())
        if it.year == product.year or (doi and doi == bare_doi(it.doi or ""))
        if it.id != product.id and fold(it.title or "") == title
    ]


def on_merged_grades(before: Dataset, changes: Changes) -> Iterator[Note]:
    """Warn of each product whose given grade has changed because records were merged or parted."""
    for new in changes.publications.changed:
        old = before.publications[new.id]
        if is_given(old) and new.score != old.score:
            was, now = map(_grade_of, (old, new))
            yield Note.coded("", "regraded_by_verdict", id=new.id, was=was, now=now)


def _grade_of(product: Publication) -> str:
    """A product's grade as a warning shows it: its class or mark, or else its score."""
    mark = product.merit_class if product.grade_source in (None, "grade") else None
    return product.awarded or mark or as_typed(round(product.score, 2))


def _on_people(before: Dataset, people: Iterable[Researcher], after: Dataset) -> Iterator[Note]:
    """Warn of a new name that somebody else bears, and of a department that nobody had."""
    departments = {it.department for it in before.researchers.values()}
    for person in people:
        old = before.researchers.get(person.id)
        others = namesakes(person, after.researchers.values())
        if others and not (old and old.name == person.name):
            yield Note.coded("", "has_namesakes", people=sorted(map(named, others)))
        if departments - {None} and person.department not in (None, *departments):
            yield Note.coded("", "new_department", name=person.department)


def _on_approvals(old: "Approved", new: "Approved") -> Iterator[Note]:
    """Warn of the approved rows that have lapsed, and of approved departments that have gone."""
    for name, rows in new.lapsed.items():
        if ids := sorted({row[0] for row in rows} - {row[0] for row in old.lapsed.get(name, ())}):
            yield Note.coded("", "approval_lapsed", department=name, ids=ids)
    for name in new.void:
        if name not in old.void:
            yield Note.coded("", "approval_void", department=name)


def _in_force(assessment: "Assessment") -> set[Decision]:
    """The decisions whose records are present, and that no conflict suspends."""
    # Imported late, as they load the solver.
    from coshare.assessment.selection.conflicts import find_conflicts
    from coshare.assessment.selection.decisions import present_decisions

    suspended = (conflict.decisions[0] for conflict in find_conflicts(assessment, lambda _: True))
    return set(present_decisions(assessment)).difference(suspended)
