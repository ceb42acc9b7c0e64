"""The selection and the results as files, the same that `select` and `export` write."""

from collections.abc import Mapping
from io import BytesIO
from typing import TYPE_CHECKING
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, HTTPException, Response

from coshare.export.directors import director_workbooks
from coshare.export.files import csv_bytes
from coshare.export.selection import selection_tables
from coshare.export.tables import result_tables
from coshare.export.workbook import workbook_bytes
from coshare.service.desk.visit import TheVisit, Visit, download

if TYPE_CHECKING:
    from pandas import DataFrame

router = APIRouter(prefix="/files")


@router.get("/selection.xlsx")
def download_selection_workbook(visit: TheVisit) -> Response:
    return download("selection.xlsx", workbook_bytes(_selection_tables(visit)))


@router.get("/selection.csv")
def download_selection(visit: TheVisit) -> Response:
    return download("selection.csv", csv_bytes(_selection_tables(visit)["selection"]))


@router.get("/directors.zip")
def download_directors_workbooks(visit: TheVisit) -> Response:
    chosen = visit.campaign.selection
    books = director_workbooks(chosen.dataset, chosen.submissions, chosen.advice, visit.lang)
    return download("directors.zip", _zipped(books))


@router.get("/results.xlsx")
def download_results(visit: TheVisit) -> Response:
    view = visit.service.current.view
    if view is None:
        raise HTTPException(404)
    return download("results.xlsx", workbook_bytes(result_tables(view.results)))


@router.get("/tables.zip")
def download_tables(visit: TheVisit) -> Response:
    site = visit.service.reports
    names = [name for name in site.names() if name.endswith((".csv", ".json"))]
    if site.run_id is None:
        raise HTTPException(404)
    return download("tables.zip", _zipped({name: site.read(name) or b"" for name in names}))


def _selection_tables(visit: Visit) -> Mapping[str, "DataFrame"]:
    chosen = visit.campaign.selection
    return selection_tables(chosen.dataset, chosen.submissions, chosen.advice)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
