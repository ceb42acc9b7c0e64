"""Grades that are guesses, on the college of `support`. Ada files two of her own three papers."""

import csv
import html
import io
import re

import pytest
from openpyxl import load_workbook

from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.selection.choice import Choice
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Assumption, Review
from coshare.graph_store.selection import ReviewGain
from coshare.service.desk import durations
from coshare.service.desk.grades import GradeBook
from tests.coshare.desk.support import (
    COMETS,
    DUST,
    LENSES,
    MIRRORS,
    QUASARS,
    compute,
    notice,
    office,
    part,
    shown,
    signed_in,
    take,
    upload,
)
from tests.coshare.reports.reading import english_in, says, spoken

TOSS = {"chance:Eccellente": "50", "chance:Limitato": "50 %"}
"""Dust then expects 0.5, and is worth filing half of the time, for 0.3 more than Quasars."""


@pytest.fixture
def stored(http):
    return http.service.store.snapshot


def review(user, publication, mark, reviewer="Reader A"):
    return user.send("product/review", publication=publication, mark=mark, reviewer=reviewer)


def rows_of(download):
    return list(csv.DictReader(io.StringIO(download.content.decode("utf-8-sig"))))


@pytest.mark.parametrize("name", built_in())
def test_every_mark_on_offer_is_one_of_the_scale_and_they_run_downward(name):
    rules = load_rules(name)
    book, scale = GradeBook(Dataset(), rules), Scale(rules)
    assert [scale.position(it) for it in book.classes] == list(range(len(scale)))[::-1]
    positions = [scale.position(it) for it in book.finer_marks]
    assert len(set(positions)) == 3 * len(scale) - 2
    assert positions == sorted(positions, reverse=True)


def test_grades_are_said_to_be_taken_as_given_until_one_is_a_guess(user):
    pages = [user.open("select"), user.open("department", name="Physics"), user.open("divide")]
    for page in pages:
        assert says(shown(page), "desk.forecast.as_given")
        assert 'desk/assumptions"' in page.text
        assert "≈" not in shown(page)
    assert says(shown(user.open("review-next")), "desk.review_next.none")
    figures = part(pages[1], "forecast")
    assert says(figures, "desk.forecast.given_title")
    assert "Score 3.1 Average 0.78" in figures
    assert "Eccellente 50% Elevato 25% Discreto 25%" in figures


def test_reviews_are_entered_replaced_withdrawn_and_undone(user, stored):
    user.open("product", id=DUST)
    assert "Now in: “Dust”" in notice(review(user, DUST, "Eccellente"))
    review(user, DUST, "Elevato+", "")
    page = review(user, DUST, "Discreto", "reader a")
    assert says(notice(page), "desk.log.was", grade="Eccellente")
    marks = {Review(DUST, "Discreto", "reader a"), Review(DUST, "Elevato+", "Office")}
    assert stored().office.reviews == marks
    assert says(part(page, "grade"), "desk.grade.rests_on.reviews", count="2")
    assert says(part(page, "grade"), "desk.assumptions.trust.assumed", rate="60%")
    assert re.search(r"Office Elevato\+ .* reader a Discreto", part(page, "reviews"))
    assert says(notice(review(user, DUST, "Superb")), "campaign.no_mark")

    for _ in range(2):
        page = user.send("product/withdraw?by=reader+a", publication=DUST, reviewer="Office")
    assert says(notice(page), "desk.instead.campaign.no_review")
    assert says(shown(page), "desk.entry.withdraw_review", reviewer="reader a")
    user.send("undo", number=max(it.number for it in stored().office.log))
    assert stored().office.reviews == marks


