"""What a screen says of a decision is true, and nothing that it did goes unsaid."""

import re

from coshare.graph_store.office import Decision
from tests.coshare.campaign.support import EXPORT
from tests.coshare.campaign.support import PAPERS as DUPLICATES
from tests.coshare.campaign.support import STAFF as NAMESAKES
from tests.coshare.desk.support import (
    COMETS,
    DUST,
    LENSES,
    MIRRORS,
    QUASARS,
    made,
    notice,
    office,
    shown,
    signed_in,
    take,
)
from tests.support.workbooks import PAPERS, STAFF

TORTS = "P6"


def press(user, page, label, **fields):
    """Press the button of a row, by the start of its spoken text."""
    for action, text in re.findall(r'formaction="\.\./desk/([^"]+)">(.*?)</button>', page.text):
        if re.sub("<[^>]+>", "", text).startswith(label):
            return user.send(action.replace("&amp;", "&"), form_name="rows", **fields)
    raise AssertionError(f"There is no button {label!r}")


def test_saving_a_note_leaves_a_score_that_is_no_class_as_it_is(http, user):
    form = re.search(r'(?s)<select name="grade".*?</select>', user.open("product", id=TORTS).text)[
        0
    ]
    default = re.search(r'value="([^"]*)" selected', form) or re.search(r'value="([^"]*)"', form)
    page = user.send("grade", publication=TORTS, grade=default[1], note="Asked the author")
    stored = http.service.store.snapshot()
    assert (stored.publications[TORTS].score, stored.office.grades) == (0.37, set())
    assert "Note: Asked the author" in shown(page)


def test_confirming_one_namesake_names_the_other_and_reopening_offers_them_again(serving):
    with office(serving, "vqr-2011-2014", staff=NAMESAKES, scopus=EXPORT) as user:
        wrong = re.findall(r'name="confirmed" value="(\w+)"', user.open("review", q="law").text)[0]
        assert "which were for BETANI ANNA (B, Art)" in notice(user.send("review", confirmed=wrong))
        page = user.send("review", proposed=wrong, **{f"was-{wrong}": "confirmed"})
        assert "Proposed again for the same author: BETANI ANNA (B, Art)" in notice(page)
        assert "B · Art" in shown(user.open("review", tab="author"))


def test_a_persons_page_gives_the_cost_under_their_own_name(serving):
    rows = "a,A1,1\na,A2,0.7\nb,B1,0.4\nb,B2,0.4\na,Both,0.4\nb,Both,0.4\n"
    papers = f"researcher_id,publication_id,score\n{rows}"
    with office(serving, "vqr-2011-2014", flat=papers) as user:
        for key in ("B1", "B2"):
            user.send("decide", publication=key, researcher="b", decision="pin")
        user.send("lift", publication="B2", researcher="b", decision="pin")
        assert "An equally good product" in shown(user.open("person", id="b"))
        page = user.open("person", id="a")
        assert "under this name would cost 0.3 points" in shown(page)
        assert "It costs 0.3 points" in notice(press(user, page, "Pin: Both"))


def test_the_cost_of_the_decisions_counts_marks_and_grades(user):
    user.send("decide", publication=TORTS, decision="ineligible")
    user.send("grade", publication=QUASARS, grade="Discreto")
    user.send("decide", publication=LENSES, decision="exclude")
    page = shown(user.open("select"))
    assert "Total score 2.63 Without your decisions: 3.7 Cost of your decisions 1.07" in page
    assert "eligibility: 0.37 lost Your grades: 0.3 lost" in page


def test_losing_half_a_double_weight_is_called_that(serving):
    with office(serving, "ref-2021", staff=STAFF, flat=PAPERS) as user:
        for key, person in ("P2", "a"), ("P4", "b"), ("P5", "b"), ("P6", "b"):
            page = user.send("decide", publication=key, researcher=person, decision="pin")
        assert "Loses half of its double weight: “Atlas”" in notice(page)
        assert "another name" not in notice(page)


def test_a_colleagues_pin_is_not_dropped_unmentioned(http, user):
    with signed_in(http, "Bruno") as colleague:
        colleague.send("decide", publication=LENSES, decision="pin")
        colleague.send("decide", publication=COMETS, researcher="ada", decision="pin")
    user.open("select")
    page = user.send("decide", publication=LENSES, decision="exclude")
    assert "by Bruno, entry 1, no longer stands: Pinned “Lenses”" in notice(page)
    page = user.send("swap", researcher="ada", remove=COMETS, add=DUST)
    assert "by Bruno, entry 2, no longer stands: Pinned “Comets” to Ada" in notice(page)


