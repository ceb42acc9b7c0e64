"""A person's CSV file opens in Excel with its accents, and a program's stays as it was."""

import codecs
import io
from zipfile import ZipFile

import pytest

from coshare.export import workbook
from tests.coshare.desk.support import stranger, upload
from tests.coshare.service.support import READ_TOKEN, at_rest, bearer

BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
JAVA = {"Accept": "text/html, image/gif, image/jpeg, */*; q=0.2", "User-Agent": "Java/17.0.2"}


def marks(content):
    assert content.decode("utf-8-sig").strip()
    return content[:6].count(codecs.BOM_UTF8)


def test_every_csv_file_of_the_desk_has_one_mark(user):
    upload(user, scores="publication_id,score\nP1,-1\n")
    paths = "files/selection.csv", "files/table?name=shapley", "log.csv", "upload/problems.csv"
    for path in (*(f"/desk/{it}" for it in paths), "/reports/runs/1/shapley.csv"):
        assert marks(user.http.get(path).raise_for_status().content) == 1, path
    with ZipFile(io.BytesIO(user.http.get("/desk/files/tables.zip").content)) as archive:
        assert "Nicolò" in archive.read("shapley.csv").decode("utf-8-sig")
        for name in archive.namelist():
            assert marks(archive.read(name)) == name.endswith(".csv"), name


@pytest.mark.parametrize("path", ["/reports/shapley.csv", "/reports/runs/1/selection.csv"])
def test_a_reports_table_has_the_mark_for_a_browser_only(http, path):
    plain = http.get(path).raise_for_status().content
    assert not marks(plain)
    assert http.get(path, headers=JAVA).content == plain
    assert http.get(path, headers=BROWSER).content == codecs.BOM_UTF8 + plain


def test_so_has_the_public_table(serving):
    with serving(report={"min_group": 2}) as http:
        at_rest(http)
        with stranger(http, headers=bearer(READ_TOKEN)) as outsider:
            path = "/public-reports/public_scores.csv"
            plain = outsider.get(path).raise_for_status().content
            assert not marks(plain)
            assert outsider.get(path, headers=BROWSER).content == codecs.BOM_UTF8 + plain


def test_a_workbook_that_excel_could_not_hold_is_refused(user, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    for name in ("selection.xlsx", "results.xlsx", "directors.zip"):
        assert user.http.get(f"/desk/files/{name}").status_code == 422
