"""A scenario from its first change to its adoption, and back."""

from dataclasses import replace

import pytest

from coshare.assessment.profile import stored_profile
from coshare.assessment.rules import load_rules
from coshare.assessment.scenarios.model import scenarios_of
from coshare.campaign.core.history import InTheWayError
from coshare.campaign.core.log import StaleEditError, last_number
from coshare.campaign.corrections import correct_researcher, lift_corrections
from coshare.campaign.deliveries import import_delivery, purge
from coshare.campaign.scenarios.actions import adopt_scenario, remove_changes
from coshare.campaign.scenarios.trials import try_scenario
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read_records
from tests.coshare.campaign.support import ANNA, OPTIONS, RULES, graph, load, logged
from tests.coshare.scenarios.support import HIRE, STAFF, college, compared, files, suppose

POOLED = load_rules("vqr-2020-2024")


def totals(store, name="plan"):
    return tuple(try_scenario(store, RULES, name).effect.institution.score)


def supposed(store):
    scenarios = scenarios_of(store.snapshot().office)
    return {name: [it.kind for it in scenario.changes] for name, scenario in scenarios.items()}


def codes(notes):
    return {note.code for note in notes}


def test_a_hire_and_a_departure_are_adopted_and_undone_in_one_step_on_both_stores(store):
    college(store)
    before = graph(store)
    suppose(store, files=files(hire=HIRE), without=["B"])
    assert graph(store) == before
    assert totals(store) == (2.5, 3.1)

    adopt_scenario(store, ANNA, RULES, "plan")
    assert sorted(store.snapshot().researchers) == ["A", "C", "H"]
    assert supposed(store) == {}

    undo(store, ANNA)
    assert graph(store) == before
    assert totals(store) == (2.5, 3.1)


def test_a_scenario_follows_the_data(live):
    suppose(live, mergers={"law": "Art"})
    load(live, hire=HIRE)
    trial = try_scenario(live, RULES, "plan")
    assert trial.effect.departments["Art"].staff == (2, 4)
    assert trial.effect.mergers["Art"].score == (3.5, 3.5)


def test_a_change_about_somebody_who_has_gone_is_reported_and_does_nothing(live):
    load(live, hire=HIRE)
    hired = last_number(live.snapshot().office)
    suppose(live, transfers={"H": "Art"}, seats=[("H", "Optics")])
    undo(live, ANNA, hired)
    trial = try_scenario(live, RULES, "plan")
    assert [note.fields["names"] for note in trial.notes] == [["H"]]
    assert not any(it.changes for it in trial.effect.departments.values())


def test_a_hire_can_be_moved_seated_and_merged_within_the_scenario(live):
    suppose(live, files=files(hire=HIRE))
    suppose(live, transfers={"H": "Music"}, seats=[("H", "Optics")], mergers={"Music": "Art"})
    effect = try_scenario(live, RULES, "plan").effect
    assert effect.departments["Art"].staff == (2, 3)
    assert effect.committees["Optics"].after.members == {"A", "B", "H"}


def test_files_of_another_name_add_up_and_those_of_the_same_name_are_replaced(live):
    suppose(live, files=files(hire=HIRE))
    suppose(live, files=files(more="researcher_id,publication_id,score\nH,P8,0.7\n"))
    assert totals(live) == (2.5, 4.2)
    suppose(live, files=files(hire=HIRE.replace(",1\n", ",0.1\n")))
    assert totals(live) == (2.5, 3.3)


def test_the_office_s_tables_in_a_scenario_s_files_count_as_if_imported(live):
    tables = {
        "decisions": "id,decision\nP2,exclude\n",
        "reviews": "id,grade,reviewer\nP3,Eccellente,Reader A\n",
        "chances": "id,class,probability\nP4,Eccellente,50%\nP4,Discreto,50%\n",
        "assumptions": "assumption,value\nhit_rate,0.8\n",
    }
    suppose(live, files=files(**tables))
    foreseen = try_scenario(live, RULES, "plan").selections.after.dataset
    load(live, **tables)
    stored = live.snapshot()
    assert (foreseen.publications, foreseen.office.for_run()) == (
        stored.publications,
        stored.office.for_run(),
    )


def test_a_later_change_about_the_same_person_takes_the_place_of_the_earlier(live):
    suppose(live, without=["A"])
    suppose(live, "PLAN", transfers={"A": "Law"})
    assert supposed(live) == {"plan": ["transfer"]}
    undo(live, ANNA)
    assert supposed(live) == {"plan": ["without"]}


