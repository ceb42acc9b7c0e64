"""Reviews, chances, assumptions, journals, awards, ISSNs and finer marks, as they are delivered."""

import json
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from coshare.graph_store.office import Assumption, Journal, Review
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read, read_frames, read_records
from coshare.ingest.review import ungraded
from tests.coshare.ingest.samples import bring, deliver, fill, options, save, workbook

RULES = "ref-2021"
TABLES = {
    "researchers": [["id", "department"], ["A", "Art"]],
    "publications": [["id", "score", "doi"], ["P1", "3*", "10.1000/one"], ["P2", "2*", None]],
    "authorships": [["researcher_id", "publication_id"], ["A", "P1"], ["A", "P2"]],
}
REVIEWS = [["publication_id", "grade", "reviewer"], ["P1", "4*", "Reader A"], ["P1", "3*+", None]]
STORED = {Review("P1", "4*", "Reader A"), Review("P1", "3*+", number=1)}


def folder(**tables):
    for name, rows in (TABLES | tables).items():
        save(f"in/{name}.csv", rows)
    return "in"


@pytest.fixture
def college(store):
    bring(store, deliver(folder(), rules=RULES))
    return store


def load(store, whole=(), **files):
    paths = [save(f"{name}.csv", text) for name, text in files.items()]
    return bring(store, read(paths, replace(options(RULES), whole=frozenset(whole))))


def merged(*inputs, **settings):
    return deliver(*inputs, rules=RULES, **settings).whole()


def problems(**tables):
    with pytest.raises(BadDataError) as caught:
        merged(folder(**tables))
    return [(it.code, it.place.source, it.place.row) for it in caught.value.problems]


def named(outcome, code):
    return told(outcome, code, "ids")


def told(outcome, code, field):
    return [it for note in outcome.notes if note.code == code for it in note.fields[field]]


def codes(outcome):
    return {note.code for note in outcome.notes}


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


def test_named_reviews_replace_their_own_and_anonymous_ones_those_of_the_product(college):
    text = "id,grade,reviewer\nP1,3,\nP1,3,\nP1,4,Reader A\nP1,2,Reader B\nP2,1,\nP2,,Reader A\n"
    assert named(load(college, reviews=text), "reviews_awaited") == ["P2"]
    assert len(college.snapshot().office.reviews) == 5
    assert load(college, reviews=text).entry is None
    load(college, reviews="id,grade,reviewer\nP1,1,READER A\nP1,4,\n")
    assert college.snapshot().office.reviews == {
        Review("P1", "1", "READER A"),
        Review("P1", "2", "Reader B"),
        Review("P1", "4", number=1),
        Review("P2", "1", number=1),
    }
    load(college, whole=["reviews"], reviews="id,grade\nP2,1\n")
    assert college.snapshot().publications["P1"].chances is None


@pytest.mark.parametrize(
    "text",
    [
        "id,Title,Reader A,Grade 2,Average,Remark\nP1,One,4*,3*+,3.7,fine\nP2,Two,,,,\n",
        "id,Reviewer 1,Grade 1,Reviewer 2,Grade 2\nP1,Reader A,4*,,3*+\n",
    ],
)
def test_reviews_with_a_column_for_each_reviewer(text):
    assert merged(folder(reviews=text)).dataset.office.reviews == STORED


