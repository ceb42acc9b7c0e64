"""Requirements, and what a member or a candidate does to them."""

from dataclasses import replace
from itertools import product

import pytest

from coshare.assessment.committees import check_committees
from coshare.assessment.committees.contributions import Examiner
from coshare.assessment.committees.requirements import amended, as_toml, from_record, from_toml
from coshare.assessment.committees.roles import role_of
from coshare.assessment.profile import with_rules
from coshare.assessment.rules import load_rules
from coshare.errors import InputError
from coshare.graph_store.model import Researcher, Seat
from tests.coshare.committees.support import board, statuses

VALID = ["PO"] * 6 + ["RU"] * 6
MINIMUMS = {"articles": 10, "citations": 100, "h-index": 5}


def checked(*arguments, **settings):
    return check_committees(board(*arguments, **settings))["Board"]


@pytest.mark.parametrize(
    ("role", "texts"),
    [
        ("full", "PO; P.O.; Professoressa Ordinaria; Prof. I fascia; 1ª Fascia; Professor of Law"),
        ("associate", "PA; P.A.; Professore Associato confermato; Fascia II; Reader"),
        ("researcher", "RU; RTDa; RTD-A; RTD-B; R.T.D.; RTT; Assistant Professor; Lecturer"),
        ("researcher", "Ricercatore a t.d. - t.pieno (art. 24 c.3-b L. 240/10)"),
        ("other", "Professore a contratto; Emeritus Professor; Research Associate"),
        (None, "Docente; Professore; Prof.; 1; A; Professor of Practice; Visiting Professor"),
    ],
)
def test_roles_are_known_as_offices_write_them(role, texts):
    assert {text: role_of(text) for text in texts.split("; ") if role_of(text) != role} == {}


def test_twelve_with_six_professors_meet_the_italian_requirements():
    check = checked(VALID)
    assert (check.status, [it.status for it in check.findings]) == ("met", ["met"] * 4)


def test_a_committee_of_seven_fails_by_five():
    [failure] = (said for it, said in checked(["PO"] * 7).lines if it.status == "failed")
    assert (failure.code, failure.fields["count"]) == ("committees.finding.members.failed", 5)


def test_the_ref_has_no_requirements_unless_the_office_states_some():
    def under_ref(dataset):
        office = with_rules(dataset.office, load_rules("ref-2029"))
        return check_committees(replace(dataset, office=office))["Board"]

    check = under_ref(board(["PO"]))
    assert (check.status, check.findings) == ("unknown", ())
    assert under_ref(board(["PO"], members=2)).status == "failed"


@pytest.mark.parametrize("roles", list(product(["PO", "RU", None], repeat=3)))
def test_a_verdict_is_given_only_if_every_filling_of_the_gaps_agrees(roles):
    asked = {"professor_share": 0.5, "coordinator": ["full"]}
    fillings = product(*([role] if role else ["PO", "RU"] for role in roles))
    outcomes = [statuses(checked(it, **asked)) for it in fillings]
    for requirement, status in statuses(checked(roles, **asked)).items():
        possible = {it[requirement] for it in outcomes}
        assert status == (possible.pop() if len(possible) == 1 else "unknown")


def test_a_share_is_not_missed_by_a_rounding_error():
    assert checked(["PO"] * 7 + ["RU"] * 18, professor_share=0.28).status == "met"


def test_an_associate_coordinates_with_reasons_and_an_absent_one_is_unknown():
    dataset = board(["PA", *VALID])
    assert check_committees(dataset)["Board"].findings[2].remark == "with_reasons"
    left = replace(dataset, seats=dataset.seats - {Seat("Board", "M0")})
    assert statuses(check_committees(left)["Board"])["coordinator"] == "unknown"


def test_a_second_seat_fails_both_committees():
    dataset = board(VALID)
    checks = check_committees(replace(dataset, seats=dataset.seats | {Seat("Other", "M3")}))
    assert [statuses(it)["seats"] for it in checks.values()] == ["failed", "failed"]


@pytest.mark.parametrize(
    ("figures", "status"),
    [
        ({"Articles": 10, "citations": 100}, "met"),
        ({"articles": 10, "citations": 99}, "unknown"),
        ({"articles": 9, "citations": 99}, "failed"),
        ({}, "unknown"),
    ],
)
def test_two_of_three_thresholds(figures, status):
    asked = {"thresholds": [{"minimums": MINIMUMS}], "thresholds_needed": 2}
    assert checked(["PO"], figures={"M0": figures}, **asked).status == status


@pytest.mark.parametrize(
    ("sector", "role", "status"),
    [
        ("fis/01", "PO", "failed"),
        ("FIS/01", "PA", "met"),
        ("FIS/01", None, "unknown"),
        ("IUS/01", "RU", "met"),
        ("IUS/01", "PO", "unknown"),
        (None, "RU", "unknown"),
    ],
)
def test_the_closest_threshold_applies_if_it_is_known_which(sector, role, status):
    thresholds = [
        {"sector": "FIS/01", "role": "full", "minimums": {"h": 20}},
        {"sector": "FIS/01", "minimums": {"h": 10}},
        {"role": "researcher", "minimums": {}},
    ]
    check = checked([role], sector=sector, figures={"M0": {"h": 15}}, thresholds=thresholds)
    assert check.status == status


def test_each_member_is_told_what_would_fail_without_them():
    found = Examiner(board([*VALID, "PA", "RU"])).examine("board")
    changes = {it.person.id: (it.changes, it.status) for it in found.members}
    assert changes["M0"] == ([("professors", "breaks"), ("coordinator", "doubts")], "failed")
    assert changes["M1"] == ([("professors", "breaks")], "failed")
    assert changes["M7"] == ([], "met")


def test_the_best_candidates_mend_most_and_are_free_and_near():
    others = [
        Researcher("A", department="Art", role="RU"),
        Researcher("B", department="Art", role="PA"),
        Researcher("C", department="Art"),
        Researcher("far", department="Law", role="PO"),
        Researcher("gone", department="Art", role="PO", former=True),
    ]
    examiner = Examiner(board(VALID[1:], others=others))
    best = [(it.person.id, it.status) for it in examiner.examine("Board").candidates]
    assert best == [("B", "met"), ("C", "unknown"), ("A", "failed")]
    [asked] = examiner.examine("Board", ["far"]).candidates
    assert asked.changes == [("members", "mends"), ("professors", "mends")]


def test_the_offices_own_words_for_roles_count():
    assert checked(["Docente"], professor_share=1, roles={"docente": "full"}).status == "met"


def test_requirements_return_from_their_file():
    thresholds = [{"sector": 'FIS/01 "è"', "role": "full", "minimums": MINIMUMS}, {"minimums": {}}]
    asked = from_record({"members": 3, "thresholds": thresholds, "roles": {"Prof. X": "full"}})
    assert from_toml(as_toml(asked)) == asked


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"size": "3"}, "unknown_key"),
        ({"members": "many"}, "not_a_number"),
        ({"members": "2.5"}, "invalid"),
        ({"members": "nan"}, "invalid"),
        ({"professor_share": "50"}, "invalid"),
        ({"coordinator": "dean"}, "invalid"),
        ({"thresholds": [{"minimums": {}}] * 2}, "invalid"),
    ],
)
def test_a_senseless_requirement_is_refused(changes, code):
    with pytest.raises(InputError) as caught:
        amended(from_record({}), changes)
    assert caught.value.code == f"committees.{code}"