def test_stated_chances_give_the_score_the_forecast_and_the_gain_of_a_review(user, stored):
    user.open("product", id=DUST)
    page = user.send("product/chances", publication=DUST, **TOSS | {"chance:Elevato": "20"})
    assert says(notice(page), "campaign.chances_sum")
    assert 'name="chance:Elevato" inputmode="decimal" autocomplete="off" value="20"' in page.text

    page = user.send("product/chances", publication=DUST, **TOSS)
    said = part(page, "grade")
    assert says(said, "desk.grade.guess", points="≈ 0.5", std="0.5")
    assert "Eccellente 50% Elevato 0% Discreto 0% Accettabile 0% Limitato 50%" in said
    assert says(said, "desk.grade.gain", gain="0.15", threshold="0.7")
    assert [
        (it["publication_id"], it["gain"]) for it in rows_of(user.open("files/review_next.csv"))
    ] == [(DUST, "0.15")]

    user.send("decide", publication=DUST, decision="pin")
    forecast = part(user.open("department", name="Physics"), "forecast")
    assert "Expected score ≈ 2.9 90% range 2.4–3.4" in forecast
    assert "Eccellente 62% Elevato 0% Discreto 25% Accettabile 0% Limitato 12%" in forecast
    assert "Expected score ≈ 3.5 90% range 3.0–4.0" in part(user.open("select"), "forecast")
    rows = {it["department"]: it for it in rows_of(user.open("files/forecast.csv"))}
    assert float(rows["Physics"]["expected"]) == pytest.approx(2.9)

    user.send("product/chances", publication=DUST, clear="true", **TOSS)
    assert stored().publications[DUST].score == 0.1


def test_the_downloaded_list_to_review_is_filled_in_and_uploaded(user, stored):
    user.send("product/chances", publication=DUST, **TOSS)
    listed = user.open("files/review_next.csv").content.decode("utf-8-sig")
    take(user, review_next=listed.rstrip().removesuffix(",") + "Reader A,Elevato\n")
    [given] = stored().office.reviews
    assert (given.publication_id, given.reviewer, given.grade) == (DUST, "Reader A", "Elevato")


def test_the_list_to_review_leads_to_a_product_and_back_after_a_review(user):
    user.send("product/chances", publication=DUST, **TOSS)
    assert "Dust P3 ≈ 0.5 guess: stated chances Left out 0.15" in part(
        user.open("select"), "review-next"
    )
    assert "Dust" not in shown(user.open("review-next", department="Law & Order/2"))
    listed = user.open("review-next", department="Physics")
    user.open("product", id=DUST, via="desk/review-next?department=Physics")
    assert "product?id=P3&via=desk%2Freview-next%3Fdepartment%3DPhysics" in html.unescape(
        listed.text
    )
    assert 'href="../desk/review-next?department=Physics#' in review(user, DUST, "Elevato").text
    assert (
        "elsewhere"
        not in re.search(
            r'href="([^"]*)#review-next', user.open("product", id=DUST, via="//elsewhere").text
        )[1]
    )


def test_a_product_says_which_stronger_grade_stands_over_its_reviews(user, stored):
    user.open("product", id=DUST)
    review(user, DUST, "Eccellente")
    steps = {
        "chances": ("product/chances", TOSS, 0.5),
        "own": ("grade", {"grade": "Elevato/Discreto"}, 0.55),
        "awarded": ("edit-product", {"awarded": "Discreto"}, 0.4),
    }
    for stronger, (form, fields, score) in steps.items():
        page = user.send(form, publication=DUST, **fields)
        assert says(part(page, "reviews"), f"desk.grade.overruled.{stronger}")
        assert stored().publications[DUST].score == score
    assert says(part(page, "grade"), "desk.grade.awarded", grade="Discreto", points="0.4")
    assert "Dust P3 0.4 Discreto, awarded" in shown(user.open("search", q="dust"))
    user.send("edit-product", publication=DUST, awarded="")
    page = user.send("grade", publication=DUST, grade="?")
    assert says(part(page, "grade"), "desk.grade.rests_on.none")
    assert "Dust ≈ 0.3" in shown(user.open("review", tab="ungraded"))
    assert 'class="attention"' not in user.open().text.partition("desk/select")[0]


