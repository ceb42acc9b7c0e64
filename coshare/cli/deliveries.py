"""Reading and importing a delivery, with its notes and problems printed."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coshare.causes import os_cause
from coshare.cli.changes import echo_notes
from coshare.cli.printing import (
    asked_language,
    relay,
    warn,
)
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.campaign.core.edit import Effect
    from coshare.campaign.core.log import Editor
    from coshare.config import Config
    from coshare.graph_store.model import Publication
    from coshare.ingest.delivery import Delivery
    from coshare.ingest.problems import BadDataError

_UNKNOWN_CLASS = ("not_a_class", "not_a_mark", "not_one_class")
"""The codes of the problems that may come of a forgotten `--rules`."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector: an import builds millions of objects, and they all stay."""
    gc.disable()
    try:
        yield
    finally:
        # These two make all objects old, or the next allocation would have them searched at once.
        gc.freeze()
        gc.unfreeze()
        gc.enable()


@_collector_paused()
def read_inputs(
    inputs: Sequence[str] | None,
    config: "Config",
    *,
    years: str | None = None,
    estimate_scores: bool = False,
    match_names: bool = False,
    whole: Iterable[str] = (),
    problems_file: Path | None = None,
) -> "Delivery":
    """Read what the command line names, with its flags over the configuration."""
    from coshare.ingest.config import parse_years
    from coshare.ingest.reading import read

    try:
        window = None if years is None else parse_years(years)
    except ValueError:
        raise InputError.coded("cli.import.bad_years", years=years) from None
    options = replace(
        config.read_options(), years=window, whole=frozenset(whole),
        estimate_scores=estimate_scores or None, match_names=match_names or None,
    )  # fmt: skip
    with _explaining_problems(problems_file):
        return read(inputs or (), options)


@_collector_paused()
def import_inputs(
    delivery: "Delivery",
    config: "Config",
    editor: "Editor",
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
    problems_file: Path | None = None,
) -> "Effect":
    """Import into the configured store and print the notes. Only sound input creates a store."""
    with _explaining_problems(problems_file):
        return _import(
            delivery, config.store, editor, replace=replace, force=force, dry_run=dry_run
        )


@contextmanager
def _explaining_problems(file: Path | None) -> Iterator[None]:
    """On bad data, print the notes so far, as a skipped file or column is often the cause.

    The problems are also written to `file`, or to a temporary one if the error omits some.
    """
    from coshare.ingest.problems import EXAMPLES_OF_A_CAUSE, BadDataError

    try:
        yield
    except BadDataError as error:
        echo_notes(note for note in error.findings.notes if note.source)
        if file or error.abridged:
            warn("cli.import.problems_listed", path=_write_problems(error, file))
        if len(unscored := error.findings.unscored) > EXAMPLES_OF_A_CAUSE:
            warn("cli.import.unscored_listed", path=_write_unscored(unscored))
        if known := _rules_with_the_classes(error):
            warn("cli.import.other_rules", known=known)
        raise


def _rules_with_the_classes(error: "BadDataError") -> list[str]:
    """The built-in rule sets that have a class which the input gives and its own rules lack."""
    from coshare.assessment.grades.scale import Scale
    from coshare.assessment.rules import built_in, load_rules

    marks = {it.fields["value"] for it in error.problems if it.code in _UNKNOWN_CLASS}
    scales = {name: Scale(load_rules(name)) for name in (built_in() if marks else ())}
    return [name for name, it in scales.items() if any(it.place(m) is not None for m in marks)]


def _write_unscored(products: Sequence["Publication"]) -> Path:
    """Write a scores table to fill in to a temporary folder, and return its path."""
    from tempfile import mkdtemp

    from coshare.export.cells import csv_text
    from coshare.export.files import write_files
    from coshare.ingest.review import scores_to_fill_in

    folder = Path(mkdtemp(prefix="coshare-"))
    write_files({"scores.csv": csv_text(scores_to_fill_in(products)).encode("utf-8-sig")}, folder)
    return folder / "scores.csv"


def _write_problems(error: "BadDataError", file: Path | None) -> Path:
    """Write every problem as CSV to `file`, or else to a temporary one, and return its path."""
    from tempfile import mkdtemp

    from coshare.ingest.problems import as_csv

    # A program may read these columns, so the language of the reports alone does not rename them.
    table = as_csv(error.problems, asked_language() or "en")
    try:
        file = file or Path(mkdtemp(prefix="coshare-"), "problems.csv")
        file.write_text(table, encoding="utf-8-sig", errors="backslashreplace")
    except OSError as failure:
        raise InputError.coded(
            "cli.import.problems_unwritten", error=error, reason=os_cause(failure)
        ) from failure
    return file


def _import(
    delivery: "Delivery",
    location: str,
    editor: "Editor",
    *,
    replace: bool,
    force: bool,
    dry_run: bool,
) -> "Effect":
    from coshare.campaign.core.edit import Effect
    from coshare.campaign.deliveries import import_delivery
    from coshare.graph_store.changes import compare
    from coshare.graph_store.errors import NoStoreError
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.opening import open_store
    from coshare.ingest.delivery import Merged
    from coshare.ingest.merging.plausibility import on_years

    try:
        opened = open_store(location, create=False)
    except NoStoreError:
        first = delivery.whole() if replace else delivery.onto(Merged())  # raises for bad data
        if dry_run:
            changes = compare(Dataset(), first.dataset)
            notes = (*first.notes, *on_years(Dataset(), changes, delivery.options.rules))
            echo_notes(notes)
            return Effect(changes, notes)
        opened = open_store(location)
    with opened as store:
        report = import_delivery(
            store, delivery, editor, replace=replace, force=force, dry_run=dry_run
        )
        echo_notes(report.notes)
        for notice in store.notices():
            relay(notice, err=True)
    return report
