"""A store's selection, and the commit of an action that moves it.

Solving may take long, so it is done before the write lock is taken. The action, its entry in the
log and the new selection are then committed together, or not at all.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from coshare.assessment.notices import notices_on
from coshare.assessment.rules.model import Rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import Choice, select
from coshare.assessment.selection.comparison import Comparison
from coshare.assessment.selection.conflicts import refuse_new_conflicts
from coshare.campaign.core.access import permit
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import Action, Editor, last_number, origin_of, refuse_stale
from coshare.campaign.notes.grades import on_guess
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import LAST_ERASURE, Decision, LogEntry
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.graph_store.writing import Transaction, writable
from coshare.ingest.problems import Note

Plan = Callable[[Edit, Choice], Iterable[SelectedProduct]]
"""A function that changes an edit, given the selection so far.

It returns the rows that the new selection is to stay near, where it has the choice.
"""

STEERING = ("decisions", "rankings", "approvals")
"""The office's tables that bear on the selection, and on no score."""
GRADING = ("grades", "reviews", "chances", "assumptions")
"""The office's tables that set scores, and that an action changes together with the selection."""


@dataclass(frozen=True)
class Outcome(Comparison):
    """The selections before and after a decision, and its entry in the log."""

    entry: LogEntry

    @property
    def notes(self) -> tuple[Note, ...]:
        """The warnings for whoever gave a grade, a review, chances or assumptions."""
        return tuple(
            on_guess(self.entry, self.before.dataset, self.after.dataset, self.after.rules)
        )

    @property
    def displaced(self) -> list[tuple[Decision, LogEntry | None]]:
        """The decisions that this one has taken the place of, each with the entry that made it."""
        if self.entry.action in ("lift", "undo"):
            return []
        found = [(it, origin_of(it, self.before.dataset.office)) for it in self.overruled]
        if self.entry.action == "choice":  # that it replaces the earlier list goes without saying
            return [(it, entry) for it, entry in found if entry and entry.action != "choice"]
        return found


def standing_selection(
    store: Store, rules: Rules, *, keep: bool = True, notify: Callable[[str], object] | None = None
) -> Choice:
    """The best selection for a store as it is. With `keep` the next one will stay near it.

    `notify` is first told each of the `notices_on` the store, and finding those may raise.
    """
    dataset = store.snapshot()
    if notify:
        for notice in notices_on(store, dataset):
            notify(notice)
    dataset = under_rules(dataset, rules)
    return (
        kept_selection(store, dataset, rules) if keep else select(dataset, rules, store.selection())
    )


def kept_selection(store: Store, dataset: Dataset, rules: Rules) -> Choice:
    """The selection for a store's graph, kept so that every door and the next run give the same."""
    previous = store.selection()
    selection = select(dataset, rules, previous)
    if set(selection.submissions) != set(previous):
        erasure = store.snapshot(SETTINGS_ONLY).office.setting(LAST_ERASURE)
        if erasure == dataset.office.setting(LAST_ERASURE):  # or it may name the person again
            store.keep_selection(selection.submissions)
    return selection


def commit_solved(
    store: Store, rules: Rules, editor: Editor, action: Action, plan: Plan, current: Choice | None
) -> Outcome:
    """Make the change that `plan` says, select anew, and commit both with the action's entry.

    The store must be under `rules`, or remember none. `current` may be the caller's selection for
    this store, which is used if nothing was logged since.

    Raises `NotPermittedError` if the editor lacks the action's role, `StaleEditError` if the same
    product has changed since `editor.seen`, and `ConflictError` for decisions that cannot all hold.

    If another decision, a grade or an erasure lands during the solve, it starts again. If only a
    delivery or a run does, the plan is made again on the new graph, and stored with the cost that
    it had just before.
    """
    while True:
        revision = store.revision()
        before = _up_to_date(store, rules, current)
        if outcome := _attempt(store, revision, before, editor, action, plan):
            return outcome


def _up_to_date(store: Store, rules: Rules, known: Choice | None) -> Choice:
    """The known selection if it is still the store's, and otherwise a new one."""
    if known and known.rules == rules:
        newest = last_number(store.snapshot(SETTINGS_ONLY).office)
        if newest == last_number(known.dataset.office):
            return known
    return standing_selection(store, rules, keep=False)


def _attempt(
    store: Store, revision: int, before: Choice, editor: Editor, action: Action, plan: Plan
) -> Outcome | None:
    """Plan, solve and commit once. None if what has landed meanwhile calls for another solve."""

    def planned(edit: Edit) -> Iterable[SelectedProduct]:
        permit(editor.login, action.need, edit.stored)  # first, as a refusal may quote the data
        touched = (action.publication_id, *action.detail.get("publications", ()))
        refuse_stale(edit.graph.office, editor, touched)
        return plan(edit, before)

    edit = Edit(store, stored=before.dataset)
    start = planned(edit)
    graph = under_rules(edit.graph, before.rules)
    if not action.undoes:  # an undo may return to a conflict that there was, so its plan checks
        refuse_new_conflicts(before.dataset, graph, before.rules)
    after = select(graph, before.rules, start)
    change = Comparison(before, after)
    moves = {"filed": change.added, "withdrawn": change.removed, "cost": change.cost}
    if change.margin:
        moves["margin"] = change.margin
    finish = partial(_finish, editor, action._replace(detail={**action.detail, **moves}), after)
    entry = finish(edit)

    def work(tx: Transaction) -> Outcome | None:
        if tx.revision() == revision:
            edit.write(tx)
            return Outcome(before, after.with_office(edit.graph.office), entry)
        late = Edit(tx)
        now, then = late.stored.office, before.dataset.office
        if any(getattr(now, it) != getattr(then, it) for it in (*STEERING, *GRADING)):
            return None
        if now.setting(LAST_ERASURE) != then.setting(LAST_ERASURE):  # `after` may name the person
            return None
        planned(late)
        outcome = Outcome(before, after, finish(late))
        late.write(tx)
        return outcome

    return writable(store).transact(work)


def _finish(editor: Editor, action: Action, after: Choice, edit: Edit) -> LogEntry:
    edit.selection = after.submissions
    return edit.log(editor, action)