def test_changes_are_taken_back_in_any_order(live):
    first = suppose(live, without=["A"]).entry
    suppose(live, rules=POOLED)
    undo(live, ANNA, first.number)
    assert supposed(live) == {"plan": ["rules"]}
    remove_changes(live, ANNA, "plan")
    assert supposed(live) == {}
    undo(live, ANNA)
    assert supposed(live) == {"plan": ["rules"]}


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({}, "scenarios.no_change"),
        ({"name": " ", "without": ["A"]}, "scenarios.bad_name"),
        ({"without": ["Z"]}, "campaign.no_researcher"),
        ({"without": ["C"]}, "scenarios.supposed_already"),
        ({"without": ["A"], "transfers": {"A": "Law"}}, "scenarios.contradiction"),
        ({"transfers": {"A": "ART"}}, "scenarios.there_already"),
        ({"transfers": {"A": " "}}, "scenarios.name_needed"),
        ({"transfers": {"A": "x" * 1001}}, "scenarios.name_too_long"),
        ({"mergers": {"Music": "Art"}}, "scenarios.no_department"),
        ({"mergers": {"Art": "Law", "Law": "Art"}}, "scenarios.merged_in_circle"),
        ({"seats": [("A", "optics")]}, "scenarios.there_already"),
        ({"unseats": [("C", "Optics")]}, "scenarios.no_seat"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(live, changes, code):
    suppose(live, without=["C"])
    before = live.snapshot()
    with pytest.raises(InputError) as refusal:
        suppose(live, **changes)
    assert (refusal.value.code, live.snapshot()) == (code, before)


def test_bad_files_are_refused_with_their_row(live):
    with pytest.raises(BadDataError) as refusal:
        suppose(live, files=files(authorships="researcher_id,publication_id\nZ,P1\n"))
    assert [(it.code, it.place.row) for it in refusal.value.problems] == [("unknown_researcher", 2)]
    assert (supposed(live), [it for it in live.archive_names() if "scenario" in it]) == ({}, [])


def test_nobody_adopts_a_scenario_that_has_changed_since_they_saw_it(live):
    seen = suppose(live, without=["C"]).entry.number
    suppose(live, "other", without=["A"])
    suppose(live, rules=POOLED)
    with pytest.raises(StaleEditError):
        adopt_scenario(live, replace(ANNA, seen=seen), RULES, "plan")
    adopt_scenario(live, replace(ANNA, seen=seen + 1), RULES, "other")
    assert supposed(live) == {"plan": ["rules", "without"]}


def test_rules_that_the_configuration_names_cannot_be_left(live):
    suppose(live, rules=POOLED)
    with pytest.raises(InputError) as refusal:
        adopt_scenario(live, ANNA, RULES, "plan", rules_fixed=True)
    assert refusal.value.code == "campaign.rules_fixed"


def test_adopted_rules_go_back_with_their_undo_even_after_an_import(live):
    suppose(live, rules=POOLED, transfers={"A": "Law"})
    adopted = adopt_scenario(live, ANNA, RULES, "plan")
    later = {"publications": [{"id": "P4", "score": 1}]}
    import_delivery(live, read_records(later, replace(OPTIONS, rules=POOLED)), ANNA)
    undo(live, ANNA, adopted.number)
    assert stored_profile(live).rules == RULES
    assert live.snapshot().researchers["A"].department == "Art"


def test_an_import_that_rests_on_an_adopted_hire_is_in_the_way_of_its_undo(live):
    suppose(live, files=files(hire=HIRE))
    adopted = adopt_scenario(live, ANNA, RULES, "plan")
    load(live, authorships="researcher_id,publication_id\nH,P4\n")
    with pytest.raises(InTheWayError):
        undo(live, ANNA, adopted.number)


def test_an_adopted_departure_outlasts_a_staff_list_that_lags_until_the_person_is_added(live):
    before = graph(live)
    suppose(live, without=["A"])
    adopt_scenario(live, ANNA, RULES, "plan")
    assert "departed_listed" in codes(load(live, staff=STAFF).notes)
    post = {"authorships": [{"researcher_id": "A", "publication_id": "P4"}]}
    posted = import_delivery(live, read_records(post, OPTIONS), ANNA)
    assert "departed_listed" in codes(posted.notes)
    assert "A" not in live.snapshot().researchers
    undo(live, ANNA)
    correct_researcher(live, ANNA, OPTIONS, "A", {}, add=True)
    assert graph(live) == before


def test_a_whole_list_that_would_delete_much_needs_force_to_be_adopted(live):
    delivery = files(staff="id,department\nC,Law\n")
    whole = replace(delivery.options, whole=frozenset({"researchers"}))
    assert suppose(live, files=replace(delivery, options=whole)).trial.refusal
    before = logged(live)
    with pytest.raises(InputError):
        adopt_scenario(live, ANNA, RULES, "plan")
    assert logged(live) == before
    adopt_scenario(live, ANNA, RULES, "plan", force=True)
    assert list(live.snapshot().researchers) == ["C"]


def test_a_purge_keeps_the_files_of_scenarios_and_deletes_those_of_removed_ones(live):
    suppose(live, files=files(hire=HIRE))
    suppose(live, "other", files=files(hire=HIRE.replace("Eta", "Theta")))
    removal = remove_changes(live, ANNA, "other")
    purge(live, ANNA, days=0)
    assert totals(live) == (2.5, 3.5)
    undo(live, ANNA, removal.number)
    with pytest.raises(InputError) as refusal:
        compared(live, "other")
    assert refusal.value.code == "scenarios.files_purged"


def test_taking_one_seat_away_keeps_that_of_somebody_who_may_return(live):
    suppose(live, "leaves", without=["A"])
    adopt_scenario(live, ANNA, RULES, "leaves")
    trial, _ = suppose(live, unseats=[("B", "Optics")], seats=[("C", "Optics")])
    assert [it.code for it in trial.notes] == []
    adopt_scenario(live, ANNA, RULES, "plan", force=True)
    lift_corrections(live, ANNA, researcher_id="A")
    assert {it.researcher_id for it in live.snapshot().seats} == {"A", "C"}
