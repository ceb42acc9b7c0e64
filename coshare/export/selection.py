"""A selection and its advice as tables that name people and products, with no Shapley value."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from coshare.assessment.grades.chances import is_guess
from coshare.assessment.moves import Placement
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.wording import sentence
from coshare.export.directors import director_workbooks, remove_old_workbooks
from coshare.export.files import csv_files, write_files
from coshare.export.forecast import (
    assumptions_record,
    both_forecasts,
    forecast_records,
    forecast_table,
    scores_expected,
)
from coshare.export.plain_table import PlainTable
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import Results
from coshare.graph_store.selection import SelectedProduct, SelectionAdvice

if TYPE_CHECKING:
    from pandas import DataFrame

_PERSON = {"name": "string", "department": "string"}
_PRODUCT = {"title": "string", "year": "Int64", "doi": "string"}
_SUBMISSION = {"publication_id": "string", "researcher_id": "string", "score": "float64"}
_DOUBT = {"score_expected": "bool", "grade_std": "float64"}
"""The columns that `doubt` fills."""
REVIEW_NEXT = {
    "publication_id": "string",
    "gain": "float64",
    "threshold": "float64",
    "filed": "bool",
    "expected_score": "float64",
    "grade_std": "float64",
    **_PRODUCT,
    "researcher_id": "string",
    **_PERSON,
    "grade_source": "string",
    "gain_exact": "bool",
}
"""The pandas dtype of each column of the table of products to review."""


class Chosen(Protocol):
    """A selection with its data, rules and advice.

    It stands for `assessment.selection.choice.Choice`, whose import would bring in the solvers.
    """

    dataset: Dataset
    rules: Rules
    submissions: tuple[SelectedProduct, ...]
    submitted_total: float
    optimality_gap: float

    @property
    def total(self) -> float: ...

    @property
    def advice(self) -> SelectionAdvice: ...


def selection_tables(
    dataset: Dataset, submissions: Iterable[SelectedProduct], advice: SelectionAdvice
) -> dict[str, "DataFrame"]:
    """The tables of a selection as data frames, by name.

    They are selection, reserves, left_out, decision_costs, forecast, filed_forecast and
    review_next. The fourth is not called `decisions`, or its file could overwrite the office's
    input of that name.
    """
    return {name: table.frame() for name, table in _tables(dataset, submissions, advice).items()}


def run_selection_tables(results: Results) -> dict[str, PlainTable]:
    """A run's selection tables. Release 1.0 kept no advice, nor what a reserve replaces."""
    tables = _tables(results.dataset, results.selection, results.advice or SelectionAdvice())
    if results.advice is None:
        rows = [(*row[:3], None, None, None) for row in results.reserves]
        tables["reserves"] = _reserves(Placement(results.dataset, {}), rows)
    return tables


def write_selection_tables(selection: Chosen, out: str | Path) -> list[Path]:
    """Write just the selection's CSV files, as a run does before it samples."""
    tables = _tables(selection.dataset, selection.submissions, selection.advice)
    return write_files({f"{name}.csv": table.csv() for name, table in tables.items()}, out)


def write_selection(
    selection: Chosen, out: str | Path, lang: str = "en", *, workbook: bool = False
) -> list[Path]:
    """Write the tables as CSV, a workbook for each director, and selection.json with the totals.

    With `workbook`, the tables also go into selection.xlsx.
    """
    parts = selection.dataset, selection.submissions, selection.advice
    sheets = {name: table.with_header() for name, table in _tables(*parts).items()}
    files = csv_files(sheets)
    if workbook:
        files["selection.xlsx"] = sheets_bytes(sheets)
    summary = json.dumps(_summary(selection), indent=2, ensure_ascii=False) + "\n"
    files |= director_workbooks(*parts, lang) | {"selection.json": summary.encode()}
    written = write_files(files, out)
    remove_old_workbooks(files, out)
    return written


def _summary(selection: Chosen) -> dict[str, Any]:
    """What selection.json holds: the totals, the notes and the forecasts."""
    dataset = selection.dataset
    return {
        "rules": selection.rules.name,
        "total": selection.total,
        "submitted_total": selection.submitted_total,
        "slots_filled": sum(row.weight for row in selection.submissions),
        "scores_estimated": any(item.score_estimated for item in dataset.publications.values()),
        "notes": [
            asdict(note) | {"text": sentence(note, dataset)} for note in selection.advice.notes
        ],
        "optimality_gap": selection.optimality_gap,
        "scores_expected": scores_expected(dataset),
        **forecast_records(selection.advice),
        "assumptions": assumptions_record(dataset.office, selection.rules),
        "rules_provisional": selection.rules.provisional,
    }


def _tables(
    dataset: Dataset, submissions: Iterable[SelectedProduct], advice: SelectionAdvice
) -> dict[str, PlainTable]:
    reserves = [
        (
            one.publication_id,
            one.researcher_id,
            one.score,
            one.replaces,
            one.replaces_researcher_id,
            one.cost,
        )
        for one in advice.reserves
    ]
    placement, submissions = Placement.advised(dataset, advice), sorted(submissions)
    return {
        "selection": _selection(placement, submissions),
        "reserves": _reserves(placement, reserves),
        "left_out": _left_out(placement, advice),
        "decision_costs": _decisions(dataset, advice),
        **{name: forecast_table(it) for name, it in both_forecasts(advice).items()},
        "review_next": review_next_table(dataset, submissions, advice),
    }


