"""The page of the rules, changing their figures, and moving an output between units."""

import pytest

from coshare.assessment.profile import stored_profile
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Tier
from coshare.campaign.core.log import detail_of, entries
from coshare.campaign.core.selection import standing_selection
from tests.coshare.desk.support import compute, notice, office, shown, signed_in, take
from tests.coshare.reports.reading import english_in, says
from tests.coshare.selection.test_moves import FILES, TO_LAW
from tests.coshare.service.support import at_rest

# One product of six authors, three of them here and each in a department of their own.
SHARED = {
    "researchers": "id,department\nA,Art\nB,Law\nC,Zoo\n",
    "publications": "id,score,author_count,year\nP,B,6,2021\n",
    "authorships": "researcher_id,publication_id\nA,P\nB,P\nC,P\n",
}
UNITS = {name.removesuffix(".csv"): text for name, text in FILES.items()}


def total(store):
    return standing_selection(store, stored_profile(store).rules, keep=False).submitted_total


def last_entry(store):
    return entries(store.snapshot().office)[0]


def is_refusal(page):
    return 'class="notice refused"' in page.text


def test_every_rule_set_is_told_in_both_languages(serving):
    with office(serving) as user:
        for name in built_in():
            user.send("start", rules=name)
            english, italian = (shown(user.open("rules", lang=code)) for code in ("en", "it"))
            assert str(load_rules(name).years[1]) in english
            assert not english_in(italian.replace("English", ""))


def test_a_changed_figure_shows_its_effect_outlives_a_restart_and_is_undone(serving):
    with office(serving, **SHARED) as user:
        assert all("1.6" in shown(user.open(page)) for page in ("select", "rules"))
        page = user.send("rules", many_departments="3", few_authors="5", note="Art. 6")
        assert all(figure in notice(page) for figure in ("0.8", "2.4", "1.6"))
        entry = last_entry(user.store)
        assert (entry.note, detail_of(entry)["values"]) == ("Art. 6", {"many_departments": 3})
    with serving(data=None) as http, signed_in(http) as user:
        store = http.service.store
        assert stored_profile(store).rules.sharing.tiers == (Tier(2, 5), Tier(3))
        assert "1.6" not in shown(user.open("rules"))
        compute(user)
        assert http.get("/v1/selection").json()["count"] == 3
        for language in ("it", "en"):
            shown(user.open("log", lang=language))
        assert http.get("/v1/log").status_code == 200
        user.send("undo", number=entry.number)
        assert (stored_profile(store).rules, total(store)) == (load_rules("vqr-2020-2024"), 0.8)


def test_a_changed_score_weighs_the_stored_classes_anew_and_survives_the_start_form(serving):
    with office(serving, **SHARED) as user:
        user.send("rules", **{"classes.Eccellente": "0,9"})
        user.send("start", rules="vqr-2020-2024-amended", institution="Ours")
        assert total(user.store) == 0.9
        user.send("start", rules="vqr-2020-2024", institution="Ours")
        assert total(user.store) == 0.8


@pytest.mark.parametrize("form", [{"many_departments": "many"}, {"few_authors": "5"}])
def test_a_bad_figure_or_none_that_is_new_changes_nothing(serving, form):
    with office(serving, **SHARED) as user:
        before = last_entry(user.store)
        assert is_refusal(user.send("rules", **form))
        assert last_entry(user.store) == before


def test_rules_that_the_configuration_names_are_shown_and_cannot_be_changed(serving):
    with serving(rules="vqr-2011-2014") as http, signed_in(http) as user:
        assert 'name="missing_penalty"' not in user.open("rules").text
        assert is_refusal(user.send("rules", missing_penalty="1"))
        assert stored_profile(http.service.store).rules == load_rules("vqr-2011-2014")


def test_an_output_is_moved_and_moved_back(serving):
    with office(serving, "ref-2029", **UNITS) as user:
        assert "/desk/move" in user.open("product", id="A3").text
        assert "13" in notice(user.send("move", publication="A3", department="Law"))
        assert user.store.snapshot().office.decisions == {TO_LAW}
        assert "A3" in shown(user.open("department", name="Law"))
        for language in ("it", "en"):
            for page, query in (("select", {}), ("person", {"id": "ann"}), ("log", {})):
                assert "Law" in shown(user.open(page, lang=language, **query))
        user.send("lift", publication="A3", decision="move")
        assert total(user.store) == 11


def test_the_staff_of_a_unit_that_gave_an_output_away_add_up_to_its_score(serving):
    with office(serving, "ref-2029", **UNITS) as user:
        assert 'id="moved-away"' not in user.open("department", name="Art").text
        assert says(
            notice(user.send("move", publication="A1", department="Law")), "desk.effect.relocated"
        )
        assert 'id="moved-away"' not in user.open("department", name="Law").text
        for language in ("it", "en"):
            unit = user.open("department", name="Art", lang=language)
            assert "A1" in unit.text.partition('id="moved-away"')[2].partition("</section>")[0]
            assert says(shown(unit), "desk.select.department_lead", language, points="7")
            person = shown(user.open("person", id="ann", lang=language))
            assert says(person, "desk.person.lead", language, count="2", points="7")
            assert says(person, "desk.move.points_away", language, points="4")


def test_no_move_is_offered_or_taken_under_rules_without_them(serving):
    with office(serving, "ref-2021", **UNITS) as user:
        assert "/desk/move" not in user.open("product", id="A3").text
        assert is_refusal(user.send("move", publication="A3", department="Law"))


@pytest.mark.parametrize("rules", ["ref-2029", "ref-2021"])
def test_a_posted_move_is_listed_under_its_unit_or_refused(serving, rules):
    with serving(data=None) as http, signed_in(http) as user:
        user.send("start", rules=rules)
        take(user, **UNITS)
        move = {"publication_id": "A3", "decision": "move", "department": "LAW"}
        answer = http.post("/v1/submissions", json={"decisions": [move]})
        assert answer.is_success == (rules == "ref-2029")
        compute(user)
        at_rest(http)
        rows = http.get("/v1/selection", params={"department": "Law"}).json()["items"]
        assert ("A3" in [row["publication_id"] for row in rows]) == answer.is_success
