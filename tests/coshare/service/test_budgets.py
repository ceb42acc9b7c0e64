"""Budgets over HTTP."""

import io
import json

from openpyxl import load_workbook

from tests.coshare.service.support import paper, post

# The three departments have 6, 5 and 2 people, and everyone's value is the same.
TERMS = {"sum": 1300, "floor": "20%", "parts": [{"by": "shapley"}]}
BUDGET = "/v1/budgets/Fondo 2027"


def amounts(http, **query):
    answer = http.get(f"{BUDGET}/amounts", params=query).raise_for_status().json()
    return answer, [it["amount"] for it in answer["departments"]]


def test_a_budget_is_put_divided_settled_and_taken_back(http):
    assert http.put(BUDGET, json=TERMS).json()["log_entry"]
    (kept,) = http.get("/v1/budgets").json()["items"]
    assert http.put(BUDGET, json=kept["terms"]).json() == {"log_entry": None}
    first, paid = amounts(http)
    assert (paid, first["stale"], first["settled"]) == (
        ["567.27", "472.73", "260.00"],
        False,
        False,
    )
    steps = {it["code"]: it["number"] for it in first["departments"][2]["working"]}
    assert (steps["budgets.step.claim"], steps["budgets.step.floor"]) == (200, 260)

    settled = http.post(f"{BUDGET}/settlement").json()["log_entry"]
    post(http, paper("new", 1, "l1"))
    assert amounts(http)[1] == paid != amounts(http, run_id="2")[1]
    assert amounts(http, run_id="1")[0]["stale"]
    assert http.get(BUDGET).json()["settled_run_id"] == first["run_id"]
    assert http.delete(BUDGET).json()["code"] == "budgets.is_settled"
    assert http.get(f"{BUDGET}/amounts.csv").text.splitlines()[1].startswith("Physics,567.27,")
    book = load_workbook(io.BytesIO(http.get(f"{BUDGET}/amounts.xlsx").content))
    assert len(book.worksheets) == 3

    http.post("/v1/undo", json={"number": settled}).raise_for_status()
    assert not amounts(http)[0]["settled"]
    http.post(f"{BUDGET}/settlement", params={"run_id": "1"}).raise_for_status()
    assert amounts(http)[1] == paid
    http.delete(f"{BUDGET}/settlement").raise_for_status()
    http.delete(BUDGET).raise_for_status()
    assert http.get(f"{BUDGET}/amounts").status_code == 404


def test_refusals_have_codes_and_figures(http):
    for terms in TERMS | {"cap": [1]}, TERMS | {"without": "\ud800"}, {"parts": 1}, []:
        body = {"content": json.dumps(terms), "headers": {"Content-Type": "application/json"}}
        assert http.put(BUDGET, **body).status_code == 422
    http.put(BUDGET, json=TERMS | {"cap": 400}).raise_for_status()
    refusal = http.get(f"{BUDGET}/amounts").json()
    assert (refusal["code"], refusal["fields"]["left"]) == ("budgets.too_much", "100.00")
    assert http.get(f"{BUDGET}/amounts", params={"run_id": "9"}).status_code == 404
