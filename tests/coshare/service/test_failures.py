"""A failure names itself by a code, and speaks the language of Accept-Language."""

import json

import pytest

from coshare.config import explicit_config
from coshare.errors import InputError
from coshare.graph_store.errors import StoreError
from coshare.messages import worded
from tests.coshare.service.support import READ_TOKEN, bearer, paper, run, status

ITALIAN = {"Accept-Language": "it-IT,it;q=0.9,en;q=0.8"}


def test_the_language_changes_the_sentence_but_not_the_code_or_the_fields(shared):
    english, italian = (shared.get("/v1/researchers/x9", headers=each) for each in ({}, ITALIAN))
    run_id = status(shared)["run_id"]
    assert list(english.json()) == ["detail", "problems", "code", "fields", "problem_codes"]
    assert english.json()["code"] == "http.unknown"
    assert english.json()["fields"] == {"run": run_id, "id": "x9", "kind": "researchers"}
    assert italian.json() == english.json() | {"detail": italian.json()["detail"]}
    assert italian.json()["detail"].startswith(f"Il calcolo {run_id} non mostra 'x9' tra i ricerc")
    assert [answer.headers["content-language"] for answer in (english, italian)] == ["en", "it"]


@pytest.mark.parametrize(
    ("header", "language"),
    [("de", "en"), ("*", "en"), ("en, it", "en"), ("en;q=0.3, IT", "it"), ("it;q=much", "en")],
)
def test_the_preferred_language_is_chosen_among_ours(shared, header, language):
    answer = shared.get("/v1/nothing", headers={"Accept-Language": header})
    assert answer.headers["content-language"] == language


@pytest.mark.parametrize(
    ("method", "path", "token", "expected"),
    [
        ("GET", "/v1/status", "wrong", (401, "http.needs_token")),
        ("GET", "/v1/status", READ_TOKEN, (403, "http.aggregates_only")),
        ("GET", "/v1/nothing", None, (404, "http.no_route")),
        ("PUT", "/v1/status", None, (405, "http.bad_method")),
        ("GET", "/v1/researchers?sort=age", None, (422, "http.unknown_sort_field")),
        ("GET", "/v1/status?full=1", None, (422, "http.unknown_parameter")),
    ],
)
def test_the_guard_the_router_and_the_routes_all_give_codes(shared, method, path, token, expected):
    headers = bearer(token) if token else {}
    english = shared.request(method, path, headers=headers)
    italian = shared.request(method, path, headers=headers | ITALIAN)
    assert (italian.status_code, italian.json()["code"]) == expected
    assert italian.json()["detail"] != english.json()["detail"]


def test_each_problem_has_its_code_and_a_cause_is_nested(shared):
    failure = shared.get("/v1/researchers?limit=5000&offset=x", headers=ITALIAN).json()
    assert (failure["code"], failure["fields"]["count"]) == ("http.problems", 2)
    assert "query.limit: Il valore deve essere minore o uguale a 1.000." in failure["problems"]
    assert [problem["fields"]["reason"] for problem in failure["problem_codes"]] == [
        {"code": "cause.invalid.int_parsing", "fields": {}},
        {"code": "cause.invalid.less_than_equal", "fields": {"le": 1000}},
    ]


@pytest.mark.parametrize("score", [-1, float("nan"), "\ud800"], ids=["negative", "NaN", "no text"])
def test_a_problem_in_submitted_data_names_its_table_and_row(shared, score):
    headers = ITALIAN | {"Content-Type": "application/json"}
    body = json.dumps(paper("new", score, "p1"))
    failure = shared.post("/v1/submissions", content=body, headers=headers).json()
    problem = failure["problem_codes"][0]
    assert (bool(problem["code"]), problem["table"], problem["row"]) == (True, "publications", 1)
    assert failure["problems"][0].startswith("publications, riga 1: ")


def test_a_withheld_department_fails_like_one_that_does_not_exist(shared):
    withheld, absent = (
        shared.get(f"/v1/departments/{name}", headers=bearer(READ_TOKEN)).text
        for name in ("Law", "Magic")
    )
    assert withheld.replace("Law", "Magic") == absent


def test_a_failure_of_the_store_keeps_its_code_in_an_answer_and_in_a_job(http, monkeypatch):
    def fail(*_, **__):
        raise StoreError.coded("store.sqlite.full", store="coshare.db")

    monkeypatch.setattr(http.service.store, "transact", fail)
    answer = http.post("/v1/submissions", json=paper("new", 1, "p1"), headers=ITALIAN)
    reason = {"code": "store.sqlite.full", "fields": {"store": "coshare.db"}}
    assert (answer.status_code, answer.json()["fields"]) == (503, {"reason": reason})
    assert "il disco è pieno" in answer.json()["detail"]

    monkeypatch.setattr(http.service.store, "computing", fail)
    request = run(http)
    assert "disk is full" in request["error"]
    assert "il disco è pieno" in worded(http.service.run_queue.requests[request["id"]].error, "it")


def test_bad_settings_are_worded_throughout_and_quote_no_secret():
    with pytest.raises(InputError) as caught:
        explicit_config(method="best", epsilon=2, service={"token": "hunter2"})
    italian = caught.value.worded("it")
    assert "method: il valore deve essere 'auto', 'exact', 'bounds' o 'fpras'" in italian
    assert "epsilon = 2: il valore deve essere minore di 1" in italian
    assert "service.token: usa almeno 16 caratteri" in italian
    assert "hunter2" not in italian + repr(caught.value.fields)
