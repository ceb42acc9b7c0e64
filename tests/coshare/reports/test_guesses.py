"""Pages and explanations where grades are guesses, have been awarded, or are taken as given."""

from dataclasses import replace
from decimal import Decimal

import pytest

from coshare.assessment.division import solve
from coshare.assessment.explanation import Explainer
from coshare.assessment.grades.guesses import with_guesses
from coshare.assessment.scenarios.question import Question
from coshare.assessment.scenarios.whatif import answer
from coshare.assessment.scoring import under_rules
from coshare.assessment.settings import Settings
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Assumption, Chances, Filed, Review
from coshare.reports.disclosure import public_forecasts
from coshare.reports.explanation import Presenter, explanation_page
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import (
    column,
    contents,
    csv_rows,
    english_in,
    page_of,
    says,
    section,
    spoken,
    table,
    text,
    words,
)
from tests.coshare.reports.samples import department_page, edited, institution, with_office
from tests.support.guesses import FILED, STARS, guessed_results

ENGLISH = ReportOptions()
COIN = '{"4*": 0.5, "3*": 0.5}'


@pytest.fixture(scope="module")
def guessed():
    return guessed_results()


def departments(**sizes):
    """Each person has one product, a 3*, which bears their id."""
    people = [Researcher(f"{name}{n}", None, name) for name in sizes for n in range(sizes[name])]
    return institution(people, {person.id: (3, person.id) for person in people})


def divided(dataset, **office):
    graded = under_rules(with_guesses(with_office(dataset, **office), STARS), STARS)
    return solve(graded, Settings(STARS)).results


def pages(index):
    return sorted(index.parent.rglob("*.html"))


def test_a_department_that_the_grades_move_is_not_shown_as_exact(guessed):
    index = write_reports(guessed, "out")
    physics = table(index, "departments")["Physics"]  # a 2* and five coins: 19.5 ± √5/2
    assert (physics["Shapley value"], physics["90% range"]) == ("≈ 20", "17–22")
    assert physics["Rank"] == "1–2"
    assert says(section(index, "conclusions"), "guess.most", name="Physics", range="17–22")
    for claim in ("conclusion.exact", "index.all_exact", "conclusion.agreed", "conclusion.full"):
        assert not says(text(index), claim)
    assert index.read_text("utf-8").count('class="grades"') == 1 + 2  # the legend, and each row


def test_only_the_people_whom_a_guess_moves_lose_digits(guessed):
    people = table(write_reports(guessed, "out").with_name("researchers.html"))
    shown = {name: (row["Shapley value"], row["90% range"]) for name, row in people.items()}
    assert shown["B1 b1"] == ("2.00", "exact")
    assert shown["B2 b2"] == ("≈ 3.5", "2.6–4.4")


def test_the_computations_interval_leads_where_it_is_the_wider(guessed):
    law = guessed.departments["Law"]
    rough = replace(law.value, lower=0, ci_lower=2, ci_upper=9, upper=12)
    groups = {**guessed.departments, "Law": replace(law, value=rough)}
    index = write_reports(replace(guessed, departments=groups), "out")
    assert column(index, "departments", "90% range")["Law"].startswith("2.0–9.0 ")
    assert says(section(index, "conclusions"), "guess.computation_leads")


def test_the_forecast_has_the_range_the_profile_and_the_average(guessed):
    index = write_reports(guessed, "out")
    law = ["Law", "≈ 6.8", "6.0–7.0", "≈ 3.4", "38%", "62%", "0%", "0%"]
    assert list(table(index, "forecast")["Law"].values()) == law
    assert list(table(page_of(index, "departments", "Law"), "forecast")["Law"].values()) == law
    assert column(index, "review", "Expected gain") == {"On toss toss": "0.50"}


def test_a_budget_is_rounded_on_the_page_and_whole_in_its_file(guessed):
    index = write_reports(guessed, "out", budget=Decimal(100_000))
    assert column(index, "budget", "Amount")["Law"] == "≈ 26,000"
    assert column(index, "budget", "90% range")["Law"] in (
        "22,000–29,000",
        "23,000–29,000",
    )  # 25,714 ± 2,700
    law = next(row for row in csv_rows(index.with_name("budget.csv")) if row["department"] == "Law")
    assert law["amount"] == "25714.29"
    assert float(law["amount_grade_lower"]) < 25714 < float(law["amount_grade_upper"])


