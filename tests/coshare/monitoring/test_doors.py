"""Monitoring through the command, the API and the desk, on one small round."""

import csv
import io
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from coshare.graph_store.opening import open_store
from tests.coshare.desk.browsing import follow, press, sign_in
from tests.coshare.desk.support import HOSTILE, office, part, shown, signed_in, stranger
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.desk.test_uploading import SCOPUS
from tests.coshare.service.support import READ_TOKEN, bearer
from tests.support.commands import attempt, invoke

# Art owes 7 and Law 2. Ada's two products become five, of which she may file four.
FILES = {
    "researchers": "id,name,department\nada,Ada Bianchi,Art\nbo,Bo Verdi,Art\n"
    f"cy,=Cy {HOSTILE.replace(chr(34), '')},Art\ndi,Di Neri,Law\n",
    "publications": "id,score,year\nP1,1,2025\nP2,0.8,2025\nP3,0.5,\nP4,1,2022\n",
    "authorships": "researcher_id,publication_id\nada,P1\nada,P2\nbo,P3\ndi,P4\n",
}
REASONS = {"bo": "no_year", "cy": "none", "di": "other_years"}
UNTIL = "2025-12-31"


@pytest.fixture
def imported():
    for name, text in FILES.items():
        Path(f"{name}.csv").write_text(text)
    invoke("import", *(f"{name}.csv" for name in FILES), "--rules", "vqr-2025-2029")


def table(name):
    with Path(f"out/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reasons():
    invoke("monitor", "--out", "out")
    return {row["researcher_id"]: row["reason"] for row in table("without_product")}


@pytest.mark.usefixtures("imported")
def test_the_command_needs_no_run_writes_its_tables_and_changes_nothing():
    with open_store("coshare.db") as store:
        before = store.revision(), store.snapshot(), store.selection()
        assert "Di Neri" in invoke("monitor", "--until", "2025", "--out", "out")
        figures = ("department", "owed", "shortfall", "projected_shortfall", "until")
        assert [tuple(map(row.get, figures)) for row in table("shortfall")] == [
            ("Art", "7", "4", "2", UNTIL),
            ("Law", "2", "2", "2", UNTIL),
        ]
        assert [*table("output_by_year")[0].values()] == ["Art", "2", "0", "0", "0", "0", "1"]
        assert reasons() == REASONS
        assert table("without_product")[0]["name"].startswith("'=Cy")
        invoke("--lang", "it", "monitor", "--rules", "vqr-2020-2024", "--out", "out")
        assert [row["shortfall"] for row in table("shortfall")] == ["6", "1"]
        assert (store.revision(), store.snapshot(), store.selection()) == before


@pytest.mark.usefixtures("imported")
@pytest.mark.parametrize("mistake", [("--until", "June"), ("--until", "9999"), ("--rules", "vqr")])
def test_a_mistake_is_refused_and_writes_nothing(mistake):
    assert attempt("monitor", "--out", "out", *mistake)[0] == 2
    assert not Path("out").exists()


def test_a_person_waits_for_a_match_then_for_a_grade_and_then_has_a_product():
    papers = (
        f'"{name} D.","{name}, Di (5700000000{n})",5700000000{n},{title},2025,,10.1000/{title},'
        f"Article,Scopus,2-s2.0-8500000000{n}"
        for n, (name, title) in enumerate([("Neri", "t"), ("Outsider", "u")])
    )
    Path("staff.csv").write_text("id,name,department\ndi,Di Neri,Law\n")
    Path("scopus.csv").write_text("\n".join([SCOPUS.splitlines()[0], *papers]))
    Path("scores.csv").write_text("doi,score\n10.1000/u,Standard\n")
    invoke("import", "staff.csv", "scopus.csv", "scores.csv", "--rules", "vqr-2025-2029")
    assert reasons() == {"di": "unmatched"}
    invoke("matches", "--out", "matches.csv")
    proposed = Path("matches.csv").read_text("utf-8-sig")
    Path("matches.csv").write_text(proposed.replace("proposed", "rejected"))
    invoke("import", "matches.csv")
    assert reasons() == {"di": "none"}
    Path("matches.csv").write_text(proposed.replace("proposed", "confirmed"))
    invoke("import", "matches.csv")
    assert reasons() == {"di": "ungraded"}
    Path("scores.csv").write_text("doi,score\n10.1000/t,Eccellente\n")
    invoke("import", "scores.csv")
    assert reasons() == {}


@pytest.mark.usefixtures("imported")
def test_the_api_gives_the_same_figures_to_the_full_token_alone(serving):
    with serving(data=None) as http, stranger(http) as other:
        found = http.get("/v1/progress", params={"until": "2025"}).json()
        assert (found["until"], found["stage"], found["rules_provisional"]) == (
            UNTIL,
            "running",
            True,
        )
        art = found["departments"]["Art"]
        assert (art["shortfall"], art["projected_shortfall"], art["output"]["2025"]) == (4, 2, 2)
        assert {it["id"]: it["reason"] for it in found["without_product"]} == REASONS
        assert http.get("/v1/progress", params={"until": "June"}).status_code == 422
        for path in ("/v1/progress", "/desk/monitor", "/desk/files/monitor.xlsx"):
            assert other.get(path, headers=bearer(READ_TOKEN)).status_code in (401, 403)


def test_an_empty_store_and_a_bare_staff_list_are_no_failure(serving):
    with serving(data=None) as http, signed_in(http) as user:
        assert http.get("/v1/progress").status_code == 409
        assert "monitor.xlsx" not in user.open("monitor").raise_for_status().text
        assert user.open("files/monitor.xlsx").status_code == 404
    with office(serving, "vqr-2025-2029", researchers=FILES["researchers"]) as user:
        assert "Di Neri" in part(user.open("monitor"), "people")


@pytest.mark.usefixtures("imported")
def test_the_desk_says_what_is_wrong_with_a_day_and_still_shows_the_round(serving):
    with serving(data=None) as http, signed_in(http) as user:
        page = user.open("monitor", until="June", reason="whim", people=9)
        assert 'role="alert"' in page.text
        assert "'June'" in shown(page)
        assert "Di Neri" in part(page, "people")


@pytest.mark.usefixtures("imported")
def test_the_page_works_in_a_browser_in_both_languages(page, serving):
    with serving(data=None) as http:
        sign_in(page, http)
        follow(page, "Monitor")
        page.get_by_label("The data is complete up to").fill(UNTIL)
        press(page, "Update")
        expect(page.locator(".figure")).to_have_text(["6", "≈ 4", "3", "20.0%"])
        assert faults_of(page) == []

        page.get_by_label("Reason").select_option("other_years")
        press(page, "Show")
        expect(page.locator("#people tbody th")).to_have_text(["Di Neri"])
        with page.expect_download() as download:
            follow(page, "Download for Excel")
        book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
        assert book.sheetnames == ["shortfall", "output_by_year", "without_product", "about"]
        assert UNTIL in list(book["shortfall"].values)[1]

        follow(page, "Italiano")
        expect(page.locator(".figure")).to_have_text(["6", "≈ 4", "3", "20,0%"])
        assert faults_of(page) == []
