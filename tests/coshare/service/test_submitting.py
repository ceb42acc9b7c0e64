"""Submissions over HTTP: what is stored, and what is refused."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from coshare.graph_store.errors import StoreError
from tests.coshare.service.support import UNIVERSITY, paper, post, value

JSON = {"Content-Type": "application/json"}


def test_a_submission_is_in_the_store_when_it_is_acknowledged(serving):
    with serving(service={"delay_seconds": 3600}) as http:
        receipt = http.post("/v1/submissions", json=paper("new", "Eccellente", "p1", "p2")).json()
        assert http.service.store.snapshot().publications["new"].score == 1
    assert receipt["publications"] == {"added": 1, "changed": 0}
    assert receipt["authorships"] == {"added": 2, "changed": 0}


def test_sending_a_submission_again_changes_nothing(http):
    first, again = (post(http, paper("new", 1, "p1", "p2")) for _ in range(2))
    assert first["run_id"] == again["run_id"]
    assert value(http, "p1") == 0.9


def test_the_tables_of_the_office_can_be_posted(http):
    tables = {
        "decisions": [{"publication_id": "own-p1", "decision": "ineligible"}],
        "filed": [{"publication_id": "own-p2", "researcher_id": "p2"}],
        "means": [{"sector": "FIS/01", "mean": 0.7}],
    }
    receipt = http.post("/v1/submissions", json=tables).raise_for_status().json()
    assert [receipt[name]["added"] for name in (*tables, "matches")] == [1, 1, 1, 0]
    post(http, paper("new", 1, "p3"))
    assert (value(http, "p1"), value(http, "p2")) == (0, 0.4)


def test_an_absent_key_keeps_its_value(http):
    post(http, {"researchers": [{"id": "p1", "department": "Law"}]})
    answer = http.get("/v1/researchers/p1").json()
    assert (answer["name"], answer["department"]) == ("Researcher p1", "Law")


def test_submissions_from_many_clients_all_reach_the_values(http):
    people = sorted(UNIVERSITY.researchers)
    with ThreadPoolExecutor(len(people)) as pool:
        requests = list(pool.map(lambda key: post(http, paper(f"new-{key}", 1, key)), people))
    assert {request["state"] for request in requests} == {"finished"}
    assert {value(http, key) for key in people} == {1.4}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (paper("new", 1, "p1", "nobody"), "authorships, row 2: there is no researcher"),
        (paper("new", -1, "p1"), "publications, row 1"),
        (paper("new", float("nan"), "p1"), "publications, row 1"),
        (paper("\ud800", 1, "p1"), "row 1"),
        (paper(["new"], 1, "p1"), "'id' is a list or an object"),
        ({"publications": [{"id": "new", "scor": 1}]}, "score"),
        ({"papers": []}, "body.papers"),
        ({"\ud800": float("inf")}, "body"),
        ({"publications": {"id": "new"}}, "body.publications"),
        ({"publications": [{}]}, "publications"),
        ({}, "no rows"),
        ([], "body"),
    ],
)
def test_a_bad_submission_is_explained_and_changes_nothing(shared, body, words):
    answer = shared.post("/v1/submissions", content=json.dumps(body), headers=JSON)
    assert answer.status_code == 422
    assert any(words in problem for problem in answer.json()["problems"]), answer.text
    assert shared.service.store.snapshot() == UNIVERSITY


@pytest.mark.parametrize(
    ("content", "headers", "status", "code"),
    [
        (b'{"publications": [', JSON, 422, "http.invalid"),
        (b"\xff\xfe\xff", JSON, 400, "http.unreadable_body"),
        (b"[" * 100_000, JSON, 400, "http.unreadable_body"),
        (b"id,score\nnew,1\n", {"Content-Type": "text/csv"}, 415, "http.not_json"),
    ],
    ids=["cut off", "not text", "too deep", "not JSON"],
)
def test_a_body_that_is_no_json_gets_a_plain_refusal(shared, content, headers, status, code):
    answer = shared.post("/v1/submissions", content=content, headers=headers)
    assert (answer.status_code, answer.json()["code"]) == (status, code)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_over_the_limit_is_refused_whether_or_not_it_states_its_size(shared, chunked):
    body = json.dumps(paper("new", 1, "p1")).encode().ljust(200_001)
    answer = shared.post("/v1/submissions", content=iter([body]) if chunked else body, headers=JSON)
    assert answer.status_code == 413
    assert "200,000 bytes" in answer.json()["detail"]
    assert shared.service.store.snapshot() == UNIVERSITY


def test_what_the_store_refuses_is_not_acknowledged(shared, monkeypatch):
    def full(*_):
        raise StoreError("the disk is full")

    monkeypatch.setattr(shared.service.store, "transact", full)
    answer = shared.post("/v1/submissions", json=paper("new", 1, "p1"))
    assert (answer.status_code, answer.headers["retry-after"]) == (503, "5")
    assert "the disk is full" in answer.json()["detail"]
