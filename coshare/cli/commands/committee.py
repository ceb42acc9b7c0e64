"""`coshare committee`: check the PhD committees, and say what is required of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Typer, echo

from coshare.cli.changes import echo_entry
from coshare.cli.next_steps import suggest
from coshare.cli.opening import (
    check_confidential_folder,
    configured,
    current_results,
    editor_named,
    existing_store,
)
from coshare.cli.options import ByOption, NoteOption, StoreOption, assignments, flag, repeated
from coshare.cli.printing import language, relay, tell, warn, words
from coshare.cli.tables import echo_table, headings
from coshare.errors import InputError
from coshare.messages import Message, worded

if TYPE_CHECKING:
    from coshare.assessment.committees.contributions import Contribution, Examination
    from coshare.assessment.committees.requirements import Requirements
    from coshare.graph_store.results import Value

committee_app = Typer(
    no_args_is_help=True,
    help="Check the PhD committees against their requirements.\n\nExample: coshare committee check",
)


@committee_app.command("check")
def check_command(
    name: Annotated[
        str | None,
        Argument(metavar="NAME", help="One committee, with its members and candidates."),
    ] = None,
    candidate: Annotated[
        list[str] | None,
        repeated(
            "--candidate",
            "ID",
            "Show what this person would add. Default: the ten best with no seat.",
        ),
    ] = None,
    out: Annotated[
        Path | None, flag("--out", "FOLDER", "Also write the tables, as CSV files and a workbook.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """Say which requirements each committee fails.

    For one committee it also shows what would change without each member, and with each candidate.
    It needs no run, but shows the values of the current one.

    Example: coshare committee check "PhD in Chemistry" --candidate R140 --out check
    """
    from coshare.assessment.committees.contributions import Examiner
    from coshare.export.committees import check_files
    from coshare.export.files import write_files

    if out is not None:
        check_confidential_folder(out)
    with existing_store(configured(store=store)) as (opened, config):
        has_run = any(entry.finished for entry in opened.entries())
        results = current_results(opened) if has_run else None
        examiner = Examiner(opened.snapshot(), config.settings().rules, results)
    if not examiner.names:
        raise InputError.coded("committees.none")
    if candidate and name is None and len(examiner.names) > 1:
        raise InputError.coded("committees.which", known=examiner.names)
    found = [examiner.examine(it, candidate or ()) for it in ([name] if name else examiner.names)]
    source = Message("committees.values_of", run=results.run.id) if results else None
    about = source or Message("committees.no_run")
    _echo_requirements(examiner.requirements)
    for committee in found:
        _echo_check(committee)
        if name or candidate:
            _echo_people("without", committee.members)
            _echo_people("with" if candidate else "best", committee.candidates)
    echo()
    relay(about)
    if unknown := list(examiner.unrecognised_roles()):
        warn("committees.unrecognised", texts=unknown)
    if out is not None:
        written = write_files(check_files(found, examiner.requirements, [about], language()), out)
        tell("committees.written", folder=out, files=[file.name for file in written])


@committee_app.command("requirements")
def requirements_command(
    values: Annotated[
        list[str] | None,
        Argument(
            metavar="KEY=VALUE",
            help="members, professor_share, seats, coordinator, coordinator_with_reasons, "
            "thresholds_needed, name, or roles.WORD. An empty value turns one off.",
        ),
    ] = None,
    use: Annotated[
        str | None,
        flag("--use", "SET", "Replace all requirements: by dm-226-2021, none, or a TOML file."),
    ] = None,
    thresholds: Annotated[
        Path | None,
        flag(
            "--thresholds",
            "FILE",
            "Take the thresholds from a table of sector, role, and a column for each indicator.",
        ),
    ] = None,
    out: Annotated[
        Path | None, flag("--out", "FILE", "Write those in force as a TOML file, to edit.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Show, amend or replace the requirements.

    With no argument or flag it shows what is required of a PhD committee now.

    Example: coshare committee requirements members=16 roles.Docente=associate
    """
    from coshare.assessment.committees import requirements
    from coshare.campaign.requirements import set_requirements
    from coshare.export.files import write_files
    from coshare.graph_store.protocol import SETTINGS_ONLY
    from coshare.ingest.thresholds import read_thresholds

    changes: dict[str, Any] = {**assignments(values or (), "committees.bad_value")}
    base, entry = None if use is None else requirements.load_requirements(use), None
    with existing_store(configured(store=store)) as (opened, config):
        rules = config.settings().rules
        if thresholds is not None:
            changes["thresholds"] = read_thresholds(thresholds, config.read_options())
        if changes or base:
            entry = set_requirements(opened, rules, editor_named(by, note), changes, base=base)
            echo_entry(entry)
        asked = requirements.requirements_of(opened.snapshot(SETTINGS_ONLY).office, rules)
    _echo_requirements(asked)
    for word, role in asked.roles.items():
        relay("  " + words("committees.asks.word", word=word, role=role))
    if out is not None:
        write_files({out.name: requirements.as_toml(asked).encode()}, out.parent)
        tell("committees.toml_written", file=out)
    if entry:
        suggest(config, ("committee check", "committees.next_check"), undo=entry)


def _echo_requirements(asked: "Requirements") -> None:
    from coshare.assessment.committees.wording import in_words

    tell("committees.heading", name=asked.name or Message("committees.own"))
    for sentence in in_words(asked):
        relay("  " + sentence.worded(language()))


def _echo_check(committee: "Examination") -> None:
    check = committee.check
    echo()
    verdict = words(f"committees.verdict.{check.status if check.findings else 'none'}")
    relay(f"{committee.name}: {verdict}")
    labels = [words(f"committees.status.{finding.status}") for finding, _ in check.lines]
    for label, (_, sentence) in zip(labels, check.lines, strict=True):
        relay(f"  {label.ljust(max(map(len, labels)))}  {sentence.worded(language())}")
    if committee.value:
        relay(f"  {words('committees.column.value')}: {_value(committee.value)}")


def _echo_people(case: str, people: Sequence["Contribution"]) -> None:
    """Print a table of people. `case` is "without" for members, else "with" or "best"."""

    def row(one: "Contribution") -> list[str]:
        person = one.person
        marks = {"coordinator": one.is_coordinator, "external": person.external}
        remarks = (*(words(f"committees.mark.{it}") for it in marks if marks[it]), *one.remarks)
        said = ("; ".join(worded(it, language()) for it in its) for its in (one.changes, remarks))
        return [person.id, person.name or "", person.role or "", _value(one.value), *said]

    echo()
    tell(f"committees.people.{case if people else 'nobody'}")
    if people:
        names = "id", "person", "role", "value", case.replace("best", "with"), "remarks"
        echo_table(headings(*names, of="committees"), map(row, people))


def _value(value: "Value | None") -> str:
    from coshare.reports.language import Language
    from coshare.reports.seating import uncertainties

    if value is None:
        return "–"
    speech = Language(language())
    said = "; ".join(uncertainties(value, speech))
    return f"{speech.value(value)} ({said})" if said else speech.value(value)