def test_exclude_on_a_persons_page_is_for_that_person_and_takes_a_note(http, user):
    press(user, user.open("person", id="bo"), "Exclude: Mirrors", note="Asked for")
    stored = http.service.store
    assert stored.snapshot().office.decisions == {Decision(MIRRORS, "exclude", "bo", "Asked for")}
    assert (MIRRORS, "ada") in {row[:2] for row in stored.selection()}


def test_somebody_short_of_their_minimum_counts_as_a_broken_rule(user):
    page = shown(user.open("select"))
    assert "All of them hold" not in page
    assert "1 person has fewer products than the rules ask of them. Di Idle" in page


def test_the_log_is_searched_by_id_and_shows_the_cost_and_the_previous_grade(user):
    user.send("grade", publication=QUASARS, grade="Discreto")
    user.send("decide", publication=COMETS, decision="exclude")
    page = shown(user.open("log", q=QUASARS))
    assert "Graded “Quasars” as Discreto. It was 0.7. It cost 0.3 points." in page
    assert "Comets" not in page
    assert "Undid entry 2" in notice(press(user, user.open("log"), "Undo: Excl", note="Slip"))
    assert "Note: Slip" in shown(user.open("log"))
    assert user.open("log.csv").text.splitlines()[1].endswith(",0.3,0.7,")


def test_a_refused_edit_keeps_its_note_in_its_own_form_alone(user):
    user.open("product", id=DUST)
    page = user.send("grade", publication=DUST, grade="keep", points="much", note="Two readers")
    assert "Nothing was changed" in notice(page)
    assert (page.text.count('value="Two readers"'), page.text.count('value="much"')) == (1, 1)


def test_new_links_outlive_a_change_of_language_and_nothing_else(user):
    link = made(user.send("share/directors"))["Physics"]
    assert link in user.open("share", lang="it").text
    assert link not in user.open("share").text
    assert link not in user.open("share", lang="en").text


def test_a_doi_is_found_as_a_url_and_one_point_is_singular(user):
    take(user, publications=f"id,doi\n{COMETS},10.1000/Comets\n")
    assert "Comets" in shown(user.open("search", q="https://doi.org/10.1000/comets"))
    user.send("decide", publication=DUST, decision="ineligible")
    assert "It costs 1 point:" in notice(
        user.send("decide", publication=COMETS, decision="exclude")
    )


def test_namesakes_are_told_apart_and_a_slip_in_a_correction_is_named(serving):
    with office(serving, "vqr-2011-2014", staff=NAMESAKES, scopus=EXPORT) as user:
        links = made(user.send("share/researchers"))
        assert set(links) == {"ALFANI MARIO", "BETANI ANNA (B, Art)", "BETANI ANNA (C, Law)"}
        assert "give them an id" in notice(user.send("edit-person", name="Mario Alfani"))
        page = user.send("edit-person", name="Mario Alfani", id="M", department="Arts")
        assert "already: ALFANI MARIO (A, Art)" in notice(page)
        assert "a new department, 'Arts'" in notice(page)


def test_a_correction_says_what_it_cost_and_the_log_what_it_replaced(user):
    page = user.send("edit-person", researcher="cy", quota="1", name="Cy Neri")
    assert "It costs 0.23 points" in notice(page)
    assert "Products expected = –" in shown(user.open("log", q="onerror"))
    assert "That entry said: Corrected" in notice(user.send("undo", number=1))


def test_a_grade_above_the_top_is_warned_of_and_two_grades_are_refused(user):
    assert "above the top class" in notice(user.send("grade", publication=DUST, points="7"))
    both = user.send("grade", publication=DUST, grade="Elevato", points="0.2")
    assert "and not both" in notice(both)


def test_merging_two_records_shows_both_grades_and_says_which_stays(serving):
    with office(serving, "vqr-2011-2014", staff=NAMESAKES, papers=DUPLICATES) as user:
        user.send("grade", publication="P2", grade="0.1")
        page = user.open("review")
        assert re.search("P2 · 0.1 .* P1 · 1 ", shown(page))
        [match] = re.findall(r'name="confirmed" value="(\w+)"', page.text)
        assert "'P1' is now 0.1, in place of 1" in notice(user.send("review", confirmed=match))
