"""A request's own accuracy, cancelling, restarts, and rules that change meanwhile."""

import pytest

from benchmarks.service import outcome
from coshare.assessment.profile import stored_profile
from coshare.assessment.rules import load_rules
from coshare.campaign.core.log import Editor
from coshare.campaign.settings import adopt_rules, set_profile
from coshare.errors import InputError
from tests.coshare.service.support import Gate, at_rest, eventually, paper, post, run, status, value


def tolerance(http, request):
    return http.get(f"/v1/runs/{request['run_id']}").json()["settings"]["tolerance"]


def held_run(http, monkeypatch):
    """The gate before a run's solving, and the id of the submission's request that waits there."""
    gate = Gate(monkeypatch, http.service.store, "solutions")
    receipt = http.post("/v1/submissions", json=paper("new", 1, "p1")).json()
    gate.reached()
    return gate, receipt["run_request_id"]


def test_a_chosen_accuracy_stands_until_another_is_chosen(http):
    chosen = run(http, accuracy={"tolerance": 0.05})
    assert tolerance(http, chosen) == status(http)["accuracy"]["tolerance"] == 0.05
    assert run(http)["run_id"] == chosen["run_id"]
    assert tolerance(http, post(http, paper("new", 1, "p1"))) == 0.05
    assert tolerance(http, run(http, accuracy={})) is None


def test_a_chosen_accuracy_outlives_a_restart_but_not_a_new_configuration(serving):
    with serving() as http:
        chosen = run(http, accuracy={"tolerance": 0.05})
    with serving() as http:
        assert run(http)["run_id"] == chosen["run_id"]
    with serving(tolerance=0.2) as http:
        assert tolerance(http, run(http)) == 0.2


def test_an_accuracy_that_is_refused_does_not_stand(serving):
    with serving(rules="vqr-2020-2024") as http:
        assert run(http, accuracy={"method": "bounds"})["state"] == "failed"
        assert run(http)["state"] == "finished"


@pytest.mark.parametrize("accuracy", [{"epsilon": 1}, {"tolerance": 0}, {"speed": 1}])
def test_a_bad_accuracy_is_refused(shared, accuracy):
    assert shared.post("/v1/runs", json={"accuracy": accuracy}).status_code == 422


def test_a_chosen_accuracy_takes_over_an_automatic_run(http, monkeypatch):
    gate, automatic = held_run(http, monkeypatch)
    assert http.post("/v1/runs", json={"accuracy": {"tolerance": 0.05}}).json()["id"] == automatic
    gate.open()
    assert tolerance(http, outcome(http, automatic)) == 0.05
    assert (value(http, "p1"), len(http.service.store.runs())) == (1.4, 2)


def test_a_cancelled_run_leaves_no_trace_and_is_not_restarted(http, monkeypatch):
    gate, running = held_run(http, monkeypatch)
    queued = http.post("/v1/runs").json()["id"]
    for request_id in (queued, running):
        assert http.delete(f"/v1/run-requests/{request_id}").status_code == 202
    gate.open()
    for request in (outcome(http, queued), outcome(http, running)):
        assert (request["state"], request["cancelled"]) == ("failed", True)
    eventually(lambda: not status(http)["jobs"]["compute"]["running"])
    assert (value(http, "p1"), len(http.service.store.runs())) == (0.4, 1)
    assert (status(http)["queued"], status(http)["jobs"]["compute"]["error"]) == (None, None)

    finished = run(http)
    assert value(http, "p1") == 1.4
    assert http.delete(f"/v1/run-requests/{finished['id']}").status_code == 409


def test_requests_are_remembered_and_carried_out_after_a_restart(serving, monkeypatch):
    with serving() as http:
        at_rest(http)
        finished = run(http)
        gate, running = held_run(http, monkeypatch)
        queued = http.post("/v1/runs", json={"full": True}).json()["id"]
        http.service.stopping.set()
        gate.open()
    with serving(data=None) as http:
        assert outcome(http, finished["id"]) == finished
        assert outcome(http, running)["run_id"].startswith("0002-")
        assert outcome(http, queued)["run_id"].startswith("0003-")


def test_a_damaged_record_of_requests_does_not_stop_the_service(serving, tmp_path, caplog):
    with serving() as http:
        at_rest(http)
    (tmp_path / "service" / "run-requests.json").write_text('{"requests": 1')
    with serving() as http:
        assert run(http)["state"] == "finished"
    assert "run-requests.json cannot be read" in caplog.text


def test_the_service_follows_the_rules_of_the_store(serving):
    with serving() as http:
        post(http, paper("new", "Eccellente", "p1"))
        assert value(http, "p1") == 1.4
        adopt_rules(http.service.store, load_rules("vqr-2020-2024"), Editor("Office"))
        eventually(lambda: value(http, "p1") == 1.2)
        assert post(http, paper("newer", "Eccezionale", "p2"))["state"] == "finished"
    with serving(data=None) as http:
        run(http)
        assert http.get("/v1/institution").json()["rules"] == "vqr-2020-2024"


def test_named_rules_replace_those_of_the_store_or_refuse_its_classes(serving, caplog):
    with serving() as http:
        post(http, paper("new", "Eccellente", "p1"))
    with serving(data=None, rules="vqr-2020-2024") as http:
        post(http, paper("newer", "Eccezionale", "p2"))
        assert value(http, "p1") == 1.2
        assert stored_profile(http.service.store).rules.name == "vqr-2020-2024"
    assert "rules vqr-2020-2024 replace the store's, vqr-2011-2014" in caplog.text
    with pytest.raises(InputError, match="Eccezionale"), serving(data=None, rules="vqr-2011-2014"):
        pass


def test_a_new_name_of_the_institution_reaches_the_reports_without_a_run(http):
    rules = http.service.read_options.rules
    set_profile(http.service.store, Editor("Office"), rules, institution="Example University")
    http.service.jobs["watch"].request()
    eventually(lambda: "Example University" in http.get("/reports/").text)
    assert len(http.service.store.runs()) == 1
