"""`coshare matches` and `coshare ungraded`: what an import leaves for a person to settle."""

import shlex
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.changes import describe_changes, echo_notes
from coshare.cli.next_steps import SELECT, suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, flag, repeated
from coshare.cli.printing import (
    language,
    relay,
    tell,
    words,
)
from coshare.cli.tables import write_table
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


def matches_command(
    confirm: Annotated[
        list[str] | None,
        repeated("--confirm", "ID", "Confirm the match that has this id in the list."),
    ] = None,
    reject: Annotated[list[str] | None, repeated("--reject", "ID", "Reject this match.")] = None,
    reopen: Annotated[
        list[str] | None, repeated("--reopen", "ID", "Take back the verdict on this match.")
    ] = None,
    unambiguous: Annotated[
        bool,
        Option(
            "--accept-unambiguous",
            help="Accept the matches that `import --match-names` would have.",
        ),
    ] = False,
    status: Annotated[
        MatchFilter,
        flag(
            "--status",
            "STATUS",
            "Which to list: proposed (the default), accepted, confirmed, rejected or all.",
        ),
    ] = MatchFilter.PROPOSED,
    out: Annotated[
        Path | None, flag("--out", "FILE", "Write the list as CSV or XLSX, to fill in and import.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """List and settle doubtful authors and duplicate records.

    An import proposes a match where an author may be a member of staff, or two records may be one
    paper. Give verdicts by the flags, or in the table of --out, which `import` takes back.

    Example: coshare matches --out matches.xlsx
    """
    from coshare.campaign.verdicts import settle
    from coshare.ingest import review

    config = configured(store=store)
    with existing_store(config) as (opened, config):
        sure = review.proposals(opened.snapshot()) if unambiguous else []
        verdicts: dict[str, MatchStatus] = {it.id: "accepted" for it in sure if it.unambiguous}
        verdicts |= _verdicts({"confirmed": confirm, "rejected": reject, "proposed": reopen})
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
        suggest(config, (f"import {shlex.quote(str(out))}", "cli.next.import_verdicts"))
        return
    for line in _describe(found, dataset, status):
        relay(line)
    if found and status == MatchFilter.PROPOSED:
        one, table = f"matches --confirm {shlex.quote(found[0].id)}", "matches --out matches.xlsx"
        suggest(config, (one, "cli.next.reject"), (table, "cli.next.spreadsheet"))
    else:
        suggest(config, SELECT)


def ungraded_command(
    out: Annotated[
        Path | None, flag("--out", "FILE", "Write a scores table as CSV or XLSX, to fill in.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """List the publications that have no grade.

    They cannot earn anything until they have one.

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
        suggest(config, (f"import {shlex.quote(str(out))}", "cli.next.import_scores"))


def _verdicts(ids: dict["MatchStatus", list[str] | None]) -> dict[str, "MatchStatus"]:
    """Turn ids by status into the status of each id. Two verdicts on one match are refused."""
    verdicts: dict[str, MatchStatus] = {}
    for status, keys in ids.items():
        for key in keys or ():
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
