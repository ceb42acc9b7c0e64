"""Reviews, chances, assumptions and forecasts over HTTP."""

from dataclasses import replace

import pytest

from benchmarks.service import outcome
from coshare.graph_store.selection import SelectionAdvice
from coshare.messages import Message
from coshare.scheduler.recompute import staleness
from tests.coshare.service.support import (
    PEOPLE,
    READ_TOKEN,
    TOKEN,
    at_rest,
    bearer,
    paper,
    post,
    run,
    status,
)

READER = bearer(READ_TOKEN)
COIN = {"Eccellente": 0.5, "Accettabile": 0.5}  # 1 or 0.1, where everyone's own paper has 0.4
REVIEW = {"publication_id": "own-p1", "grade": "Elevato", "reviewer": "Reader A"}


@pytest.fixture
def http(serving):
    with serving(service={"token": TOKEN, "read_token": READ_TOKEN}) as client:
        at_rest(client)
        yield client


def read(http, path, headers=None, **parameters):
    return http.get(f"/v1/{path}", params=parameters, headers=headers).raise_for_status().json()


def finished(http, answer):
    """The id of the run that includes a change."""
    return outcome(http, answer.raise_for_status().json()["run_request_id"])["run_id"]


def refusal(answer):
    return answer.status_code, answer.json()["code"]


def test_without_guesses_the_forecast_takes_every_grade_as_given(shared):
    whole = read(shared, "forecast")["institution"]
    assert whole["expected"] == whole["lower"] == whole["upper"] == pytest.approx(0.4 * len(PEOPLE))
    assert (whole["std"], whole["guessed"], whole["given"]) == (0, 0, len(PEOPLE))
    assert read(shared, "review-next")["count"] == read(shared, "researchers/p1")["grade_std"] == 0
    assumed = read(shared, "assumptions")
    assert assumed["hit_rate"] == 0.6
    assert assumed["hit_rate_assumed"] is assumed["single_grades_as_given"] is True
    assert read(shared, "hindsight")["overall"] is None


def test_chances_show_in_the_forecast_at_once_and_in_the_next_run(http):
    earlier = status(http)["run_id"]
    answer = http.put("/v1/chances/own-p1", json=COIN)
    now = read(http, "forecast")
    physics = now["departments"]["Physics"]
    assert [physics[it] for it in ("expected", "std", "lower", "upper")] == [2.55, 0.45, 2.1, 3]
    later = finished(http, answer)
    assert read(http, "forecast", run_id=later) == now | {"run_id": later}
    assert read(http, "forecast", run_id=earlier)["institution"]["std"] == 0
    for path in "researchers/p1", "departments/Physics", "explanations/researchers/p1":
        assert read(http, path)["grade_std"] == pytest.approx(0.45, rel=0.1)
    assert read(http, "institution")["scores_expected"]
    [row] = read(http, "selection", researcher="p1")["items"]
    assert (row["score"], row["score_expected"], row["grade_std"]) == (0.55, True, 0.45)
    assert read(http, "grades/own-p1")["chances"] == COIN
    finished(http, http.delete("/v1/chances/own-p1"))
    assert read(http, "researchers/p1")["grade_std"] == 0


def test_review_next_prices_the_grade_that_could_change_the_selection(http):
    post(http, paper("rival", 0.7, "p1"))
    post(http, paper("toss", 0.1, "p1"))
    run_id = finished(http, http.put("/v1/chances/toss", json=COIN))
    for named in {}, {"run_id": run_id}:
        [row] = read(http, "review-next", **named)["items"]
        figures = row["publication_id"], row["gain"], row["threshold"], row["filed"], row["run_id"]
        assert figures == ("toss", 0.15, 0.4, True, named.get("run_id"))


