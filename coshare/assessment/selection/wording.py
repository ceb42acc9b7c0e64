"""Every code of `graph_store.selection` as an English sentence."""

from collections.abc import Sequence

from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import Conflict, LeftOut, Remark, Submission, Swap
from coshare.text import counted, printable

_MOST_NAMED = 6

_REMARKS = {
    "unknown_publication": "There is no publication {products} (listed for {people}).",
    "unknown_researcher": "There is no researcher {people} (listed for {products}).",
    "not_author": "{people} is not an author of {products}.",
    "ineligible": "{products} is not eligible for {people}.",
    "excluded": "{products} is filed under {people}, but the office has excluded it.",
    "pin_ignored": "{products} is pinned to {people}, but is not filed so.",
    "not_double": "{products} is counted {count} times for {people}; it may fill {limit_slots}.",
    "filed_twice": "{products} is filed more than once in {department}: under {people}.",
    "too_many_departments": (
        "{products} is filed by {count} departments, under {people}; the most is {limit}."
    ),
    "over_maximum": "{people} fills {count_slots}, and may fill {limit}: {products}.",
    "over_department": (
        "In {department}, {count} products are filed beyond each person's minimum, and there is "
        "room for {limit}."
    ),
    "author_count_missing": (
        "No author_count for {count_products} written in several departments, so each is filed "
        "at most once. If they have up to {limit} authors, that costs as much as {points}. Add "
        "the column, or import an export that lists all authors."
    ),
    "empty_slots": "Nobody has a product left for {count:,} of the {limit_slots} owed.",
    "decisions_cost": "The pins and exclusions together cost {points}.",
    "decisions_gone": (
        "Kept, but without effect: {count_decisions} on a product or an author that is not in "
        "the data ({products})."
    ),
    "decisions_suspended": (
        "Suspended: {count_decisions} that cannot hold with this data and these rules "
        "({products}). `coshare decide list` names each conflict."
    ),
    "halves_together": (
        "Authors compete for {count_products} of double weight; keeping the halves together costs "
        "{points}. Costs and ranges are worked out with those left under their present names."
    ),
    "double_weight_ignored": (
        "These rules have no double weight, so the mark on {count_products} has no effect."
    ),
    "former_ignored": "These rules admit no former staff, so {count_researchers} can file nothing.",
    "reduction_unused": (
        "The rules give a reduction to {department}, but nobody belongs to it. Check the name."
    ),
    "filed": "Official scores are those of the filed table: {count_products}, worth {points}.",
    "filed_gone": (
        "Not counted: {count_rows} of the filed table with a product or a person that is not in "
        "the data ({products})."
    ),
    "filed_breaks_rules": (
        "The filed table has {count_faults} against the rules or the decisions, and is counted "
        "as it stands. `coshare check` lists them."
    ),
}

_CONFLICTS = {
    "contradiction": "They contradict each other",
    "ineligible": "The data marks the product as not eligible",
    "person_limit": "{people} may fill {limit_slots}",
    "department_limit": "There is room in {department} for only {limit} of these",
    "product_limit": "The product may be filed under {limit_names}{within}",
    "no_room": "Their authors have room for only {limit} of these products",
}

REASONS = {
    "no_author": "Nobody on the staff is among its authors.",
    "ineligible": "It is not eligible.",
    "excluded": "The office has excluded it.",
    "no_slot": "Its authors are exempt or have left, and can file nothing.",
    "pinned_slots": "Pinned products hold every slot that it could take.",
    "tie": "An equally good product has the slot.",
    "authors_full": "Each author who could file it is at their maximum.",
    "department_full": "An author has room, but the department has no slot left for it.",
}


def sentence(
    record: Remark | LeftOut | Conflict | Swap | Decision | Submission, dataset: Dataset
) -> str:
    """Products go by their ids, and people by name and id.

    >>> sentence(Remark("not_author", ("P1",), ("R7",)), Dataset())
    'R7 is not an author of P1.'
    """
    match record:
        case Remark():
            text = _remark(record, dataset)
        case Conflict():
            text = _conflict(record, dataset)
        case LeftOut():
            text = REASONS[record.reason]
        case Swap():
            text = _swap(record, dataset)
        case Decision():
            text = _decision(record, dataset)
        case Submission():
            text = _row(record, dataset)
    return printable(text)


def points(amount: float) -> str:
    """An amount with its unit.

    >>> points(1.0), points(1131.2)
    ('1 point', '1,131.2 points')
    """
    return f"{amount + 0.0:,.10g} point{'' if amount == 1 else 's'}"


def _remark(remark: Remark, dataset: Dataset) -> str:
    count, limit = remark.count or 0, remark.limit or 0
    people = _some([_person(key, dataset) for key in remark.researchers])
    nouns = "slot", "product", "decision", "researcher", "row", "fault"
    text = _REMARKS[remark.code].format(
        products=_some(remark.publications),
        people=people or "any of its authors",
        department=_department(remark.department),
        points=points(remark.points or 0),
        count=count,
        limit=limit,
        limit_slots=counted(limit, "slot"),
        **{f"count_{noun}s": counted(count, noun) for noun in nouns},
    )
    if remark.code == "over_department" and people:
        text += f" Nobody else may fill the empty slots of {people}."
    return text


def _conflict(conflict: Conflict, dataset: Dataset) -> str:
    limit, department = conflict.limit or 0, _department(conflict.department)
    cause = _CONFLICTS[conflict.code].format(
        people=_person(conflict.researcher_id or "", dataset),
        department=department,
        within="" if conflict.department is None else f" in {department}",
        limit=limit,
        limit_slots=counted(limit, "slot"),
        limit_names=counted(limit, "name"),
    )
    return f"{cause}: {_some([_decision(one, dataset) for one in conflict.decisions], most=12)}."


def _swap(swap: Swap, dataset: Dataset) -> str:
    def rows(some: Sequence[Submission]) -> str:
        return _some([_row(row, dataset) for row in some], most=len(some))

    steps = [f"withdraw {rows(swap.remove)}"] if swap.remove else []
    steps += [f"file {rows(swap.add)}"] if swap.add else []
    return f"{swap.gain + 0.0:+,.10g}: {'; '.join(steps)}."


def _row(row: Submission, dataset: Dataset) -> str:
    text = f"{row.publication_id} under {_person(row.researcher_id, dataset)}"
    if row.weight > 1:
        return f"{text} with weight {row.weight}"
    return f"one half of {text}" if dataset.publications[row.publication_id].double_weight else text


def _decision(decision: Decision, dataset: Dataset) -> str:
    key, kind = decision.publication_id, decision.decision
    text = f"{kind} {key}" if kind in ("pin", "exclude") else f"{key} is {kind}"
    if decision.researcher_id is None:
        return text
    return f"{text} {'to' if kind == 'pin' else 'for'} {_person(decision.researcher_id, dataset)}"


def _person(researcher_id: str, dataset: Dataset) -> str:
    person = dataset.researchers.get(researcher_id)
    return f"{person.name} ({researcher_id})" if person and person.name else researcher_id


def _department(name: str | None) -> str:
    return name or "the staff without a department"


def _some(items: Sequence[str], most: int = _MOST_NAMED) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
