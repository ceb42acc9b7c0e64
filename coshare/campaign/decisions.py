"""The office's decisions on what to file: pins, exclusions, moves and marks of eligibility.

A decision replaces its opposite on the same product, or on the same authorship. Any other
contradiction is a `ConflictError`, such as a pin under one name on a product that is excluded for
all, or a pin on an ineligible one.

Each action selects anew by `commit_solved`, which explains `rules`, `current` and the other errors.
`decided` and `lifted` make the same changes to a dataset that is in no store.
"""

from collections.abc import Collection, Iterable
from typing import Literal, get_args

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.campaign.core.checks import require_present, staff_authors
from coshare.campaign.core.edit import Edit, dropped, record
from coshare.campaign.core.log import Action, Editor
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision, LogEntry
from coshare.graph_store.protocol import Scope, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.derivation.following import with_followed
from coshare.text import spelled_as_known

Ruling = Literal["pin", "exclude", "ineligible", "eligible"]
Filing = tuple[str, str]
"""A publication's id and a researcher's."""


def decide(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    decision: Ruling,
    researcher_id: str | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Decide on a product, or on one authorship. It replaces the opposite decision on the same."""
    new = Decision(publication_id, decision, researcher_id, editor.reason)

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        if new in edit.graph.office.decisions:
            raise InputError.coded("campaign.decision_stands", id=publication_id)
        edit.set_tables(decided(edit.graph, new).office)
        return before.submissions

    action = Action(decision, publication_id, researcher_id)
    return commit_solved(store, rules, editor, action, plan, current)


def move(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    department: str,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Let only this department file a product, whichever its authors belong to."""
    detail: dict[str, list[str]] = {}

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        new = as_move(edit.graph, publication_id, department, editor.reason)
        if new in edit.graph.office.decisions:
            raise InputError.coded("campaign.decision_stands", id=publication_id)
        detail["department"] = [str(new.department)]
        edit.set_tables(with_followed(edit.graph, "decisions", [new]).office)
        return before.submissions

    action = Action("move", publication_id, None, detail)
    return commit_solved(store, rules, editor, action, plan, current)


def lift(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    researcher_id: str | None = None,
    decision: Ruling | Literal["move"] | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Take back decisions on a product. `lifted` says which."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        edit.set_tables(lifted(edit.graph, publication_id, researcher_id, decision).office)
        return before.submissions

    action = Action("lift", publication_id, researcher_id)
    return commit_solved(store, rules, editor, action, plan, current)


def swap(
    store: Store,
    rules: Rules,
    editor: Editor,
    remove: Filing,
    add: Filing,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Pin one product in place of a filed one, which is excluded.

    The exclusion is no wider than it must be: of one name if the product only changes names, and
    of one department if another files it too.
    """
    if remove == add:
        raise InputError.coded("campaign.swap_of_same")

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        graph = edit.graph
        require_present(graph, *remove)
        require_present(graph, *add)
        staying = [row for row in before.submissions if row[:2] != remove]
        if len(staying) == len(before.submissions):
            raise InputError.coded("campaign.not_filed", id=remove[0], researcher=remove[1])
        overruled = {(*remove, "pin"), (*remove, "exclude"), (add[0], None, "exclude")}
        graph = dropped(graph, "decisions", lambda it: _key(it) in overruled)
        new = [
            Decision(remove[0], "exclude", it, editor.reason) for it in _barred(before, remove, add)
        ]
        new.append(Decision(add[0], "pin", add[1], editor.reason))
        edit.set_tables(with_followed(graph, "decisions", new).office)
        return *staying, SelectedProduct(*add, graph.publications[add[0]].score)

    action = Action("swap", *add, {"publications": [remove[0]]})
    return commit_solved(store, rules, editor, action, plan, current)


def keep_to_window(
    store: Store, rules: Rules, editor: Editor, *, current: Choice | None = None
) -> Outcome:
    """Mark as ineligible each product outside the rules' years, in one entry of the log."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        ids = _outside_window(edit.graph, rules)
        if not ids:
            raise InputError.coded("campaign.all_within_window")
        marks = [Decision(key, "ineligible", None, editor.reason) for key in ids]
        edit.set_tables(with_followed(edit.graph, "decisions", marks).office)
        return before.submissions

    action = Action("window", detail={"years": "–".join(map(str, rules.years or ()))})
    return commit_solved(store, rules, editor, action, plan, current)


def annotate(store: Store, editor: Editor, publication_id: str) -> LogEntry:
    """Put the editor's note into a product's history, and change nothing."""
    if not editor.reason:
        raise InputError.coded("campaign.note_needed")
    require_present(store.snapshot(Scope((), [publication_id], whole_log=False)), publication_id)
    return record(store, editor, Action("note", publication_id))


def _outside_window(dataset: Dataset, rules: Rules) -> list[str]:
    """The products outside the rules' years, less those whose eligibility is settled otherwise."""
    marks = (it for it in dataset.office.decisions if it.decision in ("eligible", "ineligible"))
    settled = {it.publication_id for it in marks if it.researcher_id is None}
    return sorted(
        key
        for key, it in dataset.publications.items()
        if rules.is_outside_window(it.year) and it.eligible is not False and key not in settled
    )


def decided(dataset: Dataset, new: Decision) -> Dataset:
    """The dataset with this decision, in place of the opposite one on the same thing."""
    if new.decision not in get_args(Ruling):
        raise InputError.coded("campaign.no_ruling", given=new.decision, known=get_args(Ruling))
    require_present(dataset, new.publication_id, new.researcher_id)
    return with_followed(dataset, "decisions", [new])


def lifted(
    dataset: Dataset,
    publication_id: str,
    researcher_id: str | None = None,
    decision: Ruling | Literal["move"] | None = None,
) -> Dataset:
    """The dataset without some decisions, which may be on records that have gone.

    With `decision`, exactly that one goes. Without, all on the authorship do, or with no
    researcher all on the product and its authorships.
    """
    moved = (it.publication_id for it in dataset.office.decisions if it.made_on == publication_id)
    wanted = (next(moved, publication_id), researcher_id, decision)
    length = 3 if decision else 2 if researcher_id else 1
    after = dropped(dataset, "decisions", lambda it: _key(it)[:length] == wanted[:length])
    if after is dataset:
        raise InputError.coded("campaign.no_such_decision", id=publication_id)
    return after


def as_move(dataset: Dataset, publication_id: str, department: str, note: str | None) -> Decision:
    """The decision that moves a product to a department, whose name may be in any spelling.

    That the rules allow it, and that the department exists, is for `refuse_new_conflicts` to say.
    """
    require_present(dataset, publication_id)
    if not department.strip():
        raise InputError.coded("campaign.move_where", id=publication_id)
    name = spelled_as_known(department, (it.department for it in dataset.researchers.values()))
    return Decision(publication_id, "move", note=note, department=name)


def _key(one: Decision) -> tuple[str, str | None, str]:
    return one.publication_id, one.researcher_id, one.decision


def _barred(selection: Choice, remove: Filing, add: Filing) -> Collection[str | None]:
    """Whom a swap keeps from filing the product that it removes. None stands for everybody."""
    key, holder = remove
    if key == add[0]:
        return [holder]
    others = {row[1] for row in selection.submissions if row.publication_id == key} - {holder}
    if not others:
        return [None]
    department = selection.assessment.placement.department
    authors = (name for name in staff_authors(selection.dataset, key) if name not in others)
    return [name for name in authors if department(key, name) == department(key, holder)]
