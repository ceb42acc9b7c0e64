"""How the tables of guesses and awards are recognised and checked, and which of them stands."""

import json
from datetime import date

import pandas as pd
import pytest

from coshare.graph_store.office import Assumption, Journal, Review
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read_frames, read_records
from coshare.ingest.review import ungraded
from tests.coshare.ingest.college import (
    REVIEWS,
    RULES,
    STORED,
    TABLES,
    codes,
    folder,
    load,
    merged,
    named,
    problems,
)
from tests.coshare.ingest.samples import bring, deliver, fill, options, save, workbook


@pytest.mark.parametrize("way", ["folder", "workbook", "database", "frames", "records"])
def test_every_way_of_delivering_gives_the_same_tables(way, sqlite):
    tables = TABLES | {
        "reviews": REVIEWS,
        "chances": [
            ["publication_id", "class", "probability"],
            ["P2", "4*", 0.25],
            ["P2", 3, 0.75],
        ],
        "assumptions": [["assumption", "value"], ["hit_rate", 0.7]],
        "journals": [["issn", "percentile", "area"], ["1476-4687, 0028-0836", 99, "01"]],
    }
    records = {
        name: [dict(zip(rows[0], it, strict=True)) for it in rows[1:]]
        for name, rows in tables.items()
    }
    workbook(tables).save("all.xlsx")
    fill(sqlite, tables)
    frames = {name: pd.DataFrame(rows) for name, rows in records.items()}
    graph = {
        "folder": lambda: deliver(folder(**tables), rules=RULES),
        "workbook": lambda: deliver("all.xlsx", rules=RULES),
        "database": lambda: deliver(sqlite.url, rules=RULES),
        "frames": lambda: read_frames(frames, options(RULES)),
        "records": lambda: read_records(records, options(RULES)),
    }[way]().dataset()
    assert graph.office.reviews == STORED
    assert graph.office.assumptions == {Assumption("hit_rate", 0.7)}
    assert graph.office.journals == {Journal("00280836;14764687", 99, "01")}
    assert [it.grade_source for it in graph.publications.values()] == ["reviews", "chances"]
    assert graph.publications["P2"].score == 3.25


def test_a_warehouses_own_tables_of_these_names_are_left_alone(sqlite):
    theirs = {"reviews": [["id", "reviewer"], ["7", "X"]], "journals": [["issn"], ["0028-0836"]]}
    fill(sqlite, TABLES | theirs)
    assert merged(sqlite.url).dataset == merged(folder()).dataset


def test_results_on_guesses_in_the_folder_are_no_input():
    forecast = "department,expected,std,lower,upper,awarded\nArt,5,1,3,7,0\n"
    save("in/flat.csv", "researcher_id,publication_id,score\nA,P1,3\n")
    for name in ("selection", "forecast", "filed_forecast", "review_next"):
        save(f"in/{name}.csv", forecast)
    assert [table.kind for table in deliver("in").findings.tables] == ["flat"]
    with pytest.raises(BadDataError) as caught:
        deliver("in/forecast.csv")
    assert [it.code for it in caught.value.problems] == ["own_results"]


def test_italian_names_and_headers():
    office = merged(
        folder(
            revisioni="Codice prodotto;Voto;Revisore\nP1;3,5;Lettore A\n",
            probabilità="DOI;Classe;Probabilità\n10.1000/ONE;4*;60%\n10.1000/one;3*;40 %\n",
            ipotesi="Ipotesi;Valore\nTasso di successo;70%\nCorrelazione;0,2\n",
            riviste="ISSN;eISSN;Percentile\n0028-0836;1476-4687;99,5\n",
        )
    ).dataset.office
    assert office.reviews == {Review("P1", "3,5", "Lettore A")}
    assert [json.loads(it.chances) for it in office.chances] == [{"4*": 0.6, "3*": 0.4}]
    assert {it.value for it in office.assumptions} == {0.7, 0.2}
    assert office.journals == {Journal("00280836;14764687", 99.5)}


