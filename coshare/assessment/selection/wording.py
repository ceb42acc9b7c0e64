"""The records of `graph_store.selection` as messages, for the terminal and the exports.

Their sentences are in `selection.toml`, which the reports and the desk share.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, get_args

from coshare.assessment.grades.chances import is_guess
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import Conflict, LeftOut, NoteCode, Remark, SelectedProduct, Swap
from coshare.messages import Message
from coshare.text import printable

_MOST_NAMED = 6
_DETAILED_NOTES = (
    "approval_lapsed",
    "decisions_gone",
    "decisions_suspended",
    "filed_gone",
    "halves_together",
    "outside_window",
    "sharing_assumed",
)
"""The notes whose sentence is followed by a second, with the details."""


def sentence(
    record: Remark | LeftOut | Conflict | Swap | Decision | SelectedProduct, dataset: Dataset
) -> Message:
    """A record as a sentence. Products go by their ids, and people by name and id.

    >>> said = sentence(Remark("not_author", ("P1",), ("R7",)), Dataset())
    >>> said, said.worded("it")
    ('R7 is not an author of P1.', 'R7 non è autore di P1.')
    """
    match record:
        case Remark():
            return _remark(record, dataset)
        case Conflict():
            return _conflict(record, dataset)
        case LeftOut():
            return Message(f"reason.{record.reason}")
        case Swap():
            return _swap(record, dataset)
        case Decision():
            return _decision(record, dataset)
        case SelectedProduct():
            return _row(record, dataset)


def relocation(row: SelectedProduct, dataset: Dataset, department: str) -> Message:
    """The sentence for a row that a move takes to this department."""
    said = _row(row, dataset)
    return Message("selection.row.relocated", row=said, department=_department(department))


def points(amount: float) -> Message:
    """A number of points, with its unit.

    >>> points(1.0), points(1131.2), points(1131.2).worded("it")
    ('1 point', '1,131.2 points', '1.131,2 punti')
    """
    return Message("selection.points", count=amount, amount=amount + 0.0)


def rough(amount: float) -> float:
    """A difference of expected scores, to two decimals. One that is not 0 never becomes it.

    >>> rough(25.6043), rough(-0.0031)
    (25.6, -0.003)
    """
    return round(amount, 2) or float(f"{amount:.1g}")


def remark_code(remark: Remark) -> str:
    """The code of a remark's sentence in the catalogue."""
    return f"{'note' if remark.code in get_args(NoteCode) else 'broken'}.{remark.code}"


def remark_fields(remark: Remark, products: str, people: str) -> dict[str, Any]:
    """The fields of a remark's sentence, given the names of its products and of its people."""
    return {
        "products": products,
        "people": people or Message("selection.any_name"),
        "department": _department(remark.department),
        "count": remark.count or 0,
        "limit": Decimal(remark.limit or 0),
        "points": Decimal(f"{remark.points or 0:.10g}"),
        "years": "–".join(map(str, remark.years or ())),
    }


def _remark(remark: Remark, dataset: Dataset) -> Message:
    products = _some([printable(key) for key in remark.publications])
    people = _some([_person(key, dataset) for key in remark.researchers])
    fields = remark_fields(remark, products, people)
    said = Message(remark_code(remark), **fields)
    if remark.code in _DETAILED_NOTES or (remark.code == "over_department" and people):
        detail = Message(f"selection.detail.{remark.code}", **fields)
        return Message("selection.detailed", sentence=said, detail=detail)
    return said


def _conflict(conflict: Conflict, dataset: Dataset) -> Message:
    within = conflict.code == "product_limit" and conflict.department is not None
    return Message(
        f"selection.conflict.{conflict.code}{'_within' if within else ''}",
        person=_person(conflict.researcher_id or "", dataset),
        department=_department(conflict.department),
        limit=conflict.limit or 0,
        decisions=[_decision(one, dataset) for one in conflict.decisions],
    )


def _swap(swap: Swap, dataset: Dataset) -> Message:
    kind = "both" if swap.remove and swap.add else "withdraw" if swap.remove else "file"
    guessed = any(is_guess(dataset.publications[row[0]]) for row in (*swap.remove, *swap.add))
    return Message(
        f"selection.swap.{kind}",
        gain=(rough(swap.gain) if guessed else swap.gain) + 0.0,
        removed=[_row(row, dataset) for row in swap.remove],
        added=[_row(row, dataset) for row in swap.add],
    )


def _row(row: SelectedProduct, dataset: Dataset) -> Message:
    if row.weight > 1:
        kind = "weighted"
    else:
        kind = "half" if dataset.publications[row.publication_id].double_weight else "whole"
    return Message(
        f"selection.row.{kind}",
        product=printable(row.publication_id),
        person=_person(row.researcher_id, dataset),
        weight=row.weight,
    )


def _decision(decision: Decision, dataset: Dataset) -> Message:
    code, product = f"selection.decision.{decision.decision}", printable(decision.publication_id)
    if decision.researcher_id is None:
        return Message(code, product=product, department=_department(decision.department))
    return Message(f"{code}_for", product=product, person=_person(decision.researcher_id, dataset))


def _person(researcher_id: str, dataset: Dataset) -> str:
    person = dataset.researchers.get(researcher_id)
    return printable(
        f"{person.name} ({researcher_id})" if person and person.name else researcher_id
    )


def _department(name: str | None) -> str:
    return printable(name) if name else Message("selection.no_department")


def _some(items: Sequence[str]) -> str:
    """The first few items as a list in words, with a count of the rest."""
    shown, more = ", ".join(items[:_MOST_NAMED]), len(items) - _MOST_NAMED
    return Message("list.more", shown=shown, count=more) if more > 0 else shown
