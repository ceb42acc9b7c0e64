import csv
import io
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from coshare.graph_store.model import Researcher
from tests.coshare.service.support import PEOPLE, at_rest, paper, post, status
from tests.graph_store.samples import dataset


def test_a_researcher_has_the_figures_of_the_csv_file(shared):
    rows = csv.DictReader(io.StringIO(shared.get("/reports/shapley.csv").text))
    row = next(row for row in rows if row["id"] == "p1")
    answer = shared.get("/v1/researchers/p1").json()
    assert answer.pop("run_id") == status(shared)["run_id"]
    assert {key: str(cell) for key, cell in answer.items()} == row
    assert (answer["shapley"], answer["method"]) == (0.4, "exact")


def test_groups_are_found_by_name_even_with_a_slash(shared):
    for path in ("departments/Arts/Music", "departments/Arts%2FMusic"):
        assert shared.get(f"/v1/{path}").json()["shapley"] == pytest.approx(2.0)
    assert shared.get("/v1/committees/Ethics").json()["researchers"] == 2


def test_departments_add_up_to_the_total(shared):
    departments = shared.get("/v1/departments").json()["items"]
    assert [item["name"] for item in departments] == ["Arts/Music", "Law", "Physics"]
    total = shared.get("/v1/institution").json()["total"]
    assert sum(item["shapley"] for item in departments) == pytest.approx(total) == 5.2


def test_pages_hold_everyone_once_and_in_order(shared):
    pages = [shared.get(f"/v1/researchers?limit=5&offset={at}").json() for at in (0, 5, 10, 15)]
    assert [len(page["items"]) for page in pages] == [5, 5, 3, 0]
    assert {page["count"] for page in pages} == {13}
    assert [item["id"] for page in pages for item in page["items"]] == sorted(PEOPLE)


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("department=Law", ["l1", "l2"]),
        ("committee=Ethics", ["l1", "p1"]),
        ("department=Law&committee=Ethics", ["l1"]),
    ],
)
def test_researchers_are_filtered_by_group(shared, query, ids):
    assert [item["id"] for item in shared.get(f"/v1/researchers?{query}").json()["items"]] == ids


@pytest.mark.parametrize(
    ("path", "code", "words"),
    [
        ("/v1/researchers/nobody", 404, "'nobody' among its researchers"),
        ("/v1/researchers?department=Magic", 404, "'Magic' among its departments"),
        ("/v1/committees/Magic", 404, "'Magic' among its committees"),
        ("/v1/researchers?run_id=0009-0", 404, "No finished run '0009-0'"),
        ("/v1/runs/0009-0", 404, "No run '0009-0'"),
        ("/v1/run-requests/0", 404, "before a restart"),
        ("/v1/researchers?limit=1001", 422, "query.limit"),
        ("/v1/runs?offset=-1", 422, "query.offset"),
        ("/reports/missing.html", 404, "no page"),
        ("/reports/a%00b", 404, "no page"),
        ("/v1/cypher", 404, "Not Found"),
    ],
)
def test_a_bad_request_is_told_what_is_wrong(shared, path, code, words):
    answer = shared.get(path)
    assert answer.status_code == code
    assert words in answer.json()["detail"]


def test_an_earlier_run_stays_readable_so_that_paging_can_finish(http):
    before = status(http)["run_id"]
    after = post(http, paper("new", 1, "p1"))["run_id"]
    assert http.get("/v1/researchers/p1").json()["shapley"] == pytest.approx(1.4)
    assert http.get("/v1/researchers/p1", params={"run_id": before}).json()["shapley"] == 0.4
    assert [run["id"] for run in http.get("/v1/runs").json()["items"]] == [after, before]
    assert http.get(f"/v1/runs/{before}").json()["total"] == pytest.approx(5.2)


def test_reading_asks_nothing_of_the_store(serving, monkeypatch):
    with serving(service={"poll_seconds": 3600}) as http:
        at_rest(http)
        for method in ("results", "runs", "snapshot", "query"):
            monkeypatch.setattr(http.service.store, method, None)
        for path in ("researchers", "researchers/p1", "departments", "institution", "runs"):
            assert http.get(f"/v1/{path}").status_code == 200


def test_people_without_a_department_are_under_the_empty_name(serving):
    with serving(data=dataset([Researcher("r 1/ü")])) as http:
        at_rest(http)
        assert http.get("/v1/departments/").json()["researchers"] == 1
        assert http.get("/v1/researchers?department=").json()["count"] == 1
        assert http.get("/v1/researchers/r 1/ü").json()["department"] is None


def test_the_front_door_leads_to_the_reports(shared):
    for path in ("/", "/reports"):
        answer = shared.get(path)
        assert answer.url.path == "/reports/"
        assert answer.headers["content-type"] == "text/html; charset=utf-8"
        assert "Physics" in answer.text


def test_metrics_count_by_route_and_name_nobody(shared):
    shared.get("/v1/researchers/l2")
    text = shared.get("/metrics").text
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert samples["coshare_http_request_duration_seconds_count", "/v1/researchers/{id}", "200"]
    assert samples["coshare_run_number",] == 1
    assert samples["coshare_job_failing", "compute"] == 0
    assert "l2" not in text


def test_the_reference_page_lists_every_route_and_loads_nothing(shared):
    page = shared.get("/docs").text
    for path, operations in shared.get("/openapi.json").json()["paths"].items():
        for method in operations:
            assert f"{method.upper()} {path}<" in page
    assert not re.search(r"<script|src=|https?:|url\(", page)
