"""A researcher's own order of their products, which breaks ties in the selection.

The researcher or the office may give it, until their department's selection is approved.
No refusal names a product or a person other than those that the caller named.

A ranking stands over any preference that the files give for them. It never costs a point.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.comparison import Comparison
from coshare.campaign.approvals import is_approved
from coshare.campaign.core.access import Need
from coshare.campaign.core.checks import member_of_staff
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import Action, Editor, rows_of
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.errors import InputError
from coshare.graph_store.answers import Ranking
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.office import Office
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.graph_store.selection import SelectedProduct


class OwnMoves(NamedTuple):
    """The ids of the products that a change has put under one name, and taken from under it."""

    added: list[str]
    removed: list[str]

    @classmethod
    def of(cls, change: Comparison, researcher_id: str) -> "OwnMoves":
        old, new = (proposed_for(it, researcher_id) for it in (change.before, change.after))
        return cls(sorted(new - old), sorted(old - new))


def rank(
    store: Store,
    rules: Rules,
    editor: Editor,
    researcher_id: str,
    ids: Sequence[str] | None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Replace a researcher's ranking by these of their products, the first choice first.

    It need not name them all. With none, it says that they are content as things are, which is
    an answer too. None takes their answer back.
    """
    new = None if ids is None else Ranking.of(researcher_id, ids)

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        graph, office = edit.graph, edit.graph.office
        if is_closed(office, member_of_staff(graph, researcher_id)):
            raise InputError.coded("rankings.approved")
        _refuse_others(graph, researcher_id, ids or ())
        if (old := ranking_of(office, researcher_id)) == new:
            raise InputError.coded("rankings.stands" if new else "rankings.none")
        _refuse_unseen(office, editor, researcher_id)
        rankings = frozenset(filter(None, office.rankings - {old} | {new}))
        edit.set_tables(replace(office, rankings=rankings))
        return before.submissions

    name = "unrank" if ids is None else "rank" if ids else "content"
    need = Need("researcher", researcher_id)
    action = Action(name, None, researcher_id, {"count": len(ids or ())}, need=need)
    return commit_solved(store, rules, editor, action, plan, current)


def ranking_of(office: Office, researcher_id: str) -> Ranking | None:
    """A researcher's ranking, or None if they have yet to answer."""
    return next((it for it in office.rankings if it.researcher_id == researcher_id), None)


def is_closed(office: Office, person: Researcher) -> bool:
    """Whether a person cannot rank, because their department's selection is approved."""
    return is_approved(office, person.department or NO_DEPARTMENT)


def proposed_for(selection: Choice, researcher_id: str) -> set[str]:
    """The ids of the products that a selection files under one name."""
    return {it.publication_id for it in selection.submissions if it.researcher_id == researcher_id}


def _refuse_others(graph: Dataset, researcher_id: str, ids: Sequence[str]) -> None:
    """Refuse a repeated id, and a product that is not theirs, as if it did not exist."""
    for key, count in Counter(ids).items():
        if (researcher_id, key) not in graph.authorships:
            raise InputError.coded("rankings.not_listed", id=key)
        if count > 1:
            raise InputError.coded("rankings.twice", id=key)


def _refuse_unseen(office: Office, editor: Editor, researcher_id: str) -> None:
    """Refuse to replace a ranking that has changed since the editor looked.

    `refuse_stale` would quote the log, which a researcher may not read.
    """
    for entry in office.log if editor.seen is not None else ():
        is_unseen = entry.number > (editor.seen or 0) and entry.researcher_id == researcher_id
        if is_unseen and "rankings" in rows_of(entry):
            raise InputError.coded("rankings.changed_meanwhile")
