"""The routes that read a run: values, lists, filters and explanations."""

import csv
import io
import re
import threading

import pytest
from prometheus_client.parser import text_string_to_metric_families

from coshare.assessment.explanation import Explainer
from coshare.graph_store.model import Researcher
from coshare.reports.folder import explanation_path
from tests.coshare.service.support import (
    PEOPLE,
    READ_TOKEN,
    Gate,
    at_rest,
    bearer,
    paper,
    post,
    status,
)
from tests.graph_store.samples import dataset


def test_a_researcher_has_the_figures_of_the_csv_file(shared):
    rows = csv.DictReader(io.StringIO(shared.get("/reports/shapley.csv").text))
    row = next(row for row in rows if row["id"] == "p1")
    answer = shared.get("/v1/researchers/p1").json()
    assert answer.pop("run_id") == status(shared)["run_id"]
    assert {key: "" if cell is None else str(cell) for key, cell in answer.items()} == row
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
        ("/v1/run-requests/0", 404, "no longer kept"),
        ("/v1/researchers?limit=1001", 422, "query.limit"),
        ("/v1/runs?offset=-1", 422, "query.offset"),
        ("/v1/researchers?departement=Law", 422, "This route takes committee, department, limit"),
        ("/v1/researchers?department=Law&department=Physics", 422, "only once"),
        ("/v1/researchers?sort=-merit", 422, "no field 'merit'. Use id, name"),
        ("/v1/selection?researcher=nobody", 404, "'nobody' among its researchers"),
        ("/v1/publications/lost", 404, "'lost' among its publications"),
        ("/v1/explanations/researchers/nobody", 404, "'nobody' among its researchers"),
        ("/v1/explanations/departments/Magic", 404, "'Magic' among its departments"),
        ("/reports/explanations/missing.html", 404, "no page"),
        ("/reports/missing.html", 404, "no page"),
        ("/reports/a%00b", 404, "no page"),
        ("/v1/cypher", 404, "Not Found"),
    ],
)
def test_a_bad_request_is_told_what_is_wrong(shared, path, code, words):
    answer = shared.get(path)
    assert answer.status_code == code
    assert words in answer.json()["detail"]


def test_every_route_refuses_a_parameter_that_it_does_not_know(shared):
    paths = shared.get("/openapi.json").json()["paths"]
    routes = [(verb, path) for path in paths if path.startswith("/v1/") for verb in paths[path]]
    assert len(routes) > 15
    for verb, path in routes:
        answer = shared.request(verb, re.sub(r"\{\w+}", "x", path), params={"colour": "red"})
        assert answer.status_code == 422, path
        assert "query.colour" in answer.json()["detail"]


@pytest.mark.parametrize(
    ("query", "field", "first"),
    [
        ("researchers?sort=-department,-id", "id", ["p6", "p5"]),
        ("researchers?department=Law&sort=-name", "id", ["l2", "l1"]),
        ("departments?sort=-shapley&offset=1", "name", ["Arts/Music", "Law"]),
        ("selection?sort=-department", "researcher_id", ["p1", "p2"]),
        ("publications?sort=year,-id", "id", ["own-p6", "own-p5"]),
    ],
)
def test_a_list_is_sorted_before_it_is_cut_into_pages(shared, query, field, first):
    assert [item[field] for item in shared.get(f"/v1/{query}&limit=2").json()["items"]] == first


def test_a_shared_paper_shows_in_the_selection_the_publications_and_the_explanations(http):
    post(http, paper("10.1/joint", 1, "p1", "l1"))
    post(http, paper("better", 0.7, "a1"))
    post(http, paper("idle", 0.1, "a1"))
    joint = http.get("/v1/publications/10.1/joint").json()
    assert (joint["score"], joint["authors"]) == (1, ["l1", "p1"])
    [filer] = joint["filed_under"]
    filed = http.get("/v1/selection", params={"researcher": filer}).json()["items"]
    assert [(item["publication_id"], item["name"]) for item in filed] == [
        ("10.1/joint", f"Researcher {filer}"),
        (f"own-{filer}", f"Researcher {filer}"),
    ]
    [idle] = http.get("/v1/publications?filed=false&department=Arts/Music").json()["items"]
    assert (idle["id"], idle["left_out_reason"]) == ("idle", "authors_full")
    assert idle["filing_cost"] == pytest.approx(0.3)

    person = http.get("/v1/explanations/researchers/p1").json()
    assert (person["alone"], person["others"], person["shapley"]) == pytest.approx((1.4, 0, 0.9))
    [overlap] = person["overlaps"]
    assert (overlap["researcher_id"], overlap["publications"]) == ("l1", ["10.1/joint"])
    [overlap] = http.get("/v1/explanations/departments/Law").json()["overlaps"]
    assert (overlap["department"], overlap["points"]) == ("Physics", pytest.approx(-0.5))

    page = http.get("/reports/" + explanation_path("researcher", "p1"))
    address = re.search(r'Overlap with <a href="([^"]+)">Researcher l1', page.text)[1]
    assert "<h1>Researcher l1</h1>" in http.get(page.url.join(address)).text


def test_the_read_only_token_sees_no_product_and_no_explanation(shared):
    page = "/reports/" + explanation_path("department", "Physics")
    lists = ("/v1/selection", "/v1/publications", "/v1/publications/own-p1")
    explanations = ("/v1/explanations/researchers/p1", "/v1/explanations/departments/Physics")
    for path in (page, *lists, *explanations):
        assert shared.get(path).status_code == 200
        assert shared.get(path, headers=bearer(READ_TOKEN)).status_code == 403
    shown = shared.get("/v1/departments?sort=shapley", headers=bearer(READ_TOKEN)).json()
    assert (shown["count"], [item["name"] for item in shown["items"]]) == (1, ["Physics"])


def test_others_are_answered_while_an_explanation_is_worked_out(http, monkeypatch):
    gate = Gate(monkeypatch, Explainer, "researcher")
    slow = threading.Thread(target=http.get, args=["/v1/explanations/researchers/p1"])
    slow.start()
    gate.reached()
    try:
        assert http.get("/v1/publications?sort=score").json()["count"] == len(PEOPLE)
    finally:
        gate.open()
        slow.join()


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


def test_a_parameter_may_be_repeated_only_if_it_takes_a_list(shared):
    check = shared.get("/v1/committee-checks/Ethics?candidate=p2&candidate=p3").raise_for_status()
    assert sorted(it["id"] for it in check.json()["candidates"]) == ["p2", "p3"]
    refusal = shared.get("/v1/committee-checks/Ethics?best=1&best=2")
    assert (refusal.status_code, refusal.json()["code"]) == (422, "http.repeated_parameter")


def test_every_route_says_what_it_does_and_who_may_call_it(shared):
    paths = shared.get("/openapi.json").json()["paths"]
    for path, operations in paths.items():
        for operation in operations.values():
            assert operation["description"].count("\n\n") >= 1, path
            in_query = (it for it in operation.get("parameters", ()) if it["in"] == "query")
            assert [it["name"] for it in in_query if not it.get("description")] == [], path
    assert "either token" in paths["/v1/departments"]["get"]["description"]
    assert "full token" in paths["/v1/researchers"]["get"]["description"]
