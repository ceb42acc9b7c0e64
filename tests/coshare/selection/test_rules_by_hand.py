"""Each rule and decision on a case small enough to check by hand, and the real totals."""

from dataclasses import replace

import pytest

from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.assessment.selection.wording import sentence
from coshare.assessment.settings import Settings
from coshare.errors import RefusalError
from coshare.graph_store.model import Authorship, Publication, Researcher
from coshare.graph_store.office import Decision, Filed, Office, Preference
from coshare.graph_store.selection import LeftOut, Remark
from coshare.synthetic import synthetic_university
from tests.support.filings import deciding, described
from tests.support.universities import DEFAULT, real_university, university

TWO_EACH, VQR, REF = DEFAULT.rules, load_rules("vqr-2020-2024"), load_rules("ref-2021")
THREE_DEPARTMENTS = [Researcher(key, department=f"D{key}") for key in "ABC"]


def filed(selection):
    return [
        f"{row.publication_id}:{row.researcher_id * row.weight}" for row in selection.submissions
    ]


def note(selection, code):
    (found,) = (one for one in selection.notes if one.code == code)
    return found


@pytest.mark.parametrize(
    ("rules", "authors", "filings"),
    [(TWO_EACH, 3, 1), (VQR, None, 1), (VQR, 5, 2), (VQR, 6, 1), (REF, None, 3), (REF, 900, 3)],
)
def test_the_rules_and_the_author_count_decide_how_many_departments_file(rules, authors, filings):
    dataset = described(university({"P": (1.0, "ABC")}, THREE_DEPARTMENTS), author_count=authors)
    assert select(dataset, rules).submitted_total == filings
    values = solve(dataset, Settings(rules)).results.researchers.values()
    assert [one.value.shapley for one in values] == pytest.approx([filings / 3] * 3)


def test_a_missing_author_count_is_priced():
    dataset = university({"P": (0.8, "ABC"), "Q": (1.0, "A")}, THREE_DEPARTMENTS)
    remark = note(select(dataset, VQR), "author_count_missing")
    assert (remark.count, remark.points) == (1, 0.8)
    assert "may cost up to 0.8 points" in sentence(remark, dataset)


def test_two_people_may_share_a_double_weighted_output_in_the_ref_but_not_in_the_vqr():
    staff = [Researcher(key, quota=1) for key in "AB"]
    dataset = described(university({"P": (1.0, "AB")}, staff), double_weight=True)
    assert filed(select(dataset, REF)) == ["P:A", "P:B"]
    italian = select(dataset, VQR)
    assert (italian.total, italian.submitted_total, italian.exact) == (2, 1, False)
    assert note(italian, "halves_together").points == 1


def test_a_monograph_fills_two_slots_of_its_author():
    dataset = described(university({"P": (1.0, "A"), "Q": (0.7, "A")}), "P", double_weight=True)
    assert select(dataset, TWO_EACH).submissions == (("P", "A", 2.0, 2),)
    older = select(dataset, load_rules("vqr-2004-2010"))
    assert (filed(older), note(older, "double_weight_ignored").count) == (["P:A", "Q:A"], 1)


def test_former_staff_fill_their_units_slots_and_bring_none():
    papers = {f"P{n}": (4.0, "F") for n in range(4)} | {"Q": (1.0, "A")}
    dataset = university(papers, [Researcher("F", former=True)])
    assert select(dataset, REF).people == {"A": (1, 1, 5, 1.0), "F": (2, 0, 5, 8.0)}
    italian = select(dataset, VQR)
    assert (filed(italian), italian.left_out["P0"].reason) == (["Q:A"], "no_slot")
    assert note(italian, "former_ignored").count == 1


def test_a_reduction_comes_off_the_units_total_before_it_is_rounded():
    staff = [Researcher(key, department="Art") for key in "AB"]
    dataset = university({f"P{n}": (1.0, "AB") for n in range(9)}, staff)
    for reduction, owed in ((0.5, 5), (1, 4), (1.5, 4), (9, 2)):
        rules = replace(REF, pool=replace(REF.pool, reductions={"Art": reduction, "Arts": 1}))
        selection = select(dataset, rules)
        assert selection.departments == {"Art": (owed, owed, owed, owed)}
        assert note(selection, "reduction_unused").department == "Arts"


def test_a_fractional_quota_needs_a_pool():
    dataset = university({f"P{n}": (1.0, "A") for n in range(5)}, [Researcher("B", quota=1.5)])
    assert select(dataset, VQR).departments[""] == (3, 4, 4, 3)
    with pytest.raises(RefusalError, match="quota of 'B' is a fraction"):
        select(dataset, TWO_EACH)


def test_a_product_left_out_names_the_one_that_it_would_displace():
    papers = {"P": (1.0, "AB"), "Q": (1.0, "A"), "R": (0.4, "B"), "S": (0.1, "A"), "T": (1.0, "")}
    selection = select(university(papers, [Researcher("B", quota=1)]), TWO_EACH)
    assert selection.left_out == {
        "S": LeftOut("S", "authors_full", 0.3, "A", "R"),  # P moves to B, and R drops out
        "T": LeftOut("T", "no_author"),
    }


def test_a_preference_breaks_a_tie_and_never_costs_a_point():
    dataset = university({"P": (1.0, "A"), "Q": (0.7, "A"), "R": (0.7, "A"), "S": (0.4, "A")})
    for first, second in ("QR", "RQ"):
        wishes = Preference("A", "S", 1), Preference("A", first, 2), Preference("A", second, 3)
        wished = replace(dataset, office=Office(preferences=frozenset(wishes)))
        previous = select(deciding(dataset, [Decision(second, "pin")]), TWO_EACH).submissions
        assert filed(select(wished, TWO_EACH, previous)) == ["P:A", f"{first}:A"]


