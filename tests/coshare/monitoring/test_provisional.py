"""Rules for a round that has no decree yet."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from coshare.assessment.rules import load_rules, provisional_names
from coshare.assessment.rules.amending import amended
from coshare.assessment.settings import Settings
from coshare.messages import say
from tests.coshare.desk.support import shown, signed_in
from tests.coshare.reports.reading import words
from tests.coshare.service.support import at_rest
from tests.support.commands import invoke

NAME = "vqr-2025-2029"
NEXT, LAST = load_rules(NAME), load_rules("vqr-2020-2024")


def test_they_are_the_last_rounds_rules_with_their_own_years():
    own = {"name": NAME, "extends": LAST.name, "years": (2025, 2029), "provisional": True}
    assert replace(LAST, **own) == NEXT
    assert provisional_names() == {NAME}


def test_the_mark_stays_through_changes_until_a_file_lifts_it():
    assert amended(NEXT, {"maximum": "5"}).provisional
    for line, provisional in (("", True), ("provisional = false", False)):
        Path("ours.toml").write_text(f"extends = '{NAME}'\n{line}")
        assert load_rules("ours.toml").provisional is provisional


def test_the_mark_makes_no_run_stale_and_is_in_no_other_rules_record():
    assert "provisional" not in Settings(LAST).record()["rules"]
    assert Settings.from_record(Settings(NEXT).record()) == Settings(NEXT)
    assert Settings(replace(NEXT, provisional=False)).agree_with(Settings(NEXT).record())


@pytest.mark.parametrize("lang", ["en", "it"])
def test_every_door_that_names_them_says_so(serving, lang):
    Path("flat.csv").write_text("researcher_id,publication_id,score,year\nada,P1,1,2025\n")
    named, notice = (say(lang, f"provisional.{it}", rules=NAME) for it in ("named", "notice"))

    def said(*arguments):
        return " ".join(invoke("--lang", lang, *arguments).split())

    assert notice in said("run", "flat.csv", "--rules", NAME, "--out", "out", "--workers", 1)
    assert notice in said("monitor")
    assert named in said("select", "--out", "chosen")
    assert named in said("check", "chosen/selection.csv")
    assert named in said("explain", "ada")
    assert named in said("status")
    assert named in words(Path("out/index.html").read_text("utf-8"))
    assert json.loads(Path("chosen/selection.json").read_text("utf-8"))["rules_provisional"]
    with serving(data=None) as http, signed_in(http) as user:
        at_rest(http)
        assert http.get("/v1/institution").json()["rules_provisional"]
        for page in ("", "rules"):
            assert say(lang, "desk.rule.provisional") in shown(user.open(page, lang=lang))
        label = say(lang, "desk.rule.provisionally", rules="VQR 2025–2029")
        assert label in shown(user.open("select"))
