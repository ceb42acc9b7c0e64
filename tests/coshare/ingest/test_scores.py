"""Scores from a table or from citations, the window of years, and shared DOIs."""

import pytest

from coshare.ingest.config import parse_years
from tests.coshare.ingest.samples import (
    UNIVERSITY,
    bare,
    complaint,
    deliver,
    folder,
    holding,
    notes,
    save,
    understood,
)


def products(header, *rows):
    """A flat table in which one researcher wrote P1, P2 and so on."""
    numbered = (["R1", f"P{at}", *row] for at, row in enumerate(rows, 1))
    return save("flat.csv", [["researcher_id", "publication_id", *header.split()], *numbered])


def scores(found):
    return [publication.score for publication in found.publications.values()]


def test_a_scores_table_goes_by_id_or_by_doi_in_any_spelling():
    flat = products("doi", ["10.1/a"], ["10.1/b"], ["DOI:10.1/C"])
    table = save("scores.csv", "id,doi,score\nP1,,1\n,https://doi.org/10.1%2FB,Good\n,10.1/c,0\n")
    assert scores(understood(flat, table)) == [1, 0.7, 0]


def test_a_scores_table_says_what_it_overrides_and_what_it_cannot_place():
    inputs = products("score", [1]), save("scores.csv", "id,score\nP1,0.4\nP9,1\n")
    assert scores(understood(*inputs)) == [0.4]
    assert "overrides 1 score" in notes(*inputs)
    assert "no publication for 1 score: 'P9'" in notes(*inputs)


def test_a_scores_table_alone_changes_stored_publications():
    outcome = deliver(save("scores.csv", "id,score\n007,0.1\n")).onto(holding(UNIVERSITY))
    assert scores(outcome.dataset) == [1, 0.1, 0.4]


def test_two_scores_for_one_publication_are_refused():
    table = save("scores.csv", "id,doi,score\nP1,,1\n,10.1/a,0.7\n")
    assert "has score 0.7 here, but 1.0" in complaint(products("doi", ["10.1/a"]), table)


def test_a_score_for_a_books_doi_is_not_spread_over_its_chapters():
    flat = products("doi title", ["10.1/book", "On tides"], ["10.1/book", "On winds"])
    table = save("scores.csv", "doi,score\n10.1/book,1\n")
    assert "belongs to different works, 'P1', 'P2'" in complaint(flat, table)


@pytest.mark.parametrize(
    ("title", "other", "outcome"),
    [
        ("On tides", "ON TIDES.", "merged"),
        ("On tides", "", "proposed"),
        (
            "A long study of the tides of the sea",
            "A long study of the tides of the sea: notes",
            "merged",
        ),
        ("On tides", "On winds", "apart"),
        ("A long study of the tides, part 1", "A long study of the tides, part 2", "apart"),
    ],
)
def test_records_that_share_a_doi_are_one_product_if_their_titles_agree(title, other, outcome):
    flat = products("score doi title", [1, "10.1/A", title], [1, "http://dx.doi.org/10.1/a", other])
    found = understood(flat)
    assert len(found.publications) == len(found.authorships) == (1 if outcome == "merged" else 2)
    assert found.publications["P1"].other_ids == ("P2" if outcome == "merged" else None)
    assert len(found.office.matches) == (outcome == "proposed")


def test_estimates_follow_the_citation_percentile_within_each_year():
    flat = products("year citations", *([2020, count] for count in range(10)), [2024, 1], [2024, 0])
    found = understood(flat, estimate_scores=True)
    *older, cited, uncited = scores(found)
    assert older == sorted(set(older))
    assert (older[0], uncited, cited) == (0.1322, 0.3055, 0.3967)
    assert all(publication.score_estimated for publication in found.publications.values())


@pytest.mark.parametrize("count", ["1,500", "1.500", "1\u00a0500"])
def test_a_count_of_citations_may_have_a_thousands_separator(count):
    flat = products("citations", [1499], [count], [1501])
    assert scores(understood(flat, estimate_scores=True)) == [0.2913, 0.35, 0.4127]