def test_no_list_shows_the_delivered_class_of_a_product_that_reviews_have_regraded(serving):
    title = "Comets and dust in the outer solar system"
    papers = f"id,title,score,year\nA,{title},Eccezionale,2022\nB,{title},Standard,2022\n"
    links = "researcher_id,publication_id\nada,A\nada,B\n"
    staff = "id,name,department\nada,Ada,Physics\n"
    with office(serving, researchers=staff, publications=papers, authorships=links) as user:
        review(user, "A", "Rilevanza sufficiente")
        pages = (
            user.open("person", id="ada"),
            user.open("search"),
            user.open("review", tab="duplicate"),
        )
        for page in pages:
            assert "≈ 0.3" in shown(page)
            assert "Eccezionale" not in shown(page)
            assert "Standard" in shown(page)


def test_the_figures_are_set_emptied_and_reset(user, stored):
    page = user.open("assumptions")
    assert "Elevato 17% 60% 17% 4% 1% Assumption" in part(page, "table")
    page = user.send("assumptions", hit_rate="80%", correlation="0,2")
    assert says(notice(page), "desk.log.assumed.hit_rate", value="0.8")
    assert "Elevato 9% 80% 9% 2% 1% Your hit rate" in part(page, "table")
    assert stored().publications[QUASARS].grade_source == "grade"
    for typed, code in (("most", "desk.assumptions.not_a_number"), ("80", "grades.bad_hit_rate")):
        page = user.send("assumptions", hit_rate=typed, correlation="0.2")
        assert says(notice(page), code)
        assert f'value="{typed}"' in page.text
    user.send("assumptions", hit_rate="", correlation="0.2")
    assert stored().office.assumptions == {Assumption("correlation", 0.2)}
    assert says(notice(user.send("assumptions/reset")), "desk.entry.assume_nothing")
    assert (stored().office.assumptions, stored().publications[QUASARS].score) == (frozenset(), 0.7)


def test_guesses_follow_other_rules_unless_they_name_a_class_that_those_lack(user, stored):
    user.send("assumptions", hit_rate="0.7")
    user.send("product/chances", publication=DUST, **TOSS)
    page = user.send("start", rules="ref-2021")
    assert says(notice(page), "desk.instead.grades.no_class_for_chances", graded=f"'{DUST}'")
    user.send("product/chances", publication=DUST, clear="true")
    assert says(notice(user.send("start", rules="ref-2021")), "desk.start.saved")
    assert '"1*": 0.7' in stored().publications[COMETS].chances


def test_assumptions_never_overwrite_those_that_their_page_did_not_show(http, user, stored):
    user.open("assumptions")
    with signed_in(http, "Other") as other:
        other.send("assumptions", hit_rate="0.7")
    assert says(notice(user.send("assumptions", correlation="0.1")), "desk.refused.stale")
    assert stored().office.assumptions == {Assumption("hit_rate", 0.7)}


def test_the_table_is_downloaded_edited_and_uploaded_even_into_the_demo(serving):
    with serving(data=None) as http, signed_in(http) as user:
        user.send("demo")
        lines = user.open("files/assumptions.csv").content.decode("utf-8-sig").splitlines()
        kept = [line for line in lines if not line.startswith("chance,Standard,")]
        page = take(user, assumptions="\n".join([*kept, "chance,Standard,Eccellente,1"]))
        assert page.url.path == "/desk/assumptions"
        assert "Standard 0% 100% 0% 0% 0% Your row" in part(page, "table")
        assert says(shown(upload(user, researchers="id\nreal\n")), "desk.preview.beside_demo")
        user.send("upload/discard")
        take(user, esiti="ID prodotto;Classe assegnata\nP0001;A\n")
        assert http.service.store.snapshot().publications["P0001"].awarded == "Eccezionale"


def test_an_unedited_table_of_assumptions_lists_no_change_that_cannot_be_seen(user):
    review(user, DUST, "Elevato")
    take(user, panel=f"id,awarded\n{COMETS},Elevato\n")
    table = user.open("files/assumptions.csv").content.decode("utf-8-sig")
    page = shown(upload(user, assumptions=table))
    assert says(page, "import.warnings.grades_doubted")
    assert "“Lenses”: Score or class 0.4 → ≈ 0.4" in page
    assert "Comets" not in page
    assert "Dust" not in page


