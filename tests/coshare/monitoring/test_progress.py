"""The figures of a running round, on cases that can be worked out by hand."""

from dataclasses import replace
from datetime import date

import pytest

from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.monitoring.wording import caveats, on_pace
from coshare.assessment.rules import load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import select
from coshare.campaign.monitoring import monitor
from coshare.errors import InputError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Decision, Office
from tests.support.filings import random_campaign, ref_campaign

VQR = load_rules("vqr-2025-2029")
OWN_FOUR = Rules("four each", 4, years=(2025, 2029))
TODAY = date(2031, 1, 1)


def college(papers, staff="", decisions=(), **columns):
    """From (year, authors) pairs. A capital works in Art, and a small letter in Law."""
    names = sorted({*staff, *"".join(authors for _, authors in papers)})
    items = {
        f"P{n}": Publication(f"P{n}", 1.0, year=year, **columns.get(f"P{n}", {}))
        for n, (year, _) in enumerate(papers)
    }
    return Dataset(
        {it: Researcher(it, department="Art" if it.isupper() else "Law") for it in names},
        items,
        frozenset(Authorship(it, f"P{n}") for n, paper in enumerate(papers) for it in paper[1]),
        office=Office(decisions=frozenset(decisions)),
    )


def watched(dataset, rules=VQR, until="2026"):
    return monitor(select(dataset, rules), TODAY, until)


def shortfalls(*arguments, **options):
    total = watched(*arguments, **options).institution
    return total.shortfall, total.projected_shortfall


def codes(progress):
    return {it.code.rpartition(".")[2] for it in caveats(progress)}


def test_a_prolific_person_fills_no_more_than_their_maximum_now_or_later():
    total = watched(college([(2025, "A")] * 30, "BCD")).institution
    assert (total.owed, total.filled, total.shortfall, total.shortfall_own) == (10, 4, 6, 3)
    assert (total.projected_shortfall, total.products_a_year) == (6, 15)


def test_coauthors_share_a_product_now_and_its_successors_later():
    assert shortfalls(college([(2025, "AB"), (2026, "AB")]), OWN_FOUR) == (6, 3)


@pytest.mark.parametrize(("authors", "expected"), [(2, (2, 0)), (9, (3, 2))])
def test_two_departments_share_a_product_only_as_far_as_the_rules_allow(authors, expected):
    assert shortfalls(college([(2025, "Aa")], P0={"author_count": authors}), until="2026") == (
        expected
    )


@pytest.mark.parametrize(
    ("until", "projected"),
    [("2025-07-02", 10), ("2025", 15), ("2027-07-02", 18), ("2029-12-30", 19)],
)
def test_only_the_part_of_a_year_that_has_gone_counts(until, projected):
    rules = replace(OWN_FOUR, products=20)
    assert shortfalls(college([(2025, "A")]), rules, until) == (19, projected)


def test_a_product_of_a_later_year_is_not_expected_a_second_time():
    papers, rules = [(2025, "A"), (2026, "A")], replace(OWN_FOUR, products=20)
    found = [shortfalls(college(papers + [(2027, "A")] * later), rules) for later in (0, 2, 4)]
    assert found == [(18, 15), (16, 15), (14, 14)]


def test_the_products_that_came_after_the_day_are_counted_in_a_caveat():
    dataset = college([(2026, "A"), (2027, "Ab"), (2028, "A"), (2030, "A")])
    said = {it.code: it.fields for it in caveats(watched(dataset))}
    assert said["monitor.caveat.later"]["count"] == 2
    assert "later" not in codes(watched(dataset, until="2028-01-01"))


def test_a_product_without_a_year_fills_a_slot_and_sets_no_pace():
    progress = watched(college([(None, "A"), (2025, "B"), (2026, "B")]), OWN_FOUR)
    total = progress.institution
    assert (total.shortfall, total.projected_shortfall, total.filled_without_year) == (5, 3, 1)
    assert codes(progress) == {"no_year"}


def test_other_years_are_left_out_even_if_pinned_unless_the_office_admits_them():
    decisions = Decision("P0", "pin"), Decision("P1", "eligible")
    progress = watched(college([(2024, "A"), (2024, "B"), (2030, "C")], decisions=decisions))
    assert (progress.institution.filled, progress.other_years) == (1, 2)
    assert progress.institution.output == {2024: 1} | dict.fromkeys(range(2025, 2030), 0)
    assert [it.person.id for it in progress.people] == ["A", "C"]
    assert codes(progress) == {"notice", "other_years"}


def test_a_joint_product_counts_once_in_each_department_and_once_in_all():
    progress = watched(college([(2025, "ABa"), (2026, "a"), (2026, "a")], P2={"eligible": False}))
    tallies = *progress.departments.values(), progress.institution
    assert [(it.output[2025], it.output[2026]) for it in tallies] == [(1, 0), (1, 1), (1, 1)]