def test_the_percentiles_of_the_classes_can_be_set():
    flat = products("citations", [5], [5])
    found = understood(flat, estimate_scores=True, class_percentiles=[10, 20, 30, 40])
    assert scores(found) == [0.72, 0.72]  # 0.6 of the top class, and 0.1 of each other
    assert "have 5 classes" in complaint(flat, estimate_scores=True, class_percentiles=[50])


def test_an_estimate_never_replaces_a_given_score_and_gives_way_to_one():
    first = understood(products("score citations", [1, 0], ["", 9]), estimate_scores=True)
    assert [(item.score, item.score_estimated) for item in first.publications.values()] == [
        (1, False),
        (0.3967, True),
    ]
    again = (
        deliver(products("citations", [0], [9]), estimate_scores=True).onto(holding(first)).dataset
    )
    assert bare(again) == first
    for given in (save("scores.csv", "id,score\nP2,0.4\n"), products("score", [1], [0.4])):
        second = deliver(given).onto(holding(first)).dataset.publications["P2"]
        assert (second.score, second.score_estimated, second.chances) == (0.4, False, None)


def test_a_publication_is_unscored_for_just_as_long_as_it_has_no_count_and_no_score():
    def after(stored, column, cell):
        table = products(column, [cell], [1])
        return bare(deliver(table, estimate_scores=True).onto(holding(stored)).dataset)

    def state(found):
        first = found.publications["P1"]
        return first.score, first.score_estimated, first.unscored

    blank = understood(products("citations", [""], [1]), estimate_scores=True)
    counted = after(blank, "citations", 9)
    assert (state(blank), state(counted)) == ((0, False, True), (0.3967, True, False))
    assert after(counted, "citations", "") == blank
    assert state(after(after(blank, "score", 0), "citations", 9)) == (0, False, False)


def test_journals_give_estimates_whenever_they_come_but_only_in_a_store_that_estimates():
    flat = products("score issn", ["?", "1234-5679"], ["", "2345-6787"], ["", ""])
    journals = save("journals.csv", "issn,percentile\n1234-5679,95\n2345-6787,5\n")
    first = deliver(flat, estimate_scores=True).dataset()
    assert not any(item.score_estimated for item in first.publications.values())
    later = deliver(journals).onto(holding(first)).dataset
    assert bare(later) == understood(flat, journals, estimate_scores=True)
    high, low, unrated = later.publications.values()
    assert (high.grade_source, low.grade_source, unrated.unscored) == ("estimate", "estimate", True)
    assert high.score > 0.35 > low.score
    (plain,) = understood(
        products("score issn", ["?", "1234-5679"]), journals
    ).publications.values()
    assert (plain.score, plain.grade_source) == (0.35, "none")


def test_a_remark_in_the_column_of_dois_joins_no_records():
    found = understood(products("score doi title", [1, "in press", "A"], [1, "in press", "A"]))
    assert len(found.publications) == 2


def test_a_window_keeps_both_of_its_end_years_and_all_the_staff():
    found = understood(folder(), years="2021-2022")
    assert found.publications.keys() == {"P1", "007"}
    assert found.authorships == UNIVERSITY.authorships - {("R3", "P3")}
    assert found.researchers == UNIVERSITY.researchers
    assert "Left out 1 publication outside 2021-2022" in notes("in", years="2021-2022")


def test_outside_the_window_a_publication_needs_no_score_but_it_needs_a_year():
    assert scores(understood(products("score year", [1, 2021], ["", 2010]), years=2021)) == [1]
    assert "'P1' has no year" in complaint(products("score year", [1, ""]), years=2021)


@pytest.mark.parametrize("text", ["2024-2020", "20-24", "2020-", ""])
def test_a_window_that_is_not_one_is_refused(text):
    with pytest.raises(ValueError, match="2020-2024"):
        parse_years(text)