def test_one_new_paper_does_not_reshuffle_everyone():
    dataset = synthetic_university()
    before = select(dataset, VQR, select(dataset, REF).submissions).submissions
    for author in sorted(dataset.researchers)[::40]:
        grown = replace(
            dataset,
            publications={"New": Publication("New", 1.0), **dataset.publications},
            authorships=dataset.authorships | {Authorship(author, "New")},
        )
        assert len(set(before) - set(select(grown, VQR, before).submissions)) <= 3
        assert len(set(before) - set(select(grown, VQR).submissions)) > 30


SHARED = university({"P": (1.0, "AB"), "Q": (0.7, "A"), "R": (0.4, "A"), "S": (0.1, "A")})


def test_a_pin_or_an_exclusion_moves_no_value_and_ineligibility_does():
    plain = solve(SHARED, DEFAULT)
    steered = deciding(SHARED, [Decision("S", "pin", "A"), Decision("P", "exclude")])
    results = solve(steered, DEFAULT, solutions=plain.solutions).results
    assert [one.value for one in results.researchers.values()] == [
        one.value for one in plain.results.researchers.values()
    ]
    assert (results.run.total, results.run.submitted_total) == (2.1, 0.8)
    assert [one.cost for one in results.advice.decisions] == [1.0, 0.3]
    struck = solve(deciding(SHARED, [Decision("P", "ineligible", "B")]), DEFAULT).results
    assert (struck.run.total, struck.researchers["B"].value.shapley) == (1.7, 0)


@pytest.mark.parametrize(
    ("decisions", "message"),
    [
        ([("Q", "pin"), ("Q", "exclude")], "contradict each other: pin Q, exclude Q"),
        ([("Q", "pin"), ("Q", "ineligible", "A")], "pin Q, Q is ineligible for A"),
        ([("Q", "eligible"), ("Q", "ineligible")], "Q is eligible, Q is ineligible"),
        ([("P", "pin", "A"), ("P", "pin", "B")], "under 1 name.*: pin P to B, pin P to A"),
        ([(key, "pin", "A") for key in "QRS"], "A may fill 2 slots: pin S to A, pin Q to A, pin R"),
        (
            [("P", "pin"), ("P", "exclude", "B"), ("Q", "pin"), ("R", "pin")],
            "room for only 2 of these products: pin R, pin P, pin Q, exclude P for B",
        ),
    ],
)
def test_decisions_that_cannot_all_hold_are_refused_by_name(decisions, message):
    with pytest.raises(ConflictError, match=message):
        refuse_new_conflicts(SHARED, deciding(SHARED, (Decision(*d) for d in decisions)), TWO_EACH)


def test_admitting_a_product_gains_points_and_has_no_price_while_a_pin_needs_it():
    dataset, admitted = described(SHARED, "Q", eligible=False), Decision("Q", "eligible")
    assert select(deciding(dataset, [admitted]), TWO_EACH).decisions[0].cost == -0.6
    for name in (None, "A"):
        pinned = select(deciding(dataset, [admitted, Decision("Q", "pin", name)]), TWO_EACH)
        assert [one.cost for one in pinned.decisions] == [None, 0]


def test_new_data_suspends_a_pin_and_stops_nothing():
    pins = [Decision("R", "pin", "A"), Decision("S", "pin", "A"), Decision("Gone", "exclude")]
    before = deciding(SHARED, pins)
    after = replace(before, researchers=before.researchers | {"A": Researcher("A", quota=1)})
    refuse_new_conflicts(before, deciding(after, [*pins, Decision("Q", "exclude")]), TWO_EACH)
    selection = select(after, TWO_EACH, select(before, TWO_EACH).submissions)
    assert [one.status for one in selection.decisions] == ["gone", "applied", "suspended"]
    assert selection.notes[:2] == (
        Remark("decisions_suspended", ("S",), count=1),
        Remark("decisions_gone", ("Gone",), count=1),
    )


def test_the_official_scores_are_those_of_the_filed_table():
    rows = Filed("P", "A"), Filed("Q", "A"), Filed("S", "A"), Filed("Gone", "B")
    dataset = replace(SHARED, office=Office(filed=frozenset(rows)))
    results = solve(dataset, DEFAULT).results
    assert [one.official for one in results.researchers.values()] == [1.8, 0]
    (department,) = results.departments.values()
    assert (department.official_lower, department.official_upper) == (1.8, 1.8)
    assert results.run.submitted_total == 2.1
    codes = [one.code for one in results.advice.notes]
    assert codes[-3:] == ["filed", "filed_gone", "filed_breaks_rules"]


def test_reserves_come_also_from_people_with_room():
    selection = select(synthetic_university(), VQR)
    people = selection.people
    with_room = [one for one in selection.reserves if people[one.researcher_id].filled < 4]
    assert any(one.researcher_id != one.replaces_researcher_id for one in with_room)
    for one in set(selection.reserves) - set(with_room):
        assert one.replaces_researcher_id == one.researcher_id


@pytest.mark.parametrize(
    ("name", "totals"),
    [("trento", (1131.2, 1147.4, 1181.2)), ("chulalongkorn", (3998.4, 4241.1, 4416.6))],
)
def test_the_totals_of_real_universities(name, totals):
    dataset = real_university(name)
    cases = (dataset, VQR), (described(dataset, author_count=3), VQR), (dataset, REF)
    selections = [select(*case) for case in cases]
    assert tuple(one.submitted_total for one in selections) == totals
    assert tuple(one.total for one in selections) == totals
