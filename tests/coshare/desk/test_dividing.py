from tests.coshare.desk.support import LENSES, compute, notice, shown
from tests.coshare.service.support import Gate, eventually


def test_a_run_has_the_chosen_accuracy_and_its_report_the_readers_language(http, user):
    user.send("grade", publication=LENSES, grade=1)
    assert "Run 1 is out of date" in shown(user.open("divide"))
    assert user.open("divide/forecast", accuracy="quick").json()["text"].startswith("Roughly")
    compute(user)
    page = shown(user.open("divide"))
    assert all(text in page for text in ("Run 2 is up to date", "Score divided 4.3", "shapley.csv"))
    assert http.service.current.view.results.run.settings["tolerance"] == 0.05
    assert "Started a run, to within 0.05 points." in shown(user.open("log"))
    user.open(lang="it")
    assert '<html lang="it"' in user.http.get("/reports/").text
    assert '<html lang="en"' in http.get("/reports/").text


def test_a_run_is_followed_and_cancelled_while_decisions_go_on(http, user, monkeypatch):
    earlier = http.service.current.view
    gate = Gate(monkeypatch, http.service.store, "solutions")
    assert "A run is in progress" in shown(
        user.send("divide", accuracy="quick", back="desk/divide")
    )
    gate.reached()
    progress = user.open("divide/progress").json()
    assert (progress["busy"], progress["stage"]) == (True, "Reading the data")
    assert "It costs 0.4" in notice(user.send("decide", publication=LENSES, decision="exclude"))
    assert "cancelled" in notice(user.send("divide/cancel"))
    gate.open()
    eventually(lambda: not user.open("divide/progress").json()["busy"])
    assert http.service.current.view is earlier
    assert "failed" not in shown(user.open("divide"))
