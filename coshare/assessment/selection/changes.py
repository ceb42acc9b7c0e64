"""One change by the office: applied, checked, logged and selected anew, all or nothing."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import astuple, dataclass, replace
from typing import Any, Self

from coshare.assessment.eligibility import decision_order
from coshare.assessment.log import Editor, detail_of, entries, logged, refuse_stale
from coshare.assessment.profile import adopt_rules, under_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Selection, select, standing_selection
from coshare.assessment.selection.conflicts import refuse_new_conflicts
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.office import Decision, Grade, LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Scope, Store
from coshare.graph_store.selection import Submission
from coshare.text import quoted

_MOST_ROWS_LOGGED = 50
_GRADED_FIELDS = "score", "merit_class", "score_estimated", "score_missing"
"""What a grade overwrites. The log keeps their delivered values, in this order."""


@dataclass(frozen=True)
class Change:
    """What an action does to the office's tables. The log keeps it, so it can be reversed."""

    added: frozenset[Decision] = frozenset()
    removed: frozenset[Decision] = frozenset()
    old_grade: Grade | None = None
    new_grade: Grade | None = None
    filed: tuple[Submission, ...] = ()
    withdrawn: tuple[Submission, ...] = ()
    """How the selection moves, or should where that is a tie. An undo moves it back."""

    def reversed(self) -> Self:
        return type(self)(
            self.removed, self.added, self.new_grade, self.old_grade, self.withdrawn, self.filed
        )

    def is_in_force(self, office: Office) -> bool:
        """Whether the office's tables are still as this change left them."""
        grade = self.old_grade or self.new_grade
        graded = grade is None or grade_of(office, grade.publication_id) == self.new_grade
        return graded and self.added <= office.decisions and not self.removed & office.decisions

    def record(self) -> dict[str, Any]:
        grade = self.new_grade
        return {
            "added": [astuple(one) for one in sorted(self.added, key=decision_order)],
            "removed": [astuple(one) for one in sorted(self.removed, key=decision_order)],
            "grades": [one and astuple(one) for one in (self.old_grade, grade)],
            "grade": grade and (grade.merit_class or grade.score),
            "filed": self.filed[:_MOST_ROWS_LOGGED],
            "withdrawn": self.withdrawn[:_MOST_ROWS_LOGGED],
        }

    @classmethod
    def of(cls, entry: LogEntry) -> Self | None:
        """None for an entry of another kind, such as an import."""
        record = detail_of(entry)
        if "grades" not in record:
            return None
        old_grade, new_grade = (row and Grade(*row) for row in record["grades"])
        return cls(
            frozenset(Decision(*row) for row in record["added"]),
            frozenset(Decision(*row) for row in record["removed"]),
            old_grade,
            new_grade,
            tuple(Submission(*row) for row in record["filed"]),
            tuple(Submission(*row) for row in record["withdrawn"]),
        )


@dataclass(frozen=True)
class Action:
    """How the log names a change, and the products that it touches."""

    name: str
    publication_id: str
    researcher_id: str | None = None
    others: tuple[str, ...] = ()
    undoes: int | None = None


@dataclass(frozen=True)
class Outcome:
    entry: LogEntry
    before: Selection
    after: Selection

    @property
    def cost(self) -> float:
        """The points that the selection has lost. Below 0 for a gain."""
        return _cost(self.before, self.after)

    @property
    def added(self) -> tuple[Submission, ...]:
        return _missing_from(self.before.submissions, self.after.submissions)

    @property
    def removed(self) -> tuple[Submission, ...]:
        return _missing_from(self.after.submissions, self.before.submissions)


def grade_of(office: Office, publication_id: str) -> Grade | None:
    return next((one for one in office.grades if one.publication_id == publication_id), None)


