"""Word an entry of the log in one line, in any language."""

from collections.abc import Mapping
from typing import Any, get_args

from coshare.assessment.grades.chances import by_name
from coshare.campaign.core.log import detail_of
from coshare.graph_store.office import LogEntry
from coshare.graph_store.sharing import LinkKind
from coshare.messages import Message, catalogue

INBOX, API, SERVICE = "inbox", "api", "service"
"""The authors that the log names where no person does."""


def summary(entry: LogEntry, *, with_cost: bool = True) -> Message:
    """What was done, by ids, with its cost and its note.

    >>> summary(LogEntry(2, "", "Office", "pin", "P1", "R7", "asked", '{"cost": 0.3}'))
    'pin P1 for R7, cost 0.3: asked'
    """
    detail = detail_of(entry)
    about = entry.publication_id or entry.researcher_id
    if entry.publication_id and entry.researcher_id:
        about = Message("campaign.entry_for", id=about, researcher=entry.researcher_id)
    code = f"campaign.entry.{kind_of(entry, detail)}"
    line = Message(
        code if code in catalogue("en") else "campaign.entry.other",
        **{"files": (), "institution": None, **detail},
        action=entry.action,
        about=about,
        researcher_id=entry.researcher_id,
        number=entry.undoes,
        cells=_cells(detail),
        holders=[name for kind in get_args(LinkKind) for name in detail.get(kind, ())],
    )
    if with_cost and (was := detail.get("was")) is not None:
        line = Message("campaign.entry_was", line=line, was=as_typed(was))
    if with_cost and "cost" in detail:
        code = "campaign.entry_cost_about" if "margin" in detail else "campaign.entry_cost"
        line = Message(code, line=line, cost=detail["cost"], margin=detail.get("margin"))
    return Message("campaign.entry_note", line=line, note=entry.note) if entry.note else line


def _cells(detail: Mapping[str, Any]) -> list[Message]:
    """The values that an entry gave: to columns, to assumptions, or to classes as their chances."""
    values = by_name(detail["chances"]) if detail.get("chances") else ()
    cells = [
        Message("campaign.cell", column=column, value=as_typed(it))
        for column, it in values or detail.get("values", {}).items()
    ]
    guesses = detail.get("guesses")
    return [*cells, Message("campaign.chance_rows", guesses=guesses)] if guesses else cells


def kind_of(entry: LogEntry, detail: Mapping[str, Any]) -> str:
    """The entry's action, or the variant of it that needs a sentence of its own."""
    variants = {
        "grade": ("ungrade", detail.get("grade") is None),
        "chances": ("clear_chances", detail.get("chances") is None),
        "assume": ("assume_nothing", not (detail.get("values") or detail.get("guesses"))),
        "show_run": ("show_every_run", not detail.get("run")),
        "skip_unscored": ("refuse_unscored", not detail.get("skip")),
        "rules": ("amend", detail.get("values")),
        "import": ("post", not detail.get("files")),
        "undo": ("undo_on", entry.publication_id),
    }
    if detail.get("adopts"):  # it is an import if the scenario had files
        return "adopt"
    variant, applies = variants.get(entry.action, ("", False))
    return variant if applies else entry.action


def as_typed(value: object) -> str:
    """A corrected value as one would type it, in any language. Empty for one that was cleared.

    >>> as_typed(True).worded("it"), as_typed(2.0), as_typed(None)
    ('sì', '2', '')
    """
    if isinstance(value, bool):
        return Message("campaign.yes" if value else "campaign.no")
    if isinstance(value, float):
        return Message("campaign.number", value=value)
    return "" if value is None else str(value)


def author(name: str) -> str:
    """Who made an entry: a person's name as it is, and a door of the service in words."""
    return Message(f"campaign.author.{name}") if name in (INBOX, API, SERVICE) else name