@pytest.mark.parametrize(
    ("text", "reviewers", "left_out"),
    [
        ("id,Ann,Bo,Round,Stray\nP1,3*,4*,1,2\n", ["Ann", "Bo"], ["Round", "Stray"]),
        (
            "id,Ann,Bo,Panel,Confidence score\nP1,3,4,1,2\n",
            ["Ann", "Bo"],
            ["Panel", "Confidence score"],
        ),
        ("id,Ann,Bo,Moderated\nP1,3*,3,3*\nP2,3*,2+,2*\n", ["Ann", "Bo"], ["Moderated"]),
        ("id,Ann,Bo\nP1,3*,4\n", ["Ann"], ["Bo"]),
        ("id,Reviewer: Ann,Reviewer: Bo\nP1,3*,\n", ["Ann"], []),
        ("id,Ann,Reviewer: Bo,Reviewer: Max\nP1,3*,4,2\n", ["Ann", "Bo", "Max"], []),
        ("id,Reader A,Reader B,Stray\nP1,3,4,1\n", ["Reader A", "Reader B"], ["Stray"]),
    ],
)
def test_bare_numbers_are_a_reviewers_only_on_good_evidence(text, reviewers, left_out):
    outcome = merged(folder(reviews=text))
    assert sorted({it.reviewer for it in outcome.dataset.office.reviews}) == reviewers
    assert len(told(outcome, "wide_reviews", "headers")) == len(reviewers)
    assert told(outcome, "marks_left_out", "headers") == left_out
    assert all(it.warning for it in outcome.notes if it.code in ("wide_reviews", "marks_left_out"))


SELDOM_READ = "id,Ann,{},Pages\nP1,3*,4*,3\nP2,2*,not read,12\nP3,2*,not read,30\n"
THREE = "id,score\nP1,1\nP2,1\nP3,1\n"


def test_a_reviewer_who_seldom_gives_a_mark_is_refused_by_row_or_named():
    declared = problems(publications=THREE, reviews=SELDOM_READ.format("Reviewer: Bo"))
    assert declared == [("not_a_mark", "in/reviews.csv", row) for row in (3, 4)]
    outcome = merged(folder(publications=THREE, reviews=SELDOM_READ.format("Bo")))
    assert told(outcome, "marks_left_out", "headers") == ["Bo"]


@pytest.mark.parametrize(
    ("text", "unread"),
    [
        ("id,title,Ann,Bo,Pages\nP1,T,3*,2*+,4\n", ["Ann", "Bo"]),
        ("id,title,score,Reader A,Reader B\nP1,T,3*,3,4\n", ["Reader A", "Reader B"]),
        ("id,title,Volume,Part\nP1,T,3,4\n", []),
    ],
)
def test_marks_in_a_sheet_of_publications_are_named_as_unread(college, text, unread):
    assert told(load(college, march=text), "marks_unread", "headers") == unread


def test_a_sheet_with_one_undeclared_column_of_marks_is_told_how_to_head_it(college):
    with pytest.raises(BadDataError) as caught:
        load(college, reviews="id,Ann,Bo\nP1,4*,good\n")
    assert [it.code for it in caught.value.problems] == ["no_marks"]


def test_a_wide_form_is_reported_by_its_own_headers_and_takes_no_mapping():
    [table] = deliver(save("reviews.csv", "id,Ann,Bo\nP1,3*,4*\n"), rules=RULES).findings.tables
    assert (table.used, table.columns) == ({"publication_id": "id", "grade": "Ann, Bo"}, ())


@pytest.mark.parametrize(
    "text",
    [
        "id,Ann,Bo\nP1,,2*\nP2,1*,\n",
        "id,Ann,Bo,Cy\nP1,,2*,3*\n",
        "doi,Ann,Bo,Cy\n10.1000/ONE,,2*,3*\n",
        "id,grade,reviewer\nP1,,Ann\nP1,2*,Bo\n",
        "id,Reviewer 1,Grade 1,Reviewer 2,Grade 2\nP1,,,Bo,2*\nP2,Ann,1*,,\n",
    ],
)
def test_a_review_that_stays_under_an_emptied_cell_is_named(college, text):
    assert "reviews_kept" not in codes(load(college, reviews="id,Ann,Bo\nP1,4*,3*\nP2,,3*\n"))
    kept = told(load(college, reviews=text), "reviews_kept", "rows")
    assert [it for it in kept if it.startswith("P1")] == ["P1 (Ann: 4*)"]
    assert "reviews_kept" not in codes(load(college, whole=["reviews"], reviews=text))
    assert Review("P1", "4*", "Ann") not in college.snapshot().office.reviews


