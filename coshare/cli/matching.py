"""`coshare matches` and `coshare ungraded`: what an import leaves for a person to settle."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.deliveries import describe_changes, echo_notes
from coshare.cli.opening import configured, editor_named, existing_store, suggest
from coshare.cli.options import ByOption, NoteOption, StoreOption
from coshare.cli.tables import write_table
from coshare.cli.voice import (
    language,
    relay,
    tell,
    words,
)
from coshare.errors import InputError
from coshare.messages import worded
from coshare.text import quoted

if TYPE_CHECKING:
    from coshare.graph_store.matches import MatchStatus
    from coshare.graph_store.model import Dataset
    from coshare.ingest.review import Proposal

_MOST_SHOWN = 30


class MatchFilter(StrEnum):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    ALL = "all"


def _ids_option(flag: str, help_text: str) -> object:
    return Option(flag, metavar="ID", help=f"{help_text} May be repeated.", show_default=False)


def matches_command(
    confirm: Annotated[list[str] | None, _ids_option("--confirm", "Confirm a match.")] = None,
    reject: Annotated[list[str] | None, _ids_option("--reject", "Reject a match.")] = None,
    reopen: Annotated[list[str] | None, _ids_option("--reopen", "Take a verdict back.")] = None,
    unambiguous: Annotated[
        bool, Option("--accept-unambiguous", help="Accept what --match-names would have.")
    ] = False,
    status: Annotated[
        MatchFilter, Option("--status", help="Which matches to list.")
    ] = MatchFilter.PROPOSED,
    out: Annotated[
        Path | None, Option("--out", help="Write the list as CSV or XLSX, to fill in and import.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """List and settle the authors who may be staff, and the records that may be one paper.

    Example: coshare matches --out matches.xlsx
    """
    from coshare.campaign.verdicts import settle
    from coshare.ingest import review

    config = configured(store=store)
    with existing_store(config) as (opened, config):
        sure = review.proposals(opened.snapshot()) if unambiguous else []
        verdicts: dict[str, MatchStatus] = {it.id: "accepted" for it in sure if it.unambiguous}
        verdicts |= _verdicts(confirm or [], reject or [], reopen or [])
        if verdicts:
            report = settle(opened, editor_named(by, note), verdicts, config.read_options())
            echo_notes(report.notes)
            for line in describe_changes(report):
                relay(line)
        dataset = opened.snapshot()
    found = [it for it in review.proposals(dataset, None) if status in (MatchFilter.ALL, it.status)]
    if out:
        write_table(out, "matches", review.as_table(found, language()))
        tell("cli.matches.written", count=len(found), out=out)
        suggest(config, (f"import {out}", "cli.next.import_verdicts"))
        return
    for line in _describe(found, dataset, status):
        relay(line)
    if found and status == MatchFilter.PROPOSED:
        one, table = f"matches --confirm {found[0].id}", "matches --out matches.xlsx"
        suggest(config, (one, "cli.next.reject"), (table, "cli.next.spreadsheet"))
    else:
        suggest(config, ("select --out selection", "cli.next.select"))


def ungraded_command(
    out: Annotated[
        Path | None, Option("--out", help="Write a scores table as CSV or XLSX, to fill in.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """List the publications that have no grade, and so cannot earn anything.

    Example: coshare ungraded --out scores.xlsx
    """
    from coshare.ingest.review import scores_to_fill_in, ungraded

    with existing_store(configured(store=store)) as (opened, config):
        found = ungraded(opened.snapshot())
    for product in () if out else found:
        relay(f"{product.id}  {product.title or ''}".rstrip())
    tell("cli.ungraded.total", count=len(found))
    if out:
        write_table(out, "scores", scores_to_fill_in(found))
        suggest(config, (f"import {out}", "cli.next.import_scores"))


def _verdicts(*ids: Sequence[str]) -> dict[str, "MatchStatus"]:
    statuses: tuple[MatchStatus, ...] = ("confirmed", "rejected", "proposed")
    verdicts: dict[str, MatchStatus] = {}
    for status, keys in zip(statuses, ids, strict=True):
        for key in keys:
            if verdicts.setdefault(key, status) != status:
                raise InputError.coded("cli.matches.two_verdicts", id=key)
    return verdicts


def _describe(
    found: Sequence["Proposal"], dataset: "Dataset", status: MatchFilter
) -> Iterator[str]:
    from coshare.ingest.review import staff_without_publications

    for match in found[:_MOST_SHOWN]:
        yield words(
            "cli.matches.match",
            id=match.id,
            status=match.status,
            kind=match.kind,
            subject_label=match.subject_label,
            subject=match.subject,
            candidate_label=match.candidate_label,
            candidate=", ".join(filter(None, (match.candidate, match.department))),
            records=len(match.publications),
        )
        yield "    " + " ".join(worded(reason, language()) for reason in match.evidence)
    total = "cli.matches.total_abridged" if len(found) > _MOST_SHOWN else "cli.matches.total"
    yield words(total, status=status, count=len(found))
    if idle := [quoted(person.id) for person in staff_without_publications(dataset)]:
        yield words("cli.matches.unpublished", count=len(idle), ids=", ".join(idle))