def test_a_review_replaces_its_reviewers_last_and_can_be_withdrawn_and_brought_back(http):
    def marks():
        return [(it["reviewer"], it["grade"]) for it in read(http, "grades/own-p1")["reviews"]]

    http.post("/v1/reviews", json=REVIEW | {"grade": "Discreto+"}).raise_for_status()
    finished(http, http.post("/v1/reviews", json=REVIEW))
    assert marks() == [("Reader A", "Elevato")]
    assert read(http, "forecast")["hit_rate_assumed"]
    assert read(http, "researchers/p1")["shapley"] == read(http, "grades/own-p1")["score"] > 0.4
    whose = {"publication_id": "own-p1", "by": "reader a"}
    entry = http.delete("/v1/reviews", params=whose).json()["log_entry"]
    assert (marks(), read(http, "grades/own-p1")["score"]) == ([], 0.4)
    assert refusal(http.delete("/v1/reviews", params=whose)) == (422, "campaign.no_review")
    http.post("/v1/undo", json={"number": entry}).raise_for_status()
    assert marks() == [("Reader A", "Elevato")]


def test_a_change_of_the_correlation_alone_makes_a_new_run(http):
    independent = finished(http, http.put("/v1/assumptions", json={"hit_rate": 0.7}))
    together = finished(
        http, http.put("/v1/assumptions", json={"hit_rate": 0.7, "correlation": 0.5})
    )
    low, high = (read(http, "forecast", run_id=it)["institution"] for it in (independent, together))
    assert low["expected"] == high["expected"]
    assert 0 < low["std"] < high["std"] == read(http, "forecast")["institution"]["std"]
    assert not read(http, "assumptions")["hit_rate_assumed"]
    assert staleness(http.service.store) is None
    finished(http, http.delete("/v1/assumptions"))
    assert read(http, "forecast")["institution"]["std"] == 0


def test_submitted_awards_give_a_hindsight_whose_chances_can_be_adopted(http):
    assert refusal(http.post("/v1/assumptions/from-awarded")) == (422, "http.nothing_to_count")
    reviews = [REVIEW | {"publication_id": f"own-{key}"} for key in ("p1", "p2")]
    awards = [{"id": "own-p1", "awarded": "Elevato"}, {"id": "own-p2", "awarded": "Discreto"}]
    answer = http.post("/v1/submissions", json={"reviews": reviews, "publications": awards})
    assert answer.json()["reviews"] == {"added": 2, "changed": 0}
    hindsight = read(http, "hindsight")
    [reader] = hindsight["reviewers"]
    figures = [reader[it] for it in ("name", "count", "hit_rate", "bias", "few")]
    assert figures == ["Reader A", 2, 0.5, 0.15, True]
    http.post("/v1/assumptions/from-awarded").raise_for_status()
    adopted = read(http, "assumptions")["chances"]["Elevato"]
    assert adopted == pytest.approx(hindsight["offered"]["Elevato"], abs=0.001)
    assert read(http, "hindsight")["fitted"]


def test_a_submission_takes_chances_assumptions_and_journals(http):
    rows = [{"publication_id": "own-p1", "class": it, "probability": 0.5} for it in COIN]
    tables = {
        "chances": rows,
        "assumptions": [{"assumption": "correlation", "value": 0.2}],
        "journals": [{"issn": "0028-0836", "percentile": 99}],
    }
    receipt = http.post("/v1/submissions", json=tables).json()
    assert [receipt[name]["added"] for name in tables] == [1, 1, 1]
    assert read(http, "grades/own-p1")["chances"] == COIN
    assert read(http, "assumptions")["correlation"] == 0.2


@pytest.mark.parametrize(
    ("route", "body", "expected"),
    [
        ("POST reviews", REVIEW | {"grade": "superb"}, (422, "campaign.no_mark")),
        ("PUT chances/own-p1", {"Elevato": 0.5}, (422, "campaign.chances_sum")),
        ("PUT chances/own-p1", {"4*": 1}, (422, "campaign.chance_of_no_class")),
        ("DELETE chances/own-p1", None, (422, "campaign.no_chances")),
        ("PUT assumptions", {"hit_rate": 60}, (422, "grades.bad_hit_rate")),
        ("PUT assumptions", {"chances": {"Elevato": {"Elevato": 0.5}}}, (422, "grades.bad_row")),
        ("GET grades/lost", None, (404, "http.no_publication")),
        ("GET forecast?filed=true", None, (404, "http.nothing_filed")),
        ("POST runs", {"filed_only": True}, (409, "http.nothing_filed")),
    ],
)
def test_a_mistake_is_refused_by_its_code_and_changes_nothing(shared, route, body, expected):
    method, path = route.split()
    revision = shared.service.store.revision()
    assert refusal(shared.request(method, f"/v1/{path}", json=body)) == expected
    assert shared.service.store.revision() == revision