@pytest.mark.parametrize(
    ("office", "codes"),
    [
        ({}, {"grading.given"}),
        (
            {"reviews": [Review("A0", "4*")]},
            {"guess.ground.assumed", "guess.partly_given", "guess.independent"},
        ),
        (
            {"chances": [Chances("A0", COIN)]},
            {"guess.ground.chances", "guess.partly_given", "guess.independent"},
        ),
        (
            {"assumptions": [Assumption("hit_rate", 0.7), Assumption("correlation", 0.2)]},
            {"guess.ground.hit_rate", "guess.correlated"},
        ),
    ],
)
def test_every_page_says_what_the_grades_rest_on(office, codes):
    grounds = (f"guess.ground.{it}" for it in ("assumed", "hit_rate", "chances", "table"))
    every = {
        "grading.given",
        "guess.partly_given",
        "guess.independent",
        "guess.correlated",
        *grounds,
    }
    for page in pages(write_reports(divided(departments(A=2, B=2), **office), "out")):
        assert {code for code in every if says(text(page), code)} == codes


def test_awarded_grades_have_a_profile_and_no_range():
    dataset = edited(edited(departments(A=2), "A0", awarded="4*"), "A1", awarded="2*")
    index = write_reports(divided(dataset, reviews=[Review("A0", "1*")]), "out")
    assert says(text(index), "grading.awarded")
    assert list(table(index, "forecast")["A"].values()) == [
        "A",
        "6.00",
        "3.00",
        "50%",
        "0%",
        "50%",
        "0%",
    ]
    assert "≈" not in section(index, "departments")


@pytest.mark.parametrize(("awards", "code"), [(0, "given"), (1, "partly_awarded"), (2, "awarded")])
def test_a_profile_without_a_range_says_whether_the_panel_gave_its_grades(awards, code):
    dataset = departments(A=2, B=1)
    for key in ("A0", "A1")[:awards]:
        dataset = edited(dataset, key, awarded="4*")
    index = write_reports(divided(dataset, chances=[Chances("B0", COIN)]), "out")
    assert says(section(page_of(index, "departments", "A"), "forecast"), f"outlook.{code}")


def test_an_awarded_official_score_keeps_its_digits_beside_a_guessed_value():
    dataset = edited(departments(A=3, B=1), "B0", awarded="3*")
    office = {"chances": [Chances(f"A{n}", COIN) for n in range(3)], "filed": [Filed("B0", "B0")]}
    index = write_reports(divided(dataset, **office), "out")
    row = table(index, "filing")["A"]
    assert (row["Official score"], row["Official minus Shapley"]) == ("0.00", "≈ −10.5")
    assert "90% range" not in table(index, "forecast")["B"]


def test_the_awarded_score_leads_a_total_that_is_chosen_with_hindsight():
    dataset = edited(departments(A=3, B=1), "B0", awarded="2*")
    office = {"chances": [Chances("A0", COIN)], "filed": [Filed("B0", "B0")]}
    index = write_reports(divided(dataset, **office), "out")
    first = section(index, "conclusions").partition("≈")[0]
    assert says(first, "guess.filed_awarded", points="2.00")
    assert says(section(index, "conclusions"), "guess.values_unfiled")
    assert not says(text(index), "guess.values")
    for page in pages(index):
        assert says(text(page), "grading.hindsight")
        assert says(text(page), "guess.unfiled")


def test_the_forecast_for_a_filed_list_leads_the_conclusions():
    office = {"chances": [Chances("A0", COIN)], "filed": [Filed("A0", "A0")]}
    index = write_reports(divided(departments(A=3), **office), "out")
    first = section(index, "conclusions").partition("≈ 9.5")[0]
    assert says(first, "guess.filed_expected", points="≈ 3.5")
    assert says(first, "guess.forecast", range="3.0–4.0")
    assert not says(text(index), "grading.hindsight")


def test_a_guess_with_no_spread_is_still_marked_as_one():
    dataset = edited(departments(A=2), "A1", awarded="4*")
    results = divided(dataset, chances=[Chances("A0", '{"4*": 1.0}')])
    index = write_reports(results, "out")
    assert says(text(index), "grading.guessed")
    assert column(index, "forecast", "Expected score")["A"] == "≈ 8.00"
    [department] = index.parent.glob("departments/*.html")
    assert sorted(column(department, "selection", "Score").values()) == ["4.00", "≈ 4.00"]
    told = Presenter(results, ENGLISH).text(Explainer(results).researcher("A0"))
    assert "Score ≈ 4.00." in words(told)


def test_a_run_of_the_filed_products_alone_says_so_everywhere():
    results = guessed_results(FILED, filed_only=True)
    index = write_reports(results, "out")
    presenter, explanation = Presenter(results, ENGLISH), Explainer(results).researcher("a1")
    said = [
        *map(text, pages(index)),
        words(presenter.text(explanation)),
        words(presenter.summary()),
    ]
    assert all(says(each, "notice.filed_only") for each in said)
    assert says(words(presenter.waterfall(explanation)), "notice.filed_only_short")
    assert column(index, "forecast", "Expected score")["Law"] == "≈ 2"
    assert "On toss Score ≈ 2. Filed under this researcher" in words(presenter.text(explanation))


