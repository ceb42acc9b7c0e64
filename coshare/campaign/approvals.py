"""A director approves what their department files, and only the office reopens it.

An approval fixes products, names and weights, but no score. `assessment.approved` makes every later
selection obey it.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.department import department_of
from coshare.campaign.core.access import Need
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import Action, Editor, detail_of
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.errors import InputError
from coshare.graph_store.answers import Approval
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import SelectedProduct


def approve(
    store: Store,
    rules: Rules,
    editor: Editor,
    department: str,
    stamp: str | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Fix a department's selection as it stands.

    `stamp` is the `stamp_of` what the director saw. If the selection has moved since, nothing is
    approved.
    """
    detail: dict[str, object] = {}

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        name, office = department_of(before.assessment, (), department), edit.graph.office
        refuse_approved(office, name)
        if not edit.graph.authorships:
            raise InputError.coded("approvals.too_early")
        if stamp not in (None, stamp_of(before, name)):
            raise InputError.coded("approvals.changed_since")
        approval = _approval_of(before, name)
        detail.update(department=[name], count=len(approval.rows))
        edit.set_tables(replace(office, approvals=office.approvals | {approval}))
        return before.submissions

    action = Action("approve", detail=detail, need=Need("director", department))
    return commit_solved(store, rules, editor, action, plan, current)


def reopen(
    store: Store, rules: Rules, editor: Editor, department: str, *, current: Choice | None = None
) -> Outcome:
    """End an approval, also that of a department which has gone. The selection may then move."""
    detail: dict[str, object] = {}

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        office, name = edit.graph.office, department
        if not is_approved(office, name):
            name = department_of(before.assessment, (), department)
        if not is_approved(office, name):
            raise InputError.coded("approvals.not_approved", department=name)
        detail["department"] = [name]
        others = frozenset(it for it in office.approvals if it.department != name)
        edit.set_tables(replace(office, approvals=others))
        return before.submissions

    return commit_solved(store, rules, editor, Action("reopen", detail=detail), plan, current)


def department_in(entry: LogEntry) -> str:
    """The department that an entry of the log is about, such as one that approved it."""
    return str(detail_of(entry)["department"][0])


def is_approved(office: Office, department: str) -> bool:
    return any(approval.department == department for approval in office.approvals)


def refuse_approved(office: Office, department: str) -> None:
    if is_approved(office, department):
        raise InputError.coded("approvals.stands", department=department)


def stamp_of(selection: Choice, department: str) -> str:
    """A digest of what a department files, by which somebody approves just what they have seen."""
    return hashlib.sha256(_approval_of(selection, department).submissions.encode()).hexdigest()[:16]


def _approval_of(selection: Choice, department: str) -> Approval:
    rows = selection.filed_by(department)
    return Approval.of(
        department, ((it.publication_id, it.researcher_id, it.weight) for it in rows)
    )
