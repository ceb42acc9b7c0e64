"""Apply the list that a department has chosen to file, and remove the list of what was filed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.department import DepartmentChoice, check_choice
from coshare.campaign.approvals import department_in
from coshare.campaign.core.edit import Edit, Effect, commit
from coshare.campaign.core.history import History
from coshare.campaign.core.log import Action, Editor, decisions_of, tables_of
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.errors import InputError
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.derivation.following import unmoved


def appraise_choice(
    selection: Choice, department: str, rows: Sequence[Filed], note: str | None = None
) -> DepartmentChoice:
    """What a department's list would do in place of its earlier decisions. It stores nothing."""
    earlier = own_decisions(selection, department)
    return check_choice(selection, department, rows, earlier=earlier, note=note)


def own_decisions(selection: Choice, department: str) -> frozenset[Decision]:
    """The standing decisions that a department has made, by a list or by its director's changes.

    Each goes with its authorship, through a transfer or a change of the department's name.
    """
    office, made_by = selection.dataset.office, dict[Decision, str | None]()
    unplaced = set(map(unmoved, office.decisions))
    for entry in History(office).standing_after(0) if unplaced else ():
        if "decisions" in tables_of(entry) and (made := unplaced & decisions_of(entry)):
            is_departments = entry.action == "choice" or entry.action.startswith("department_")
            made_by |= dict.fromkeys(made, department_in(entry) if is_departments else None)
            if not (unplaced := unplaced - made):
                break

    def owner(decision: Decision) -> str | None:
        name, author = made_by.get(unmoved(decision)), decision.researcher_id or ""
        if name is None or author not in selection.assessment.agent:
            return name
        return selection.assessment.placement.department(decision.publication_id, author)

    return frozenset(it for it in office.decisions if owner(it) == department)


def apply_choice(
    store: Store,
    rules: Rules,
    editor: Editor,
    department: str,
    rows: Sequence[Filed],
    *,
    current: Choice | None = None,
) -> Outcome:
    """Make a department file these rows, in one entry of the log. A list with faults is refused.

    Each row is pinned, and each product that the list withdraws is excluded for the department's
    authors. That takes the place of its earlier decisions, and of nobody else's.
    """

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        choice = appraise_choice(before, department, rows, editor.reason)
        choice.refuse_faults()
        if choice.stands:
            raise InputError.coded("campaign.choice_stands")
        edit.set_tables(replace(edit.graph.office, decisions=choice.after.dataset.office.decisions))
        return choice.after.submissions

    action = Action("choice", detail={"department": [department]})
    return commit_solved(store, rules, editor, action, plan, current)


def remove_filed(store: Store, editor: Editor) -> Effect:
    """Delete the `filed` table, so that the official scores are the selection's again."""

    def action(edit: Edit) -> Effect:
        before = edit.graph
        if not before.office.filed:
            raise InputError.coded("campaign.nothing_filed")
        edit.set_tables(replace(before.office, filed=frozenset()))
        return Effect(edit.changes_since(before), (), edit.log(editor, Action("unfile")))

    return commit(store, action)