def up_to_date(store: Store, rules: Rules, known: Selection | None) -> Selection:
    """The store's selection. One that the caller has is used if the office has not moved since."""
    if known and known.rules == rules:
        office, now = known.dataset.office, store.snapshot(OFFICE_ONLY).office
        if (office.for_run(), office.grades) == (now.for_run(), now.grades):
            return known
    adopt_rules(store, rules)
    return standing_selection(store, rules, keep=False)


def commit(
    store: Store,
    before: Selection,
    editor: Editor,
    action: Action,
    plan: Callable[[Office], Change],
) -> Outcome:
    """Make the change that `plan` proposes for the office's tables as they are at that moment.

    Only those tables and the action's products are read again, so the rest of the graph is that
    of `before`. Should a delivery land in between and make a pin impossible, it is suspended.
    """
    touched, outcomes = (action.publication_id, *action.others), []

    def edit(part: Dataset) -> Dataset:
        refuse_stale(part.office, editor, touched)
        change = plan(part.office)
        old = _refreshed(before.dataset, part)
        new = under_rules(_changed(old, change), before.rules)
        refuse_new_conflicts(old, new, before.rules)
        start = (*_missing_from(change.withdrawn, before.submissions), *change.filed)
        after = select(new, before.rules, start)
        filed = _missing_from(before.submissions, after.submissions)
        withdrawn = _missing_from(after.submissions, before.submissions)
        detail = replace(change, filed=filed, withdrawn=withdrawn).record() | {
            "publications": list(action.others),
            "cost": _cost(before, after),
        }
        if change.new_grade and not change.old_grade and action.publication_id in old.publications:
            item = old.publications[action.publication_id]
            detail["delivered"] = [getattr(item, name) for name in _GRADED_FIELDS]
        new = logged(
            new,
            editor,
            action.name,
            publication_id=action.publication_id,
            researcher_id=action.researcher_id,
            detail=detail,
            undoes=action.undoes,
        )
        outcomes.append(Outcome(entries(new.office)[0], before, after.with_log(new.office.log)))
        products = {key: new.publications[key] for key in part.publications}
        return replace(part, publications=products, office=new.office)

    store.update(edit, Scope((), touched))
    store.keep_selection(outcomes[-1].after.submissions)
    return outcomes[-1]


def _cost(before: Selection, after: Selection) -> float:
    return round(before.submitted_total - after.submitted_total, 9)


def _refreshed(whole: Dataset, part: Dataset) -> Dataset:
    """`whole`, with the publications and the office's tables of a part that was read later."""
    publications = {**whole.publications, **part.publications}
    return replace(whole, publications=publications, office=part.office)


def _changed(dataset: Dataset, change: Change) -> Dataset:
    office, publications = dataset.office, dataset.publications
    old, new = change.old_grade, change.new_grade
    if old and not new and (item := publications.get(old.publication_id)):
        publications = {**publications, item.id: _as_delivered(item, office)}
    office = replace(
        office,
        decisions=office.decisions - change.removed | change.added,
        grades=frozenset(one for one in (*office.grades, new) if one and one != old),
    )
    return replace(dataset, publications=publications, office=office)


def _as_delivered(item: Publication, office: Office) -> Publication:
    """The store holds the office's grade in place of the delivered score, and the log that one."""
    for entry in entries(office):
        if entry.publication_id == item.id and "delivered" in (detail := detail_of(entry)):
            return replace(item, **dict(zip(_GRADED_FIELDS, detail["delivered"], strict=False)))
    raise InputError(
        f"The log does not hold the score that {quoted(item.id)} was delivered with. "
        "Give it that score as its grade."
    )


def _missing_from(
    rows: Collection[Submission], others: Iterable[Submission]
) -> tuple[Submission, ...]:
    """The others that are not among the rows. A new score alone makes no difference."""
    known = {(row.publication_id, row.researcher_id, row.weight) for row in rows}
    return tuple(
        row for row in others if (row.publication_id, row.researcher_id, row.weight) not in known
    )