def test_the_read_token_gets_the_shown_runs_forecast_for_the_groups_that_may_be_shown(http):
    shown = finished(http, http.put("/v1/assumptions", json={"hit_rate": 0.7}))
    http.put("/v1/shown-run", json={"run_id": shown}).raise_for_status()
    later = finished(http, http.post("/v1/reviews", json=REVIEW))
    seen, whole = read(http, "forecast", READER), read(http, "forecast", run_id=shown)
    assert seen == whole | {"departments": {"Physics": whole["departments"]["Physics"]}}
    assert http.get("/v1/forecast", params={"run_id": later}, headers=READER).status_code == 403


def test_the_read_token_gets_no_shares_that_would_be_one_products_chances(http):
    finished(http, http.put("/v1/chances/own-p1", json=COIN))
    seen = read(http, "forecast", READER)
    assert seen["institution"]["shares"] == seen["departments"]["Physics"]["shares"] == {}


def test_runs_keep_to_the_filed_products_until_told_otherwise_or_the_list_is_gone(http):
    def kind():
        institution = read(http, "institution")
        return institution["filed_only"], round(institution["total"], 9)

    post(http, {"filed": [{"publication_id": "own-p1", "researcher_id": "p1"}]})
    assert read(http, "forecast", filed=True)["institution"]["expected"] == 0.4
    run(http, filed_only=True)
    assert kind() == (True, 0.4)
    post(http, paper("new", 1, "p2"))
    http.service.run_queue.catch_up()  # as the schedule does
    run(http, accuracy={})
    assert kind() == (True, 0.4)
    run(http, filed_only=False)
    assert kind() == (False, 6.2)
    run(http, filed_only=True)
    removal = http.delete("/v1/filed")
    finished(http, removal)
    assert removal.json()["notes"] == [Message("service.next_run.all")]
    assert kind() == (False, 6.2)
    post(http, paper("newer", 0.1, "p2"))
    undoing = http.post("/v1/undo", json={"number": removal.json()["log_entry"]})
    finished(http, undoing)
    assert undoing.json()["notes"] == [Message("service.next_run.filed_only")]
    assert kind() == (True, 0.4)


def test_a_guess_that_was_not_filed_does_not_mark_a_run_of_the_filed_products(http):
    post(http, {"filed": [{"publication_id": "own-p1", "researcher_id": "p1"}]})
    finished(http, http.put("/v1/chances/own-p2", json={"Eccellente": 0.5, "Elevato": 0.5}))
    assert read(http, "institution")["scores_expected"]
    run(http, filed_only=True)
    assert not read(http, "institution")["scores_expected"]


def test_asking_for_all_products_while_the_list_is_gone_holds_when_it_returns(http):
    filed = {"filed": [{"publication_id": "own-p1", "researcher_id": "p1"}]}
    post(http, filed)
    run(http, filed_only=True)
    finished(http, http.delete("/v1/filed"))
    run(http, filed_only=False)
    post(http, filed)
    assert not read(http, "institution")["filed_only"]


def test_a_run_of_an_earlier_release_has_no_forecast(http):
    now = http.service.store.results()
    old = replace(now.run, id="0002-abcdef01", number=2, forecast=None)
    http.service.store.publish(replace(now, run=old, advice=SelectionAdvice()), {}, 10)
    http.service.current.refresh()
    assert refusal(http.get("/v1/forecast", headers=READER)) == (404, "http.no_forecast")
    assert read(http, "forecast")["institution"]["given"] == len(PEOPLE)


def test_an_empty_store_has_no_forecast(serving):
    with serving(data=None) as http:
        assert refusal(http.get("/v1/forecast")) == (409, "http.nothing_to_select")