def test_an_upload_of_guesses_is_previewed_told_and_undone(user, stored):
    before = stored().publications
    page = upload(
        user,
        reviews=f"publication_id,grade\n{DUST},Elevato\n{DUST},Eccellente\n",
        chances=f"publication_id,class,probability\n{LENSES},Elevato,0.5\n{LENSES},Accettabile,0.5\n",
        journals="issn,percentile\n0028-0836,99\n",
        publications=f"id,awarded,issn\n{COMETS},Elevato,0028-0836\n",
    )
    for text in ("Reviews 2 0 0", "Stated chances 1 0 0", "Journals’ percentiles 1 0 0"):
        assert text in shown(page)
    assert "“Dust”: Score or class 0.1 → ≈ 0.8" in shown(page)
    assert "“Lenses”: Score or class 0.4 → ≈ 0.4" in shown(page)
    assert says(notice(user.send("upload/confirm")), "desk.upload.stored_rows.reviews", count="2")
    imported = max(it.number for it in stored().office.log)
    user.send("product/withdraw?number=1", publication=DUST)
    assert [it.number for it in stored().office.reviews] == [2]
    for number in (imported + 1, imported):
        user.send("undo", number=number)
    assert stored().publications == before


def test_awards_show_how_each_reviewer_did_and_offer_the_counted_table(user, stored):
    assert says(notice(user.send("assumptions/counted")), "desk.hindsight.nothing_counted")
    user.send("assumptions", correlation="0.1")
    for key, generous in ((COMETS, "Eccellente"), (QUASARS, "Eccellente")):
        review(user, key, generous)
        review(user, key, "Elevato", "Reader B")
        user.send("edit-product", publication=key, awarded="Elevato")
    page = user.open("assumptions")
    said = part(page, "hindsight")
    assert re.search(r"Reader A Few cases 2 0% .* \+0.30 0.30 Reader B Few cases 2 100% ", said)
    # Five made-up cases at 60%, and two hits: (3 + 2) / 7.
    assert re.search(r"Elevato \d+% 71% ", part(page, "counted"))
    reviewers = load_workbook(io.BytesIO(user.open("files/hindsight.xlsx").content))["reviewers"]
    assert [row[:3] for row in reviewers.values][1:] == [("Reader A", 2, 0), ("Reader B", 2, 1)]
    page = user.send("assumptions/counted")
    assert re.search(r"Elevato \d+% 71% [\d% ]+ Your row", part(page, "table"))
    assert says(part(page, "hindsight"), "desk.hindsight.fitted")
    assert Assumption("correlation", 0.1) in stored().office.assumptions


def test_a_division_leads_with_the_grades_and_may_be_of_the_filed_list_alone(http, user):
    page = user.send("divide", accuracy="quick", filed_only="true")
    assert says(notice(page), "desk.divide.no_filed_list")
    assert 'name="filed_only"' not in user.open("divide").text
    take(user, filed=f"publication_id,researcher_id\n{DUST},ada\n{MIRRORS},bo\n")
    user.send("product/chances", publication=DUST, **TOSS)
    assert "Expected score ≈ 1.5 90% range 1.0–2.0" in part(user.open("select"), "filed-forecast")
    assert says(shown(user.open("select")), "desk.select.unfile")
    compute(user, filed_only="true")
    page = user.open("divide")
    assert http.service.current.view.results.run.total == pytest.approx(1.5)
    assert says(shown(page), "desk.divide.is_filed_only")
    assert re.search(r"from the grades ± 0\.\d+ .* from the computation ± 0 ", shown(page))
    assert 'name="filed_only" value="true" checked' in page.text
    assert says(shown(user.open("log")), "desk.log.filed_only")
    assert not says(shown(page), "desk.divide.assumed")
    review(user, COMETS, "Eccellente")
    compute(user)
    said = shown(user.open("divide"))
    assert (says(said, "desk.divide.is_filed_only"), says(said, "desk.divide.assumed")) == (
        False,
        True,
    )


