"""The selection and the results as files, the same that `select` and `export` write."""

from collections.abc import Mapping
from io import BytesIO
from pathlib import PurePosixPath
from typing import TYPE_CHECKING
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, HTTPException, Response

from coshare.export.directors import director_workbooks
from coshare.export.files import csv_bytes, for_double_click
from coshare.export.selection import selection_tables
from coshare.export.tables import plain_tables, run_json
from coshare.export.workbook import sheets_bytes, workbook_bytes
from coshare.graph_store.results import Results
from coshare.service.desk.banner import run_file_name
from coshare.service.desk.visit import TheVisit, Visit, download

if TYPE_CHECKING:
    from pandas import DataFrame

router = APIRouter(prefix="/files")


@router.get("/selection.xlsx")
def download_selection_workbook(visit: TheVisit) -> Response:
    return download("selection.xlsx", workbook_bytes(_selection_tables(visit)))


@router.get("/selection.csv")
@router.get("/forecast.csv")
@router.get("/filed_forecast.csv")
def download_selection_table(visit: TheVisit) -> Response:
    file = PurePosixPath(visit.request.scope["path"])
    return download(file.name, csv_bytes(_selection_tables(visit)[file.stem]))


@router.get("/review_next.csv")
def download_review_list(visit: TheVisit) -> Response:
    """The products to review next, with two empty columns to fill in and upload as reviews."""
    table = _selection_tables(visit)["review_next"].assign(reviewer="", grade="")
    return download("review_next.csv", csv_bytes(table))


@router.get("/directors.zip")
def download_directors_workbooks(visit: TheVisit) -> Response:
    chosen = visit.campaign.selection
    books = director_workbooks(chosen.dataset, chosen.submissions, chosen.advice, visit.lang)
    return download("directors.zip", _zipped(books))


@router.get("/results.xlsx")
def download_results(visit: TheVisit, run: str | None = None) -> Response:
    results = _results(visit, run)
    tables = {name: table.with_header() for name, table in plain_tables(results).items()}
    lines = visit.words.about_run(visit.status_of(results.run))
    about = [["about"], *([line] for line in lines)]
    name = run_file_name(visit, "results.xlsx", results.run)
    return download(name, sheets_bytes(tables | {"about": about}))


@router.get("/tables.zip")
def download_tables(visit: TheVisit, run: str | None = None) -> Response:
    results = _results(visit, run)
    files = {f"{name}.csv": table.csv() for name, table in plain_tables(results).items()}
    files["run.json"] = run_json(results)
    files["about.md"] = "\n\n".join(visit.words.about_run(visit.status_of(results.run))).encode()
    return download(run_file_name(visit, "tables.zip", results.run), _zipped(files))


@router.get("/table")
def download_table(visit: TheVisit, name: str = "", run: str | None = None) -> Response:
    results = _results(visit, run)
    if (table := plain_tables(results).get(name)) is None:
        raise HTTPException(404)
    return download(run_file_name(visit, f"{name}.csv", results.run), table.csv())


def _results(visit: Visit, run: str | None) -> Results:
    if view := visit.service.current.view_of(run):
        return view.results
    raise HTTPException(404)


def _selection_tables(visit: Visit) -> Mapping[str, "DataFrame"]:
    chosen = visit.campaign.selection
    return selection_tables(chosen.dataset, chosen.submissions, chosen.advice)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, for_double_click(name, content))
    return buffer.getvalue()
