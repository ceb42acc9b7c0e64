"""What the office can do to a store's selection. The desk, the commands and Python all call these.

Each action is written with its entry in the log, or not at all. It raises `ConflictError` for
decisions that cannot all hold, `StaleEditError` if somebody has changed the same product since
`editor.seen`, and `InputError` for anything else that is wrong. `current` may be the selection
that the caller already has for this store, which saves reading the graph.
"""

import math
from collections.abc import Iterable
from typing import Literal, get_args

from coshare.assessment.log import Editor, publications_of
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.changes import (
    Action,
    Change,
    Outcome,
    commit,
    grade_of,
    up_to_date,
)
from coshare.assessment.selection.choice import Selection
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision, Grade, LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.selection import Submission
from coshare.text import listed, printable, quoted, spelling

__all__ = ["Kind", "Outcome", "can_undo", "decide", "grade", "lift", "swap", "undo"]

Kind = Literal["pin", "exclude", "ineligible", "eligible"]
Row = tuple[str, str]
"""A publication's id and a researcher's."""

MOST_SCORE = 1e6

_OPPOSITE = {"pin": "exclude", "exclude": "pin", "ineligible": "eligible", "eligible": "ineligible"}


def decide(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    decision: Kind,
    researcher_id: str | None = None,
    *,
    current: Selection | None = None,
) -> Outcome:
    """Decide on a product, or on one authorship. It replaces the opposite decision on the same."""
    if decision not in get_args(Kind):
        raise InputError(
            f"{quoted(decision)} is no decision. Choose from {listed(get_args(Kind))}."
        )
    before = up_to_date(store, rules, current)
    _require(before.dataset, publication_id, researcher_id)
    new = Decision(publication_id, decision, researcher_id, _note(editor))

    def plan(office: Office) -> Change:
        if new in office.decisions:
            raise InputError(f"That decision on {quoted(publication_id)} already stands.")
        kinds = decision, _OPPOSITE[decision]
        return Change(frozenset([new]), _matching(office, publication_id, [researcher_id], kinds))

    return commit(store, before, editor, Action(decision, publication_id, researcher_id), plan)


def lift(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    researcher_id: str | None = None,
    decision: Kind | None = None,
    *,
    current: Selection | None = None,
) -> Outcome:
    """Take back decisions, also on records that have gone.

    With `decision`, exactly that one goes. Without, all on the authorship do, or with no
    researcher all on the product and its authorships.
    """

    def plan(office: Office) -> Change:
        names = [researcher_id]
        if decision is None and researcher_id is None:
            names += [one.researcher_id for one in office.decisions]
        lifted = _matching(office, publication_id, names, [decision] if decision else _OPPOSITE)
        if not lifted:
            raise InputError(
                f"There is no such decision on {quoted(publication_id)}. "
                "`coshare decide list` shows those that stand."
            )
        return Change(removed=lifted)

    before = up_to_date(store, rules, current)
    return commit(store, before, editor, Action("lift", publication_id, researcher_id), plan)


def swap(
    store: Store,
    rules: Rules,
    editor: Editor,
    remove: Row,
    add: Row,
    *,
    current: Selection | None = None,
) -> Outcome:
    """Pin one product in place of a filed one, which is excluded.

    The exclusion is no wider than it must be: of one name if the product only changes names, and
    of one department if another files it too.
    """
    if remove == add:
        raise InputError("A swap needs two different products, or two different names.")
    before = up_to_date(store, rules, current)
    _require(before.dataset, *remove)
    _require(before.dataset, *add)
    leaving = tuple(row for row in before.submissions if row[:2] == remove)
    barred, note = _barred(before, remove, add), _note(editor)
    added = {Decision(remove[0], "exclude", name, note) for name in barred}
    added.add(Decision(add[0], "pin", add[1], note))

    def plan(office: Office) -> Change:
        if not leaving:
            raise InputError(
                f"{quoted(remove[0])} is not filed under {quoted(remove[1])}, so there is nothing "
                "to swap. Look at the selection again."
            )
        gone = _matching(office, remove[0], [remove[1], *barred], ["pin", "exclude"])
        gone |= _matching(office, add[0], [add[1]], ["pin", "exclude"])
        gone |= _matching(office, add[0], [None], ["exclude"])
        arriving = (Submission(*add, before.dataset.publications[add[0]].score),)
        return Change(frozenset(added - gone), gone - added, filed=arriving, withdrawn=leaving)

    return commit(store, before, editor, Action("swap", *add, others=(remove[0],)), plan)


