"""`coshare explain`: why a value is what it is, and what would change it."""

import json
import shlex
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, echo

from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, current_results, existing_store, given
from coshare.cli.options import (
    RunOption,
    StoreOption,
    TemplatesOption,
    WorkersOption,
    flag,
    repeated,
)
from coshare.cli.printing import (
    telling_of_compilation,
)
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.breakdown import Breakdown, SubjectKind
    from coshare.assessment.scenarios.question import Answer, Question
    from coshare.config import Config
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results
    from coshare.reports.explanation import Presenter


class ExplanationFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


def explain_command(
    researcher_id: Annotated[
        str, Argument(metavar="ID", help="A researcher's id, or a department's name.")
    ],
    out: Annotated[
        Path | None,
        flag("--out", "PATH", "Also write a page: a folder, or a file ending in .html."),
    ] = None,
    without: Annotated[
        list[str] | None,
        repeated("--without", "PUBLICATION", "Ask what the value would be without this product."),
    ] = None,
    with_score: Annotated[
        list[str] | None,
        repeated(
            "--with-score",
            "PUBLICATION=SCORE",
            "Ask what the value would be if the product had this score.",
        ),
    ] = None,
    department: Annotated[
        bool, Option("--department", help="ID is a department, even if a researcher has it too.")
    ] = False,
    output: Annotated[
        ExplanationFormat,
        Option(
            "--format",
            metavar="FORMAT",
            case_sensitive=False,
            help="What to print: text (the default), json or csv.",
        ),
    ] = ExplanationFormat.TEXT,
    run: RunOption = None,
    templates: TemplatesOption = None,
    workers: WorkersOption = None,
    store: StoreOption = None,
) -> None:
    """Say why a researcher or a department has its value.

    The value is broken down into what they would score alone and their overlaps with others.
    --without and --with-score ask what would change it: of the data as it is now, or with --run of
    that run's data. The store is only read.

    Example: coshare explain R012 --with-score P0034=1 --out pages
    """
    from coshare.assessment.explanation import Explainer, edited_since, identify, identify_in
    from coshare.reports.explanation import Presenter

    if output is ExplanationFormat.CSV and (without or with_score):
        raise InputError.coded("cli.explain.csv_what_if")
    config = configured(store=store, workers=workers, report=given(templates=templates))
    with existing_store(config) as (opened, config):
        results = current_results(opened, run=run)
        find = partial(identify_in, opened) if run is None else identify
        kind = find(results, researcher_id, "department" if department else None)
        is_present_person = kind == "researcher" and run is None
        edited = is_present_person and edited_since(opened, results, researcher_id)
        found = None
        if without or with_score:
            question = _question(results, without or [], with_score or [])
            found = _answer(
                opened, config, results, question, kind, researcher_id, as_it_was=run is not None
            )
    with telling_of_compilation():
        explanation = Explainer(results).explain(kind, researcher_id)

    presenter = Presenter(results, config.report)
    if output is ExplanationFormat.TEXT:
        echo(presenter.text(explanation, found, edited))
    else:
        echo(_as_data(explanation, found, output), nl=False)
    if out is not None:
        page = _write_page(presenter, explanation, found, edited, out)
        echo(page, err=output is not ExplanationFormat.TEXT)
    elif output is ExplanationFormat.TEXT:
        subject = shlex.quote(researcher_id) + (" --department" if department else "")
        subject += "" if run is None else f" --run {shlex.quote(run)}"
        suggest(config, (f"explain {subject} --out pages", "cli.next.waterfall"))


def _question(results: "Results", without: list[str], with_score: list[str]) -> "Question":
    from coshare.api.questions import read_question, split_score
    from coshare.assessment.settings import Settings

    rules = Settings.from_record(results.run.settings).rules
    return read_question(without, map(split_score, with_score), rules)


def _answer(
    store: "Store",
    config: "Config",
    results: "Results",
    question: "Question",
    kind: "SubjectKind",
    key: str,
    *,
    as_it_was: bool,
) -> "Answer":
    """Put the question to the store's present data, or with `as_it_was` to the run's own."""
    from coshare.assessment.scenarios.whatif import answer, answer_from
    from coshare.assessment.solutions import of_this_version
    from coshare.cli.progress import terminal_observer
    from coshare.scheduler.workers import open_workers

    with open_workers(config.workers) as pool, terminal_observer() as observer:
        if as_it_was:
            solutions = of_this_version(store.solutions())
            return answer(question, kind, key, results, None, solutions, pool, observer)
        return answer_from(store, results, question, kind, key, pool, observer)


def _as_data(explanation: "Breakdown", found: "Answer | None", output: ExplanationFormat) -> str:
    from coshare.export.cells import csv_text

    if output is ExplanationFormat.CSV:
        rows = explanation.rows()
        return csv_text([list(rows[0]), *(list(row.values()) for row in rows)])
    record = explanation.record() | ({"what_if": found.record()} if found else {})
    return json.dumps(record, indent=2) + "\n"


def _write_page(
    presenter: "Presenter",
    explanation: "Breakdown",
    found: "Answer | None",
    edited: bool,
    out: Path,
) -> Path:
    """Write the explanation as a page, linked to the explanations that its folder already holds."""
    from coshare.reports.explanation import page_beside
    from coshare.reports.folder import write_confidential_page

    named = out.suffix.lower() == ".html"
    path = out if named else out / page_beside(explanation.kind, explanation.key)

    def link(kind: "SubjectKind", key: str) -> str | None:
        name = page_beside(kind, key)
        return name if path.with_name(name).exists() else None

    page = presenter.page(explanation, link=link, answer=found, edited_since=edited)
    write_confidential_page(path, page)
    return path