def test_a_filed_list_without_a_guess_keeps_its_digits_among_guesses(user):
    filed = f"publication_id,researcher_id\n{QUASARS},ada\n"
    take(user, scores=f"id,score\n{QUASARS},0.735\n", filed=filed)
    user.send("product/chances", publication=DUST, **TOSS)
    assert says(shown(user.open("select")), "note.filed", count=1, points="0.735")


def test_the_awarded_score_leads_a_selection_that_is_chosen_with_hindsight(user):
    take(user, filed=f"publication_id,researcher_id\n{QUASARS},ada\n{MIRRORS},bo\n")
    user.send("product/chances", publication=DUST, **TOSS)
    user.send("product/chances", publication=COMETS, **{"chance:Eccellente": "100"})
    page = user.open("select")
    assert "Expected score ≈ 3.7" in part(page, "forecast")  # a guess, though it has no spread
    assert re.findall(r'id="([\w-]*forecast|review-next)"', page.text) == [
        "filed-forecast",
        "forecast",
        "review-next",
    ]
    assert not says(shown(page), "desk.select.hindsight")
    for key in (QUASARS, MIRRORS):
        user.send("edit-product", publication=key, awarded="Discreto")
    for page in (user.open("department", name="Physics"), user.open("select")):
        assert re.findall(r'id="([\w-]*forecast|review-next)"', page.text) == ["filed-forecast"]
        assert "Awarded score 0.8" in part(page, "filed-forecast")
        assert says(shown(page), "desk.select.hindsight")
    assert re.search(r"Physics \d+ 0.80 4 of 4 ≈ 2.3", shown(page))
    for page in (user.open("review-next"), user.open("product", id=DUST)):
        assert says(shown(page), "desk.review_next.too_late")


def test_the_list_to_review_marks_the_gains_that_are_approximate(user, monkeypatch):
    gains = ReviewGain(DUST, 0.15, 0.7, exact=False), ReviewGain(LENSES, 0.12, 0.4)
    monkeypatch.setattr(Choice, "review_next", gains)
    listed = part(user.open("select"), "review-next")
    assert re.findall(r"(≈ )?0\.1[25]", listed) == ["≈ ", ""]
    assert says(listed, "outlook.review_rough")


def test_removing_the_filed_list_and_undoing_that_tell_what_the_next_run_divides(user, stored):
    take(user, filed=f"publication_id,researcher_id\n{DUST},ada\n")
    compute(user, filed_only="true")
    assert says(notice(user.send("unfile")), "service.next_run.all")
    removal = max(it.number for it in stored().office.log)
    compute(user)
    assert says(notice(user.send("undo", number=removal)), "service.next_run.filed_only")
    assert 'name="filed_only" value="true" checked' in user.open("divide").text


def test_the_likely_time_is_of_the_chosen_game_and_of_the_grades_too(user, monkeypatch):
    def likely(**choice):
        return user.open("divide/forecast", accuracy="quick", **choice).json()["text"]

    monkeypatch.setattr(durations, "forecast_seconds", lambda game, *_: 600 * game.edge_good.size)
    monkeypatch.setattr(durations, "_spreading_seconds", lambda _: 0)
    take(user, filed=f"publication_id,researcher_id\n{COMETS},ada\n")
    assert "10 minutes" in likely(filed_only="true") != likely()
    monkeypatch.setattr(durations, "_spreading_seconds", lambda _: 3600)
    user.send("product/chances", publication=COMETS, **{"chance:Eccellente": "100"})
    assert "70 minutes" in likely(filed_only="true")


def test_the_pages_of_guesses_have_no_english_in_italian(user):
    user.open("product", id=DUST, lang="it")
    pages = [review(user, DUST, "Elevato", "Lettore A")]
    pages += [user.send("product/chances", publication=DUST, **TOSS)]
    pages += [user.send("assumptions", hit_rate="0,7", correlation="0,2")]
    pages += [user.send("edit-product", publication=COMETS, awarded="Elevato")]
    pages += [user.send("assumptions/counted")]
    compute(user)
    pages += map(user.open, ("select", "review-next", "assumptions", "divide", "log"))
    assert [page.status_code for page in pages] == [200] * 10
    assert [english for page in pages if (english := english_in(spoken(page.text)))] == []
