"""The same actions through each door give the same store and the same log."""

import csv
import io
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from coshare.campaign import corrections, decisions, grades
from coshare.campaign.core.log import detail_of
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.undo import undo
from coshare.graph_store.opening import open_store
from coshare.ingest.review import proposals
from tests.coshare.campaign.support import ANNA, OPTIONS, PAPERS, RULES, STAFF, graph, judge, logged
from tests.coshare.desk.support import notice, shown, signed_in, upload
from tests.coshare.ingest.samples import deliver, save
from tests.coshare.reports.reading import english_in
from tests.coshare.service.conftest import _templates_compiled_once  # noqa: F401
from tests.coshare.service.support import READ_TOKEN, TOKEN, bearer, eventually, serve
from tests.support.commands import invoke, spawn

SCORES = "id,score\nP3,0.7\n"
BY = "--by", "Anna"


def state(store):
    """Less the time of each entry, the names of its files, and how a tie moved under a run."""
    log = sorted(store.snapshot().office.log, key=lambda entry: entry.number)
    details = [(detail_of(it).get("rows"), detail_of(it).get("cost")) for it in log]
    return graph(store), [replace(it, at="", detail=None) for it in log], details


def bring(store, **files):
    import_delivery(store, deliver(*(save(f"{it}.csv", files[it]) for it in files)), ANNA)


def serving(tmp_path, **options):
    return serve(tmp_path, data=None, service={"token": TOKEN, "read_token": READ_TOKEN, **options})


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_commands_and_the_desk_agree_on_a_month_of_work(tmp_path, monkeypatch):
    with open_store("direct.db") as store:
        bring(store, staff=STAFF, papers=PAPERS)
        [match] = proposals(store.snapshot())
        judge(store, "P1", "confirmed")
        decisions.decide(store, RULES, ANNA, "P4", "pin", "A")
        decisions.decide(store, RULES, ANNA, "P4", "exclude", "A")
        grades.grade(store, RULES, ANNA, "P3", "Eccellente")
        bring(store, scores=SCORES)
        for number in (5, 2, 6, 9):
            undo(store, ANNA, number)
        expected = state(store)

    for command in (
        "import staff.csv papers.csv", f"matches --confirm {match.id}", "decide pin P4 A",
        "decide exclude P4 A", "decide grade P3 Eccellente", "import scores.csv",
        "decide undo 5", "undo 2", "undo", "undo 9",
    ):  # fmt: skip
        invoke(*command.split(), *BY, "--store", "commands.db")
    with open_store("commands.db") as store:
        assert state(store) == expected

    monkeypatch.setattr("coshare.service.desk.campaign.SUGGESTED_RULES", RULES.name)
    with serving(tmp_path) as http, signed_in(http, "Anna") as user:
        upload(user, staff=STAFF, papers=PAPERS)
        user.send("upload/confirm")
        user.send("review", confirmed=match.id)
        for decision in ("pin", "exclude"):
            user.send("decide", publication="P4", decision=decision, researcher="A")
        user.send("grade", publication="P3", grade="Eccellente")
        upload(user, scores=SCORES)
        user.send("upload/confirm")
        user.open("log")
        assert "entry 4 is in the way" in notice(user.send("undo", number=3))
        for number in (5, 2, 6, 9):
            assert f"Undid entry {number}" in notice(user.send("undo", number=number))
        assert "Imported scores.csv" in shown(user.open("log"))
        assert state(http.service.store) == expected


def test_the_commands_and_http_agree_on_posts_corrections_and_undos(tmp_path):
    pins = "publication_id,decision\nP4,pin\n"
    for name, text in (("staff", STAFF), ("papers", PAPERS), ("decisions", pins)):
        save(f"{name}.csv", text)
    for command in (
        "import staff.csv papers.csv", "import decisions.csv", "correct researcher A quota=1",
        "correct publication K --add --author B score=1", "correct authorship B P2 --remove",
        "correct lift --researcher A", "undo 5", "undo 2",
    ):  # fmt: skip
        invoke(*command.split(), *BY, "--store", "commands.db")
    listed = invoke("correct", "list", "--store", "commands.db")
    assert listed.splitlines() == ["K: added by the office", "K: score = 1", "K: B is an author"]

    papers = rows(PAPERS)
    products = [{k: v for k, v in row.items() if k != "researcher_id"} for row in papers]
    links = [{k: row[k] for k in ("researcher_id", "publication_id")} for row in papers]
    first = {"researchers": rows(STAFF), "publications": products, "authorships": links}
    book = {"publication_id": "K", "add": True, "authors": ["B"], "values": {"score": 1}}
    no_author = {"researcher_id": "B", "publication_id": "P2", "exists": False}
    with serving(tmp_path) as http, open_store("commands.db") as store:
        for method, path, body in (
            ("POST", "submissions?", first),
            ("POST", "submissions?", {"decisions": rows(pins)}),
            ("POST", "corrections?", {"researcher_id": "A", "values": {"quota": 1}}),
            ("POST", "corrections?", book),
            ("POST", "corrections?", no_author),
            ("DELETE", "corrections?researcher_id=A&", None),
            ("POST", "undo?", {"number": 5}),
            ("POST", "undo?", {"number": 2}),
        ):
            answer = http.request(method, f"/v1/{path}by=Anna", json=body)
            assert answer.json()["log_entry"] == len(logged(http.service.store))
        assert state(http.service.store) == state(store)

        refusal = http.post("/v1/undo", json={"number": 1}, headers={"Accept-Language": "it"})
        assert (refusal.status_code, refusal.json()["code"]) == (422, "campaign.in_the_way")
        unused = http.post("/v1/corrections", json={"researcher_id": "A", "exists": False})
        assert unused.json()["fields"] == {"names": ["exists"]}
        assert [it["value"] for it in http.get("/v1/corrections").json()["items"]] == [
            True,
            1,
            True,
        ]
        newest, *_, second, _ = http.get("/v1/log").json()["items"]
        assert (newest["description"], second["undone_by"]) == ("undo of entry 2", 8)
        assert http.get("/v1/log", headers=bearer(READ_TOKEN)).status_code == 403


