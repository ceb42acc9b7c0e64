"""A director's changes to their own department's selection.

A change becomes pins and exclusions on that department's authorships. It may take the place of the
department's earlier ones, and never of the office's. No refusal tells of another department.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice, select
from coshare.assessment.selection.comparison import Comparison
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.campaign.approvals import refuse_approved
from coshare.campaign.choices import own_decisions
from coshare.campaign.core.access import Need
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import Action, Editor
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.campaign.decisions import Filing
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.derivation.following import with_followed
from coshare.ingest.topics import topic


class DirectorChange(NamedTuple):
    """One step that a director takes. What it leaves open is settled at the least cost."""

    add: Filing | None = None
    """A product to file, with the author to file it under."""
    withdraw: str | None = None
    """A product that the department is not to file under any name."""
    restore: str | None = None
    """A product on which the department takes back all that it has decided."""

    @property
    def products(self) -> list[str]:
        keys = self.add and self.add[0], self.withdraw, self.restore
        return [key for key in keys if key]

    @property
    def kind(self) -> str:
        """The name of the change in the log."""
        if self.add:
            return "department_swap" if self.withdraw else "department_pin"
        return "department_exclude" if self.withdraw else "department_lift"


def appraise_change(selection: Choice, department: str, change: DirectorChange) -> Comparison:
    """The selections before and after a director's change. It stores nothing."""
    dataset = _with_change(selection, selection.dataset, department, change, None)
    return Comparison(selection, select(dataset, selection.rules, selection.submissions))


def apply_change(
    store: Store,
    rules: Rules,
    editor: Editor,
    department: str,
    change: DirectorChange,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Make a director's change to their department's selection, in one entry of the log."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        edit.set_tables(_with_change(before, edit.graph, department, change, editor.reason).office)
        return before.submissions

    first, *others = change.products or [""]
    detail = {"department": [department], "publications": others}
    need = Need("director", department)
    action = Action(change.kind, first, change.add and change.add[1], detail, need=need)
    return commit_solved(store, rules, editor, action, plan, current)


def own_cost(
    selection: Choice, department: str, own: Collection[Decision] | None = None
) -> Comparison:
    """The selections without a department's own decisions and with them.

    Its approval is left aside, as under that they would seem to cost nothing. A caller who has its
    `own_decisions` may pass them, which saves reading the log.
    """
    office = selection.dataset.office
    own = own_decisions(selection, department) if own is None else own
    if not own:
        return Comparison(selection, selection)
    others = frozenset(it for it in office.approvals if it.department != department)

    def under(decisions: frozenset[Decision]) -> Choice:
        tables = replace(office, decisions=decisions, approvals=others)
        dataset = replace(selection.dataset, office=tables)
        return select(dataset, selection.rules, selection.submissions)

    with_them = selection if others == office.approvals else under(office.decisions)
    return Comparison(under(office.decisions.difference(own)), with_them)


def _with_change(
    selection: Choice, dataset: Dataset, department: str, change: DirectorChange, note: str | None
) -> Dataset:
    """The dataset with a change's decisions, in place of the department's on those products."""
    office, products = dataset.office, change.products
    refuse_approved(office, department)
    if not products or len(set(products)) < len(products):
        raise InputError.coded("directing.no_change")
    own = {it for it in own_decisions(selection, department) if it.publication_id in products}
    if change.restore and all(it.publication_id != change.restore for it in own):
        raise InputError.coded("directing.no_change")
    others = {topic(it): it.decision for it in office.decisions - own}
    wanted = _decisions(selection, department, change, note)
    if any(others.get(topic(it), it.decision) != it.decision for it in wanted):
        raise InputError.coded("directing.held_elsewhere")
    new = {it for it in wanted if topic(it) not in others}
    if {(topic(it), it.decision) for it in new} == {(topic(it), it.decision) for it in own}:
        raise InputError.coded("directing.no_change")
    cleared = replace(dataset, office=replace(office, decisions=office.decisions - own))
    after = with_followed(cleared, "decisions", new)
    try:
        refuse_new_conflicts(dataset, after, selection.rules)
    except ConflictError as error:
        code = error.conflicts[0].code
        is_own = code in ("person_limit", "department_limit", "ineligible")
        raise InputError.coded(f"directing.{code if is_own else 'held_elsewhere'}") from None
    return after


def _decisions(
    selection: Choice, department: str, change: DirectorChange, note: str | None
) -> list[Decision]:
    """The pins and exclusions of a change. Another department's id is refused as unknown."""
    assessment, products = selection.assessment, change.products
    own = {
        (key, name)
        for name, key in assessment.dataset.authorships
        if key in products and assessment.placement.department(key, name) == department
    }
    barred = [Decision(key, "exclude", name, note) for key, name in own if key == change.withdraw]
    if (change.add and change.add not in own) or (change.withdraw and not barred):
        raise InputError.coded("directing.not_own")
    return [*barred, Decision(change.add[0], "pin", change.add[1], note)] if change.add else barred