def test_chances_that_stay_under_an_emptied_row_are_named(college):
    load(college, chances="id,4*,3*\nP1,1,\nP2,1,\n")
    assert named(load(college, chances="id,4*,3*\nP1,,\nP2,,1\n"), "chances_kept") == ["P1"]


LIST = "publication_id,gain,threshold,title,researcher_id,name,grade_source"


@pytest.mark.parametrize(
    ("path", "text"),
    [
        (
            "review_next.csv",
            f"{LIST},grade,reviewer\nP1,1,2,T,A,N,none,4*,Ann\nP2,1,2,T,A,N,none,,\n",
        ),
        ("out/review_next.csv", f"{LIST},Grade,Reviewer\nP1,1,2,T,A,N,none,4*,Ann\n"),
        ("next.csv", "publication_id,title,reviewer,grade\nP1,T,Ann,4*\nP2,T,,\n"),
        ("outputs to read.csv", "doi;year;revisore;voto;Remark\n10.1000/one;2020;Ann;4*;fine\n"),
    ],
)
def test_a_filled_list_of_what_to_review_is_reviews_under_any_name(college, path, text):
    before = college.snapshot().publications
    save("out/selection.csv", "weight,score_estimated\n1,False\n")
    save(path, text)
    bring(college, deliver(path.partition("/")[0], rules=RULES))
    after = college.snapshot()
    assert after.office.reviews == {Review("P1", "4*", "Ann")}
    assert (after.publications["P1"].title, after.publications["P2"]) == (None, before["P2"])


@pytest.mark.parametrize(
    "text", [f"{LIST}\nP1,1,2,T,A,N,none\n", f"{LIST},grade\nP1,1,2,T,A,N,none,\n"]
)
def test_a_list_of_what_to_review_needs_a_grade(college, text):
    with pytest.raises(BadDataError) as caught:
        load(college, reviews_next=text)
    assert [it.code for it in caught.value.problems] == ["list_without_reviews"]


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


def test_journals_by_any_of_their_issns(college):
    first = load(college, journals="issn,percentile\n0028-0836,0.9\n0028-0836,0.5\n,0.1\n")
    assert {"percentiles_scaled", "journals_repeated", "journals_skipped"} <= codes(first)
    assert college.snapshot().office.journals == {Journal("00280836", 90)}
    load(college, journals="issn,percentile\n1476-4687 0028-0836,0.5%\n")
    assert college.snapshot().office.journals == {Journal("00280836;14764687", 0.5)}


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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'EID,Author full names,Title,ISSN\nE1,"Alfani, M. (1)",T,280836\n'),
        ("a.txt", "PT\tAU\tTI\tSN\tEI\tUT\nJ\tAlfani, M\tT\t\t0028-0836\tE1\n"),
        ("a.txt", "FN Web\nVR 1.0\nPT J\nAU Alfani, M\nTI T\nSN 0028-0836\nUT E1\nER\n"),
        ("a.ris", "TY  - JOUR\nAU  - Alfani, M\nTI  - T\nSN  - 00280836 (ISSN)\nER  - \n"),
        ("a.bib", "@article{a, author={Alfani, M}, title={T}, issn={0028-0836}}"),
        ("a.nbib", "PMID- 1\nIS  - 0028-0836 (Print)\nTI  - T\nFAU - Alfani, M\n"),
        ("a.json", '{"DOI": "10.1000/a", "ISSN": ["0028-0836"], "author": []}'),
        (
            "a.json",
            '{"id": "W1", "authorships": [], '
            '"primary_location": {"source": {"issn": ["0028-0836"]}}}',
        ),
    ],
)
def test_an_exports_issn_is_read(name, text):
    [record] = deliver(save(name, text)).records.publications.values()
    assert record.values["issn"] == "00280836"


def test_two_records_of_a_paper_pool_their_issns():
    text = (
        "id,score,doi,title,issn\nP1,3,10.1000/a,Tides,0028-0836\nP2,3,10.1000/a,Tides,2434-561x\n"
    )
    [product] = merged(folder(publications=text)).dataset.publications.values()
    assert product.issn == "00280836;2434561X"