def test_chances_that_stay_under_an_emptied_row_are_named(college):
    load(college, chances="id,4*,3*\nP1,1,\nP2,1,\n")
    assert named(load(college, chances="id,4*,3*\nP1,,\nP2,,1\n"), "chances_kept") == ["P1"]


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("table", "assumption,guess,grade,value\nhit_rate,,,0.7\n", "assumptions"),
        ("table", "Ipotesi;Valore\ncorrelazione;0,2\n", "assumptions"),
        ("table", "publication_id,class,probability\nP1,4*,1\n", "chances"),
        ("table", "Title,ISSN,Percentile\nTides,0028-0836,90\n", "journals"),
        ("table", "id,title,issn,percentile\nP1,Tides,0028-0836,90\n", "publications"),
        ("table", "id,type,grade,reviewer\nP1,Article,4*,Ann\n", "publications"),
        ("scores", "id,grade,reviewer\nP1,4*,Ann\n", "scores"),
    ],
)
def test_headers_that_leave_no_doubt_need_no_name(name, text, kind):
    assert deliver(save(f"{name}.csv", text), rules=RULES).records.kinds == {kind}


@pytest.mark.parametrize("name", ["panel", "awards", "awarded", "Esiti"])
def test_the_panels_grades_are_read_beside_the_usual_tables(name):
    assert merged(folder(**{name: "id,awarded\nP1,4*\n"})).dataset.publications["P1"].score == 4
    outcome = merged(folder(**{name: "id,score\nP1,4*\n"}))
    assert outcome.dataset.publications["P1"].score == 3
    assert "unknown_table_skipped" in codes(outcome)


def test_a_refused_delivery_claims_to_keep_nothing():
    with pytest.raises(BadDataError) as caught:
        merged(folder(reviews="id,grade\nP9,3*\n"))
    assert not [note for note in caught.value.findings.notes if not note.source]


def test_cleared_scores_and_awards_are_named(college):
    load(college, reviews=REVIEWS, panel="id,awarded\nP1,4*\nP2,4*\n")
    effect = load(college, publications="id,score,awarded\nP1,?,\nP2,,4*\n")
    assert (named(effect, "scores_cleared"), named(effect, "awards_cleared")) == (["P2"], ["P1"])
    whole = deliver(folder(publications="id,score,awarded\nP1,3,4*\nP2,3,\n"), rules=RULES)
    assert named(bring(college, whole, replace=True), "awards_cleared") == ["P2"]


def test_the_doubting_of_single_grades_is_told_once(college):
    tables = ("correlation,0.2", "hit_rate,0.6", "hit_rate,0.7")
    effects = [load(college, assumptions=f"assumption,value\n{it}\n") for it in tables]
    assert ["grades_doubted" in codes(it) for it in effects] == [False, True, False]


def test_chances_with_a_column_for_each_class_and_bare_percentages():
    product = merged(folder(chances="id,4*,3*,2*\nP1,50,,50\n")).dataset.publications["P1"]
    assert (product.score, product.grade_std) == (3, 1)


@pytest.mark.parametrize(
    ("rows", "code", "row"),
    [
        ("P1,4*,-0.5\nP1,3*,1", "no_probability", 3),
        ("P1,4*,1\nP1,3*,most", "no_probability", 4),
        ("P1,4*,1.5", "chances_sum", 3),
        ("P1,4*,0.5\nP1,3*,0.4", "chances_sum", 3),
        ("P1,4*,0.5\nP1,4,0.5", "chance_twice", 4),
        ("P1,5*,1", "chance_of_no_class", 3),
    ],
)
def test_bad_chances_are_refused_by_product(rows, code, row):
    text = f"publication_id,class,probability\nP2,1*,1\n{rows}\n"
    with pytest.raises(BadDataError) as caught:
        merged(folder(chances=text))
    [problem] = caught.value.problems
    reason = problem.fields["reason"]
    assert (reason.code, reason.fields["id"]) == (f"campaign.{code}", "P1")
    assert problem.place[:2] == ("in/chances.csv", row)


@pytest.mark.parametrize(
    ("name", "text", "code", "row"),
    [
        ("reviews", "id,grade\nP1,5*\n", "not_a_mark", 2),
        ("reviews", "id,grade\nP1,03-Apr\n", "mark_as_date", 2),
        ("reviews", "id,grade,reviewer\nP1,3,A\nP1,4,A\n", "office_rows_differ", 3),
        ("reviews", "doi,grade\n,3\n", "row_without_key", 2),
        ("chances", "id,class,probability\nP9,4*,1\n", "unknown_publication", 2),
        ("assumptions", "assumption,value\nhit_rate,0.1\n", "bad_assumptions", None),
        ("assumptions", "assumption,value,guess\nhit_rate,0.7,4*\n", "bad_assumption", 2),
        ("journals", "issn,percentile\n0028-0836,101\n", "too_large", 2),
    ],
)
def test_a_bad_row_is_a_problem_of_its_file(name, text, code, row):
    assert problems(**{name: text}) == [(code, f"in/{name}.csv", row)]