def test_each_person_without_a_product_has_the_reason():
    dataset = college(
        [
            (2025, "AB"),
            (None, "C"),
            (2020, "C"),
            (2025, "D"),
            (2025, "E"),
            (2025, "F"),
            (2020, "G"),
        ],
        staff="HXY",
        decisions=[Decision("P0", "pin", "A"), Decision("P5", "exclude")],
        P3={"grade_source": "none"},
        P4={"eligible": False},
    )
    excused = {"X": Researcher("X", quota=0), "Y": Researcher("Y", former=True)}
    progress = watched(replace(dataset, researchers={**dataset.researchers, **excused}))
    assert {it.person.id: (it.reason, it.empty_slots) for it in progress.people} == {
        "B": ("contested", 1),
        "C": ("no_year", 0),
        "D": ("ungraded", 0),
        "E": ("barred", 1),
        "F": ("barred", 1),
        "G": ("other_years", 1),
        "H": ("none", 1),
    }
    assert progress.people[1].products == {"no_year": 1, "other_years": 1}
    assert (progress.institution.staff, progress.institution.without_product) == (8, 7)


def test_somebody_whose_product_only_lacks_a_slot_is_not_listed():
    dataset = college([(2025, "A")] * 5 + [(2025, "B")])
    weak = {"P5": replace(dataset.publications["P5"], score=0.5)}
    dataset = replace(dataset, publications={**dataset.publications, **weak})
    assert watched(dataset, load_rules("ref-2029")).people == ()


@pytest.mark.parametrize(
    ("year", "years", "until", "why"),
    [
        (2025, None, "2026", "no_years"),
        (2025, VQR.years, "2024", "not_begun"),
        (2025, VQR.years, "2025-01-01", "too_early"),
        (2025, VQR.years, "2029", "over"),
        (2025, VQR.years, None, "over"),
        (None, VQR.years, "2026", "no_products"),
        (2027, VQR.years, "2026", "no_products"),
    ],
)
def test_without_a_pace_there_is_no_projection_and_the_reason_is_given(year, years, until, why):
    progress = watched(college([(year, "A")]), replace(VQR, years=years), until)
    assert (progress.institution.shortfall, progress.institution.projected_shortfall) == (1, None)
    assert on_pace(progress).code == f"monitor.pace.{why}"


def test_a_projection_up_to_today_warns_that_the_data_may_lag():
    progress = monitor(select(college([(2025, "A")]), OWN_FOUR), date(2026, 3, 1))
    assert (progress.calendar.until, codes(progress)) == (date(2026, 3, 1), {"until_today"})


@pytest.mark.parametrize(
    ("until", "code"),
    [(it, "bad_date") for it in ("soon", "2026-02-30", "30/06/2026", "0000", "26")]
    + [("2031-01-02", "future_date"), ("2031", "future_date")],
)
def test_a_day_that_is_none_or_has_not_come_is_refused(until, code):
    with pytest.raises(InputError) as caught:
        Calendar.typed(VQR.years, TODAY, until)
    assert caught.value.code == f"monitor.{code}"


def dated(campaign, seed):
    dataset, rules = campaign(seed, products=6)
    items = {key: replace(it, year=2025) for key, it in dataset.publications.items()}
    return replace(dataset, publications=items), replace(rules, years=(2025, 2026))


@pytest.mark.parametrize("campaign", [random_campaign, ref_campaign])
@pytest.mark.parametrize("seed", range(60))
def test_halfway_the_projection_is_the_shortfall_with_every_product_written_twice(campaign, seed):
    dataset, rules = dated(campaign, seed)
    selection = select(dataset, rules)
    progress = monitor(selection, TODAY, "2025")
    if not progress.is_projected:
        assert not selection.assessment.authorships
        return
    again = {f"{key}'": replace(it, id=f"{key}'") for key, it in dataset.publications.items()}
    links = {Authorship(name, f"{key}'") for name, key in dataset.authorships}
    decisions = {
        replace(it, publication_id=f"{it.publication_id}'")
        for it in selection.applied
        if it.decision != "pin"
    }
    twice = Dataset(
        dataset.researchers,
        {**dataset.publications, **again},
        dataset.authorships | links,
        office=Office(decisions=frozenset({*selection.applied, *decisions})),
    )
    # The projection lets co-authors share the halves of a double weight.
    final = select(
        twice, replace(rules, double_weight=rules.double_weight.replace("one_person", "shared"))
    )
    empty = sum(it.maximum - it.filled for it in final.departments.values())
    assert progress.institution.projected_shortfall == empty
    for name, tally in progress.departments.items():
        now = selection.departments[name]
        assert 0 <= tally.projected_shortfall <= tally.shortfall == now.maximum - now.filled
