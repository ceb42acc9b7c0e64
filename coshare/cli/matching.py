"""`coshare matches`."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, echo

from coshare.cli.deciding import ByOption, NoteOption, editor_named
from coshare.cli.importing import describe_changes, echo_notes
from coshare.cli.opening import existing_store, suggest
from coshare.cli.options import StoreOption
from coshare.cli.reporting import LangOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.matches import MatchStatus
    from coshare.graph_store.model import Dataset
    from coshare.ingest.review import Proposal

_MOST_SHOWN = 30


class Status(StrEnum):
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
    status: Annotated[Status, Option("--status", help="Which matches to list.")] = Status.PROPOSED,
    out: Annotated[
        Path | None, Option("--out", help="Write the list as CSV or XLSX, to fill in and import.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    lang: LangOption = None,
    store: StoreOption = None,
) -> None:
    """List and settle the authors who may be staff, and the records that may be one paper.

    Example: coshare matches --out matches.xlsx
    """
    from coshare.config import load_config
    from coshare.ingest import review
    from coshare.ingest.config import ReadOptions

    config = load_config(store=store, report=lang and {"lang": lang})
    with existing_store(config) as (opened, config):
        sure = review.proposals(opened.snapshot()) if unambiguous else []
        verdicts: dict[str, MatchStatus] = {it.id: "accepted" for it in sure if it.unambiguous}
        verdicts |= _verdicts(confirm or [], reject or [], reopen or [])
        if verdicts:
            options = ReadOptions(config.settings().rules, config.columns, config.warehouse)
            report = review.settle(
                opened, verdicts, options, by=editor_named(by, note).name, note=note
            )
            echo_notes(report.notes)
            for line in describe_changes(report.changes):
                echo(line)
        dataset = opened.snapshot()
    found = [it for it in review.proposals(dataset, None) if status in (Status.ALL, it.status)]
    if out:
        _write(out, found, config.report.lang)
        suggest(config, (f"import {out}", "after setting each status to confirmed or rejected"))
        return
    for line in _describe(found, dataset, status, config.report.lang):
        echo(line)
    if found and status == Status.PROPOSED:
        one, table = f"matches --confirm {found[0].id}", "matches --out matches.xlsx"
        suggest(config, (one, "or --reject"), (table, "decide them all in a spreadsheet"))
    else:
        suggest(config, ("select --out selection", "choose what to file"))


def _verdicts(*ids: Sequence[str]) -> dict[str, "MatchStatus"]:
    statuses: tuple[MatchStatus, ...] = ("confirmed", "rejected", "proposed")
    verdicts: dict[str, MatchStatus] = {}
    for status, keys in zip(statuses, ids, strict=True):
        for key in keys:
            if verdicts.setdefault(key, status) != status:
                raise InputError(f"The match {key!r} is given two verdicts. Give it one.")
    return verdicts


def _describe(
    found: Sequence["Proposal"], dataset: "Dataset", status: Status, language: str
) -> Iterator[str]:
    from coshare.ingest.review import staff_without_publications
    from coshare.text import counted, listed, quoted

    for match in found[:_MOST_SHOWN]:
        candidate = ", ".join(filter(None, (match.candidate, match.department)))
        yield (
            f"{match.id}  {match.status} {match.kind}: {quoted(match.subject_label)} "
            f"({match.subject}) = {quoted(match.candidate_label)} ({candidate}), "
            f"{counted(len(match.publications), 'record')}"
        )
        yield "    " + " ".join(reason.worded(language) for reason in match.evidence)
    more = ", all of which --out writes to a file" if len(found) > _MOST_SHOWN else ""
    yield f"Matches ({status}): {len(found):,}{more}."
    if idle := [person.id for person in staff_without_publications(dataset)]:
        yield f"Staff with no publication ({len(idle):,}): {listed(idle, most=len(idle))}."


def _write(out: Path, found: Sequence["Proposal"], language: str) -> None:
    from coshare.export.cells import csv_text
    from coshare.export.files import write_files
    from coshare.export.workbook import sheets_bytes
    from coshare.ingest.review import as_table

    table = as_table(found, language)
    if out.suffix.lower() == ".xlsx":
        content = sheets_bytes({"matches": table})
    elif out.suffix.lower() == ".csv":
        content = csv_text(table).encode("utf-8-sig")
    else:
        raise InputError(f"--out is {out}. Name a file that ends in .csv or .xlsx.")
    write_files({out.name: content}, out.parent)
    echo(f"Wrote {len(found):,} matches to {out}.")