def test_assumptions_stand_whole_in_place_of_the_stored_ones(college):
    load(college, assumptions="assumption,value\ncorrelation,0.2\n")
    load(college, assumptions="assumption,value,guess,class\nchance,1,3,4\nchance,1,?,U\n")
    stored = college.snapshot()
    assert {(it.guess, it.grade) for it in stored.office.assumptions} == {
        ("3*", "4*"),
        ("?", "Unclassified"),
    }
    assert stored.publications["P1"].score == 4


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("reviews", "id,title,year,grade\nP1,A review article,2020,4*\n"),
        ("reviews", ""),
        ("journals", "Title,ISSN,Publisher\nTides,0028-0836,Us\n"),
        ("assumptions", "Assumption,Value\nInflation,3%\n"),
        ("publications", "id,score,doi,Esito\nP1,3*,10.1000/one,Accettato\nP2,2*,,\n"),
        ("publications", "id,score,doi,Awarded,ISSN\nP1,3*,10.1000/one,1,in press\nP2,2*,,0,\n"),
        ("publications", "id,score,doi,Rating\nP1,3*,10.1000/one,?\nP2,2*,,4+\n"),
        ("researchers", "id,department,Esito\nA,Art,4*\n"),
    ],
)
def test_what_only_resembles_the_new_input_changes_nothing(name, text):
    plain = merged(folder()).dataset
    assert merged(folder(**{name: text})).dataset == plain


def test_a_list_of_publications_that_is_called_reviews_stays_one(college):
    effect = load(college, reviews="id,title,grade\nP1,A review article,4*\n")
    assert "read_as_scores" in codes(effect)
    assert (college.snapshot().publications["P1"].score, effect.changes.office) == (4, {})


@pytest.mark.parametrize(
    "text", ["id,awarded\nP1,4\nP9,1\nP2,\n", "DOI;Esito\n10.1000/one;4*\nP9;1*\n"]
)
def test_the_panels_grades_need_no_score(college, text):
    assert named(load(college, panel=text), "awards_unplaced") == ["P9"]
    products = college.snapshot().publications
    assert [(it.awarded, it.score) for it in products.values()] == [("4*", 4), (None, 2)]


def test_finer_marks_are_scores_and_a_spreadsheets_date_is_explained():
    scores = "id,score\nP1,3/4\nP2,?\n"
    graph = merged(folder(scores=scores)).dataset
    first, second = graph.publications.values()
    assert (first.merit_class, first.score, second.grade_source) == ("3/4", 3.5, "none")
    assert ungraded(graph) == [second]
    workbook({"scores": [["id", "score"], ["P1", date(2026, 4, 3)]]}).save("in/scores.xlsx")
    assert problems()[0][0] == "mark_as_date"


def test_a_blank_score_is_not_yet_given_only_where_grades_are_guesses():
    blanks = "id,score,awarded\nP1,,\nP2,,\nP3,,4*\n"
    assert [row for _, _, row in problems(publications=blanks)] == [2, 3]
    outcome = merged(folder(publications=blanks, reviews=REVIEWS))
    assert named(outcome, "not_yet_graded") == ["P2"]
    assert [it.id for it in ungraded(outcome.dataset)] == ["P2"]


def test_blanks_that_fall_to_nothing_with_the_last_review_are_named(college):
    load(college, publications="id,score\nP1,\n", reviews=REVIEWS)
    assert named(load(college, whole=["reviews"], reviews="id,grade\n"), "guesses_gone") == ["P1"]


def test_a_file_of_awards_in_other_classes_is_refused_by_row(college):
    with pytest.raises(BadDataError) as caught:
        load(college, panel="id,Esito\nP1,Eccellente\n")
    assert [(it.code, it.place.row) for it in caught.value.problems] == [("not_one_class", 2)]


def test_a_delivery_is_told_when_something_stronger_stands(college):
    load(college, reviews=REVIEWS, chances="id,class,probability\nP2,4*,1\n")
    assert named(load(college, scores="id,score\nP1,1*\n"), "scores_outranked") == ["P1"]
    assert named(load(college, reviews="id,grade\nP1,1\nP2,1\n"), "reviews_outranked") == ["P2"]
    load(college, panel="id,awarded\nP1,2*\n")
    stated = load(college, chances="id,class,probability\nP1,4*,1\nP2,3*,1\n")
    assert named(stated, "chances_outranked") == ["P1"]