def test_the_inbox_and_the_schedule_log_what_the_command_does_under_their_own_names(tmp_path):
    save("in/staff.csv", STAFF), save("in/papers.csv", PAPERS), save("scores.csv", SCORES)
    with open_store("direct.db") as store:
        bring(store, staff=STAFF, papers=PAPERS)
        bring(store, scores=SCORES)
        expected = graph(store)
    Path("inbox").mkdir()
    options = {"inbox": tmp_path / "inbox"}
    with serve(tmp_path, data=None, service=options, warehouse={"source": "in"}) as http:
        eventually(lambda: logged(http.service.store))  # the service pulls as it starts
        shutil.move("scores.csv", "inbox")
        eventually(lambda: len(logged(http.service.store)) > 1)
        assert logged(http.service.store)[:2] == [("service", "import"), ("inbox", "import")]
        assert graph(http.service.store) == expected


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("undo 1", "La voce 2 lo impedisce (correzione del ricercatore A con quota=1"),
        ("decide undo 2", "non è una decisione"),
        ("correct researcher A quota", "Scrivi COLONNA=VALORE"),
    ],
)
def test_a_refusal_is_one_italian_line_and_exit_code_2(command, said):
    with open_store("coshare.db") as store:
        bring(store, staff=STAFF, papers=PAPERS)
        corrections.correct_researcher(store, ANNA, OPTIONS, "A", {"quota": 1})
    ended = spawn(*command.split(), "--lang", "it")
    assert (ended.returncode, said in ended.stderr, ended.stderr.count("\n")) == (2, True, 1)


def test_the_desk_offers_every_undo_and_follows_what_other_doors_did(tmp_path):
    def offered():
        return re.findall(r"undo\?number=(\d+)", user.open("log").text)

    with serving(tmp_path) as http, signed_in(http, "Anna") as user:
        user.open("")
        user.send("demo")
        http.post("/v1/corrections", json={"researcher_id": "R001", "values": {"new_hire": True}})
        assert "This is the demo" in shown(user.open(""))
        assert offered() == ["2"]
        user.send("demo/remove")
        user.send("start", rules=RULES.name)
        upload(user, staff=STAFF, papers=PAPERS)
        user.send("upload/confirm")
        assert offered() == ["5", "4"]
        assert "entry 5 is in the way" in notice(user.send("undo", number=4))
        user.open("product?id=P2")
        judge(http.service.store, "P1", "confirmed")
        page = user.send("decide", publication="P2", decision="pin", back="desk/product?id=P2")
        assert (page.url.params["id"], "merged into" in notice(page)) == ("P1", True)
        assert re.search(r"Confirmed that .* \(P2\) is .* \(P1\)", shown(user.open("log")))


def test_what_http_says_of_runs_follows_the_readers_language(tmp_path):
    italian = {"Accept-Language": "it"}
    with serve(tmp_path, rules="vqr-2020-2024", method="fpras") as http:
        address = http.post("/v1/runs").headers["Location"]
        eventually(lambda: http.get(address).json()["error"])
        eventually(lambda: http.get("/v1/status").json()["jobs"]["compute"]["error"])
        http.service.current.refresh()
        said = [
            http.get(address, headers=italian).json()["error"],
            http.get("/v1/runs", headers=italian).json()["items"][0]["error"],
            http.get("/v1/status", headers=italian).json()["jobs"]["compute"]["error"],
            http.get("/v1/shown-run", headers=italian).json()["warning"],
        ]
        assert [english_in(it) for it in said] == [[]] * 4
        assert english_in(http.get(address).json()["error"])
