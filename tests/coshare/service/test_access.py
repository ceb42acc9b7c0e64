"""Who gets in: tokens, the read token's aggregates, and requests from other sites."""

import re

import pytest

from coshare.graph_store.model import Publication, Researcher
from tests.coshare.service.support import (
    READ_TOKEN,
    TOKEN,
    UNIVERSITY,
    at_rest,
    bearer,
    paper,
    post,
    status,
)
from tests.graph_store.samples import dataset

NOBODY, READER = {"Authorization": ""}, bearer(READ_TOKEN)
OPEN = {"GET /healthz", "GET /readyz", "GET /v1/me"}
AGGREGATES = {
    "GET /metrics",
    "GET /public-reports/{path}",
    "GET /v1/institution",
    "GET /v1/forecast",
    "GET /v1/departments",
    "GET /v1/departments/{name}",
    "GET /v1/committees",
    "GET /v1/committees/{name}",
}


def admitted(http, headers):
    return {
        f"{method.upper()} {path}"
        for path, operations in http.get("/openapi.json").json()["paths"].items()
        for method in operations
        if http.request(method, path, headers=headers).status_code not in (401, 403)
    }


@pytest.mark.parametrize(
    "headers",
    [NOBODY, bearer(TOKEN[:-1]), {"Authorization": "Bearer"}, {"Authorization": b"Basic \xe9"}],
    ids=["none", "wrong", "empty", "garbled"],
)
def test_without_a_token_only_the_probes_answer(shared, headers):
    assert admitted(shared, headers) == OPEN


def test_the_read_token_opens_the_aggregates_and_nothing_else(shared):
    assert admitted(shared, READER) == OPEN | AGGREGATES


def test_a_browser_is_asked_for_the_token_as_a_password(shared):
    assert shared.get("/", headers=NOBODY).headers["www-authenticate"].startswith("Basic ")
    assert shared.get("/", auth=("anyone", TOKEN)).url.path == "/reports/"
    assert shared.get("/", auth=("", READ_TOKEN)).url.path == "/public-reports/"


def test_the_read_token_sees_no_small_group_nor_one_that_would_give_it_away(shared):
    page = shared.get("/v1/departments", headers=READER).json()
    assert (page["count"], [item["name"] for item in page["items"]]) == (1, ["Physics"])
    assert shared.get("/v1/committees", headers=READER).json()["count"] == 0
    for path in ("departments/Law", "departments/Arts/Music", "committees/Ethics"):
        assert shared.get(f"/v1/{path}", headers=READER).status_code == 404


def test_the_public_reports_name_nobody_and_lead_to_no_other_file(shared):
    index = shared.get("/public-reports/", headers=READER).text
    links = re.findall(r'href="([^"#:]+\.html)', index)
    pages = [shared.get(f"/public-reports/{link}", headers=READER) for link in links]
    assert all(page.is_success for page in pages)
    assert any("Physics" in page.text for page in pages)
    assert not any(re.search("Researcher p1|Law", page.text) for page in pages)
    private = shared.service.config.service.folder / "reports" / "shapley.csv"
    for path in ("shapley.csv", "%2e%2e/reports/shapley.csv", str(private)):
        assert shared.get(f"/public-reports/{path}", headers=READER).status_code == 404


def test_the_read_token_cannot_compare_runs(serving):
    with serving(service={"token": TOKEN, "read_token": READ_TOKEN}) as http:
        at_rest(http)
        earlier = {"run_id": status(http)["run_id"]}
        post(http, paper("new", 1, "p1"))
        assert http.get("/v1/departments", params=earlier).is_success
        assert http.get("/v1/departments", params=earlier, headers=READER).status_code == 403


def test_the_total_of_a_tiny_institution_is_withheld(serving):
    tiny = dataset([Researcher("r1")], [Publication("p1", 1)], [("r1", "p1")])
    with serving(data=tiny, service={"token": TOKEN, "read_token": READ_TOKEN}) as http:
        at_rest(http)
        assert http.get("/v1/institution").json()["total"] == 1
        assert http.get("/v1/institution", headers=READER).json()["total"] is None
        assert http.get("/public-reports/", headers=READER).status_code == 404
        assert status(http)["jobs"]["reports"]["error"] is None


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_other_web_pages_can_neither_post_nor_read_even_with_the_token(shared, headers):
    assert admitted(shared, headers) == set()
    assert shared.service.store.snapshot() == UNIVERSITY


def test_a_link_from_another_page_can_be_followed_but_its_form_cannot_be_sent(shared):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    answer = shared.get("/reports/", headers=headers)
    assert answer.is_success
    assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]
    assert answer.headers["cache-control"] == "no-store"
    assert "access-control-allow-origin" not in answer.headers
    assert shared.post("/v1/runs", headers=headers).status_code == 403


def test_without_tokens_only_direct_requests_to_this_machine_are_answered(http):
    for host in ("localhost:8000", "127.0.0.1", "[::1]:8000"):
        own = {"Host": host, "Origin": f"http://{host}"}
        assert http.get("/v1/researchers", headers=own).is_success
    for headers in ({"Host": "localhost.invalid"}, {"Host": "["}, {"X-Forwarded-For": "::1"}):
        assert admitted(http, headers) == OPEN