def test_a_change_is_set_against_the_90_percent_range():
    before = divided(departments(A=2), chances=[Chances("A0", COIN), Chances("A1", COIN)])
    chances = [Chances("A0", '{"4*": 0.75, "3*": 0.25}'), Chances("A1", '{"1*": 1}')]
    index = write_reports(divided(departments(A=2), chances=chances), "out", since=before)
    status = column(index.with_name("changes.html"), "researchers", "Status")
    assert says(status["A0"], "changes.within")
    assert says(status["A1"], "changes.beyond")


def test_cuts_that_the_rules_have_gained_do_not_make_them_other_rules(guessed):
    with_cuts = Settings(replace(STARS, class_percentiles=(20, 50, 80)))
    later = replace(guessed, run=replace(guessed.run, settings=with_cuts.record()))
    index = write_reports(later, "out", since=guessed)
    assert not says(text(index.with_name("changes.html")), "changes.other_rules")


def test_an_explanation_leads_with_the_90_percent_range(guessed):
    presenter, explanation = Presenter(guessed, ENGLISH), Explainer(guessed).researcher("b2")
    for said in map(words, (presenter.page(explanation), presenter.text(explanation))):
        assert says(said, "guess.range", range="2.6–4.4")
        assert not says(said, "waterfall.exact")
        assert "3.50" not in said
    figure = presenter.waterfall(explanation)
    assert ('class="grades"' in figure, "≈ 3.5 ± 0.9" in words(figure)) == (True, True)
    assert [row["grade_std"] for row in explanation.rows()] == [
        None,
        None,
        pytest.approx(0.5, 0.03),
    ]


@pytest.mark.parametrize(
    ("key", "product", "score"), [("b2", "coin2", 1), ("b2", "coin2", 3.5), ("b1", "known", 4)]
)
def test_a_supposed_score_takes_the_place_of_chances_and_awards(guessed, key, product, score):
    found = answer(Question((), {product: score}), "researcher", key, guessed)
    assert (found.after.value.shapley, found.after.value.grade_std) == (score, 0)
    edited_data = found.question.applied_to(guessed.dataset)
    assert under_rules(edited_data, STARS).publications[product].score == score


def test_a_what_if_keeps_the_doubt_of_the_other_guesses(guessed):
    found = answer(Question((), {"coin2": 1}), "department", "Physics", guessed)
    said = words(Presenter(guessed, ENGLISH).text(Explainer(guessed).department("Physics"), found))
    assert found.after.value.grade_std == pytest.approx(1, rel=0.05)
    assert says(said, "whatif.change_expected", change="≈ −2.5")
    assert "≈ 17 (" in said


def test_nothing_public_or_shared_tells_of_a_review():
    reviews = [Review(f"A{n}", "3*+", "Reader A") for n in range(5)]
    results = divided(departments(A=5, B=5, C=2), reviews=reviews)
    public = write_reports(results, "out", ReportOptions(public=True), budget=Decimal(10_000))
    shown = [
        *(file.decode() for file in contents(public.parent).values()),
        department_page(results, "A"),
        explanation_page(Explainer(results).researcher("A0"), results, ENGLISH, shared=True),
    ]
    for secret in ("Reader A", "3*+", results.dataset.publications["A0"].chances, 'id="review"'):
        assert not any(secret in each for each in shown)
    assert list(table(public, "forecast")) == ["A", "Whole institution"]
    assert "–" in table(public, "budget")["All others together"]["90% range"]


@pytest.mark.parametrize(
    ("guesses", "with_profile"),
    [
        ({"A": 6, "B": 5, "C": 0}, {"A", "B", "C", "all"}),
        ({"A": 1, "B": 0, "C": 0}, {"B", "C"}),
        ({"A": 6, "B": 5, "C": 1}, {"A", "all"}),
        ({"A": 6, "B": 3, "C": 2}, {"A", "all"}),
    ],
)
def test_no_profile_gives_away_the_chances_of_a_few(guesses, with_profile):
    chances = [Chances(f"{name}{n}", COIN) for name in guesses for n in range(guesses[name])]
    results = divided(departments(A=6, B=6, C=6), chances=chances)
    public = public_forecasts(results, 5)
    forecasts = {**public.departments, "all": public.institution}
    assert {name for name, it in forecasts.items() if it.shares or it.average} == with_profile
    for name in guesses:
        linked = words(department_page(results, name))
        assert says(linked, "outlook.withheld") == (name not in with_profile)


def test_italian_pages_of_guesses_have_no_english():
    results = divided(departments(X=5, Y=5), assumptions=[Assumption("hit_rate", 0.6)])
    options = ReportOptions(lang="it")
    index = write_reports(results, "out", options, budget=Decimal(1000), since=results)
    said = [spoken(page.read_text("utf-8")) for page in pages(index)]
    said.append(Presenter(results, options).text(Explainer(results).researcher("X0")))
    assert english_in(" ".join(said).replace("Title of", "")) == []