def _selection(placement: Placement, submissions: Iterable[SelectedProduct]) -> PlainTable:
    dataset = placement.dataset
    rows = [
        (
            *(key, who, score, weight, *_filer(placement, key, who), *_product(dataset, key)),
            dataset.publications[key].score_estimated,
            dataset.publications[key].unscored,
            *doubt(dataset, key, weight),
        )
        for key, who, score, weight in submissions
    ]
    caveats = {"score_estimated": "bool", "unscored": "bool"}
    types = _SUBMISSION | {"weight": "int64"} | _PERSON | _PRODUCT | caveats | _DOUBT
    return PlainTable(types, rows)


def _reserves(placement: Placement, reserves: Iterable[tuple[Any, ...]]) -> PlainTable:
    """The table of reserves: by department, and within each the best first."""
    dataset, rows = placement.dataset, []
    for key, researcher_id, score, replaces, holder, cost in reserves:
        name, department = _filer(placement, key, researcher_id)
        offer = department, key, researcher_id, score, name, *_product(dataset, key)
        swap = replaces, holder, cost, _product(dataset, replaces)[0]
        rows.append((*offer, *swap, *doubt(dataset, key)))
    types = {"department": "string"} | _SUBMISSION | {"name": "string"} | _PRODUCT
    types |= {"replaces": "string", "replaces_researcher_id": "string"}
    types |= {"cost": "float64", "replaces_title": "string"} | _DOUBT
    return PlainTable(types, sorted(rows, key=lambda row: (row[0], -row[3], row[1])))


def _left_out(placement: Placement, advice: SelectionAdvice) -> PlainTable:
    dataset = placement.dataset
    rows = [
        (
            *(one.publication_id, dataset.publications[one.publication_id].score),
            *(one.reason, str(sentence(one, dataset)), one.cost, one.displaces, one.researcher_id),
            *_filer(placement, one.publication_id, one.researcher_id),
            *_product(dataset, one.publication_id),
            advice.exact,
            *doubt(dataset, one.publication_id),
        )
        for one in advice.left_out
    ]
    types = {"publication_id": "string", "score": "float64", "reason": "string", "why": "string"}
    types |= {"cost": "float64", "displaces": "string", "researcher_id": "string"}
    return PlainTable(types | _PERSON | _PRODUCT | {"cost_exact": "bool"} | _DOUBT, rows)


def _decisions(dataset: Dataset, advice: SelectionAdvice) -> PlainTable:
    rows = []
    for outcome in advice.decisions:
        one = outcome.decision
        conflict = outcome.conflict and str(sentence(outcome.conflict, dataset))
        name, home = _person(dataset, one.researcher_id)
        names = name, one.department or home, *_product(dataset, one.publication_id)
        decided = one.publication_id, one.decision, one.researcher_id, one.note
        caveats = advice.exact, *doubt(dataset, one.publication_id)
        rows.append((*decided, outcome.status, outcome.cost, conflict, *names, *caveats))
    texts = "publication_id", "decision", "researcher_id", "note", "status"
    types = dict.fromkeys(texts, "string") | {"cost": "float64", "conflict": "string"}
    return PlainTable(types | _PERSON | _PRODUCT | {"cost_exact": "bool"} | _DOUBT, rows)


def review_next_table(
    dataset: Dataset, submissions: Iterable[SelectedProduct], advice: SelectionAdvice
) -> PlainTable:
    """The products that are worth a review, the greatest gain first.

    Each stands under the name that it is filed under, or would best be.
    """
    placement, rows = Placement.advised(dataset, advice), []
    filed = {row.publication_id: row.researcher_id for row in submissions}
    filers = {one.publication_id: one.researcher_id for one in advice.left_out} | filed
    for one in advice.review_next:
        key, item = one.publication_id, dataset.publications[one.publication_id]
        figures = one.gain, one.threshold, key in filed, item.score, item.grade_std
        person = filers.get(key), *_filer(placement, key, filers.get(key))
        about = *_product(dataset, key), *person, item.grade_source, one.exact
        rows.append((key, *figures, *about))
    return PlainTable(REVIEW_NEXT, rows)


def doubt(dataset: Dataset, publication_id: str | None, weight: int = 1) -> tuple[bool, float]:
    """Whether a product's score is an expected one, and the standard deviation of its points."""
    item = dataset.publications.get(publication_id or "")
    return (True, weight * (item.grade_std or 0.0)) if item and is_guess(item) else (False, 0.0)


def _filer(placement: Placement, publication_id: str, researcher_id: str | None) -> tuple[str, str]:
    """A person's name, and the department that files this product under that name."""
    name, home = _person(placement.dataset, researcher_id)
    return name, placement.moves.get(publication_id, home)


def _person(dataset: Dataset, researcher_id: str | None) -> tuple[str, str]:
    """A researcher's name and department, which are empty if the data lack them."""
    person = dataset.researchers.get(researcher_id or "")
    return (person.name or "", person.department or "") if person else ("", "")


def _product(dataset: Dataset, publication_id: str | None) -> tuple[str, int | None, str]:
    """A publication's title, year and DOI, which are empty if the data lack them."""
    item = dataset.publications.get(publication_id or "")
    return (item.title or "", item.year, item.doi or "") if item else ("", None, "")
