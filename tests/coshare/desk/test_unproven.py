"""What every door says of a selection that is not proven the best."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import coshare
from coshare.analytics.filing.search import SearchLimits
from tests.coshare.desk.support import COLLEGE, DUST, LENSES, MIRRORS, notice, shown, signed_in
from tests.coshare.reports.reading import words
from tests.coshare.service.support import READ_TOKEN, at_rest, bearer
from tests.support.commands import invoke

# The best flow gives Ada and Bo a half of Mirrors each, and scores 0.3 more than any selection.
SHARED = replace(
    COLLEGE,
    publications={
        **COLLEGE.publications,
        MIRRORS: replace(COLLEGE.publications[MIRRORS], double_weight=True),
        LENSES: replace(COLLEGE.publications[LENSES], score=1),
    },
)
FLAT = """researcher_id,publication_id,score,quota,double_weight,department
A,P,1,1,yes,Art
B,P,1,1,yes,Art
A,Q,0.5,1,no,Art
A,R,0.2,1,no,Art
"""
UNPROVEN = "not proven the best"


@pytest.fixture
def _cut_short(monkeypatch):
    monkeypatch.setattr("coshare.analytics.filing.optimum.LIMITS", SearchLimits(rounds=0))


@pytest.fixture
def flat():
    Path("flat.csv").write_text(FLAT)
    invoke("import", "flat.csv")
    return "flat.csv"


def record():
    return json.loads(Path("out/selection.json").read_text())


def test_a_proven_selection_has_a_gap_of_0_and_no_caveat(flat, http):
    assert UNPROVEN not in invoke("select", "--out", "out")
    keys = list(record())
    assert (keys[keys.index("notes") + 1], record()["optimality_gap"]) == ("optimality_gap", 0)
    assert coshare.select(flat).optimality_gap == 0
    assert http.get("/v1/institution").json()["optimality_gap"] == 0


@pytest.mark.usefixtures("_cut_short")
def test_the_commands_give_the_gap_and_call_no_cost_exact(flat):
    assert "more than 0.5 points above it" in invoke("select", "--out", "out")
    assert (record()["submitted_total"], record()["optimality_gap"]) == (1.5, 0.25)
    assert "at least 0 points" in invoke("check", "out/selection.csv")
    said = invoke("decide", "pin", "R")
    assert "about 0.3 points" in said
    assert "up to 0.5 points" in said
    assert "cost 0.3 ± 0.5" in invoke("log")
    assert "up to 0.5 points" in invoke("decide", "list")


@pytest.mark.usefixtures("_cut_short")
def test_python_gives_the_gap(flat):
    selection = coshare.select(flat)
    assert selection.optimality_gap == selection.check(selection.products).optimality_gap == 0.25
    assert not selection.left_out["cost_exact"].any()


@pytest.mark.usefixtures("_cut_short")
@pytest.mark.parametrize(("lang", "said"), [("en", UNPROVEN), ("it", "non è dimostrato")])
def test_the_reports_say_so(flat, lang, said):
    invoke("decide", "exclude", "R")
    invoke("run", flat, "--out", "out", "--lang", lang)
    pages = {page.name: words(page.read_text("utf-8")) for page in Path("out").rglob("*.html")}
    assert said in pages["decisions.html"]
    assert any(said in words(page.read_text("utf-8")) for page in Path("out").rglob("index.html"))
    assert not any("one best selection" in text for text in pages.values())


@pytest.mark.usefixtures("_cut_short")
def test_the_service_and_the_desk_give_the_gap(serving):
    with serving(SHARED) as http, signed_in(http) as user:
        at_rest(http)
        assert http.get("/v1/institution").json()["optimality_gap"] == pytest.approx(0.3 / 4.6)
        public = http.get("/v1/institution", headers=bearer(READ_TOKEN))
        assert public.json()["optimality_gap"] is None
        page = shown(user.open("select"))
        assert UNPROVEN in page
        assert "The highest score that the rules" not in page
        pinned = user.send("decide", publication=DUST, researcher="ada", decision="pin")
        assert "about 0.6 points" in notice(pinned)
        assert "about 0.6 points" in shown(user.open("log"))
        assert "Cost of your decisions ≈ 0.6" in shown(user.open("select"))
