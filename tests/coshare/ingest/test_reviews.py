"""Reviews as they are delivered: by row, by a column for each reviewer, or in a filled-in list."""

import pytest

from coshare.graph_store.office import Review
from coshare.ingest.problems import BadDataError
from tests.coshare.ingest.college import (
    RULES,
    STORED,
    codes,
    folder,
    load,
    merged,
    named,
    problems,
    told,
)
from tests.coshare.ingest.samples import bring, deliver, save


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