def grade(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    score: str | float | None,
    *,
    current: Selection | None = None,
) -> Outcome:
    """Give a product a class or a number, which stands over deliveries. None takes it back."""
    before = up_to_date(store, rules, current)
    new = None if score is None else _grade(publication_id, score, rules)
    if new:
        _require(before.dataset, publication_id, None)

    def plan(office: Office) -> Change:
        old = grade_of(office, publication_id)
        if old == new:
            state = "already has that grade" if new else "has no grade of the office's own"
            raise InputError(f"{quoted(publication_id)} {state}.")
        return Change(old_grade=old, new_grade=new)

    return commit(store, before, editor, Action("grade", publication_id), plan)


def undo(
    store: Store, rules: Rules, editor: Editor, number: int, *, current: Selection | None = None
) -> Outcome:
    """Reverse an entry of the log. Where it is a tie, the selection returns to what it was."""
    log = store.snapshot(OFFICE_ONLY).office.log
    entry = next((entry for entry in log if entry.number == number), None)
    if entry is None:
        raise InputError(f"The log has no entry {number}. `coshare log` lists them.")
    change = Change.of(entry)
    if change is None or entry.publication_id is None:
        raise InputError(f"Entry {number} ({entry.action}) is not a decision or a grade to undo.")

    def plan(office: Office) -> Change:
        if not can_undo(entry, office):
            raise InputError(
                f"Entry {number} has been undone or changed since. Undo the later entries first, "
                "or decide anew."
            )
        return change.reversed()

    others = tuple(sorted(publications_of(entry) - {entry.publication_id}))
    action = Action("undo", entry.publication_id, entry.researcher_id, others, number)
    return commit(store, up_to_date(store, rules, current), editor, action, plan)


def can_undo(entry: LogEntry, office: Office) -> bool:
    """Whether the entry is a decision or a grade, and still stands as it was made."""
    change = Change.of(entry)
    undone = any(later.undoes == entry.number for later in office.log)
    return change is not None and not undone and change.is_in_force(office)


def _require(dataset: Dataset, publication_id: str, researcher_id: str | None) -> None:
    if publication_id not in dataset.publications:
        raise InputError(
            f"There is no publication {quoted(publication_id)}. "
            "Its id is in selection.csv or left_out.csv."
        )
    if researcher_id is not None and (researcher_id, publication_id) not in dataset.authorships:
        authors = sorted(name for name, key in dataset.authorships if key == publication_id)
        raise InputError(
            f"{quoted(researcher_id)} is not an author of {quoted(publication_id)}. "
            + (f"Name one of {listed(authors)}." if authors else "Nobody on the staff is.")
        )


def _matching(
    office: Office, publication_id: str, names: Iterable[str | None], kinds: Iterable[str]
) -> frozenset[Decision]:
    wanted = {(publication_id, name, kind) for name in names for kind in kinds}
    return frozenset(
        one
        for one in office.decisions
        if (one.publication_id, one.researcher_id, one.decision) in wanted
    )


def _barred(selection: Selection, remove: Row, add: Row) -> list[str | None]:
    """Whom a swap keeps from filing the product that it removes. None stands for everybody."""
    key, holder = remove
    if key == add[0]:
        return [holder]
    others = {row[1] for row in selection.submissions if row.publication_id == key} - {holder}
    if not others:
        return [None]
    people = selection.dataset.researchers
    authors = sorted(name for name, product in selection.dataset.authorships if product == key)
    home = people[holder].department
    return [name for name in authors if people[name].department == home and name not in others]


def _grade(publication_id: str, score: str | float, rules: Rules) -> Grade:
    if isinstance(score, str):
        for name, points in rules.classes.items():
            if spelling(name) == spelling(score):
                return Grade(publication_id, float(points), name)
    try:
        number = float(score.replace(",", ".") if isinstance(score, str) else score)
    except ValueError:
        number = math.nan
    if not 0 <= number <= MOST_SCORE:
        classes = f", or one of {listed(list(rules.classes), most=12)}" if rules.classes else ""
        raise InputError(f"{quoted(score)} is no grade. Give a number of 0 or more{classes}.")
    return Grade(publication_id, number + 0.0)


def _note(editor: Editor) -> str | None:
    return printable(editor.note or "").strip() or None
