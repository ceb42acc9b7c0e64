"""Explanations of researchers and departments, and what-if questions."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from coshare.api.questions import read_question, split_score
from coshare.assessment.explanation import Explainer, edited_since, identify, identify_in
from coshare.assessment.rules import load_rules
from coshare.assessment.scenarios.question import Question
from coshare.assessment.scenarios.whatif import answer, answer_from
from coshare.cli.explanation_pages import explained_pages
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, Filed, Office
from coshare.graph_store.opening import open_store
from coshare.reports.explanation import Presenter, explanation_page, page_beside
from coshare.reports.neighbourhood import Neighbourhoods, draw
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from coshare.reports.waterfall import Waterfall
from coshare.scheduler.recompute import recompute
from tests.coshare.reports.reading import column, contents, text
from tests.coshare.reports.samples import (
    HOSTILE,
    college,
    department_page,
    edited,
    hostile_college,
    institution,
    pooled_department,
    rivals,
    settings,
    solved,
    with_office,
)
from tests.support.commands import invoke
from tests.support.writing import update

OPTIONS, RULES = ReportOptions(), load_rules("vqr-2011-2014")


@pytest.fixture
def local(embedded_location):
    with open_store(embedded_location) as opened:
        yield opened


def computed(store, dataset, rules="vqr-2011-2014"):
    update(store, lambda _: dataset)
    return recompute(store, settings(rules)).results


def explained(results, key):
    return Explainer(results).explain(identify(results, key), key)


def said(results, key, *more):
    return " ".join(Presenter(results, OPTIONS).text(explained(results, key), *more).split())


def page_of(results, key, options=OPTIONS, **more):
    path = Path("page.html")
    path.write_text(explanation_page(explained(results, key), results, options, **more), "utf-8")
    return path


def explain(arguments):
    return invoke("explain", *arguments.split())


def papers_of(results, key):
    return Neighbourhoods(results).papers(explained(results, key))


def chain():
    """A contests a paper with B, and B one with C. Nobody has room for two."""
    people = [Researcher(key, f"Dr {key}", "Art" if key < "C" else "Law", quota=1) for key in "ABC"]
    return institution(people, {"ab": (0.6, "A B"), "bc": (0.6, "B C")})


def test_both_stores_explain_alike_and_a_question_changes_neither(store, exact):
    results = computed(store, college())
    before = store.snapshot()
    found = answer_from(store, store.results(), Question(("p4",), {}), "researcher", "r1")
    words = said(results, "r1", found, edited_since(store, results, "r1"))
    assert "Value alone 15.000 Shapley value 14.500 (exact) Marginal contribution 14.000" in words
    assert "Alone 15.000 Overlap with Researcher 2 −0.500 p2 Shapley value 14.500" in words
    assert "in that case 11.000 (exact) The value would change by −3.500." in words
    assert "changed since" not in words
    assert store.snapshot() == before
    assert len(store.runs()) == 1
    write_reports(replace(exact, run=results.run), "direct")
    write_reports(store.results(), "stored")
    assert contents(Path("direct")) == contents(Path("stored"))


def test_an_overlap_names_its_papers_and_reaches_through_a_co_author():
    record = explained(solved(chain()), "A").record()
    assert (record["alone"], record["others"], record["exact"]) == (0.6, 0, True)
    lines = {
        one["researcher_id"]: (one["points"], one["publications"]) for one in record["overlaps"]
    }
    assert lines == {"B": (pytest.approx(-0.1), ["ab"]), "C": (pytest.approx(-0.1), [])}
    assert record["shapley"] == pytest.approx(0.4)


def test_departments_overlap_as_wholes_and_the_one_with_more_authors_gains():
    results = solved(institution(chain().researchers.values(), {"p": (0.6, "A B C")}))
    art, law = explained(results, "Art"), explained(results, "Law")
    assert (art.alone, art.others.points, art.value.shapley) == pytest.approx((0.6, 0.1, 0.4))
    assert (law.alone, law.others.points, law.value.shapley) == pytest.approx((0.6, -0.1, 0.2))
    assert [(one.key, one.publications) for one in art.overlaps] == [("Law", ("p",))]
    assert "The overlap with Law costs each of the two 0.30." in text(page_of(results, "Art"))


def test_a_what_if_tells_of_a_product_that_changes_names_once():
    people = [Researcher("a", "Ada", quota=1), Researcher("b", "Bo", quota=1)]
    papers = {"own": (1, "a"), "joint": (0.7, "a b"), "spare": (0.4, "b")}
    results = solved(institution(people, papers))
    words = said(results, "a", answer(Question(("own",), {}), "researcher", "a", results))
    assert "Filed under another name joint (0.7), from Bo to Ada No longer filed own" in words
    assert words.endswith("Filed instead spare (0.4), under Bo")


def test_every_explanation_of_an_estimated_run_adds_up(estimated):
    explainer, kinds = Explainer(estimated), set()
    subjects = [("researcher", key) for key in sorted(estimated.researchers)[::8]]
    for kind, key in subjects + [("department", name) for name in estimated.departments]:
        found = explainer.explain(kind, key)
        *lines, total = (row["points"] for row in found.rows())
        assert sum(lines) == pytest.approx(total, abs=1e-8)
        assert Waterfall(found).bars[-2].end == pytest.approx(found.value.shapley, abs=1e-8)
        assert found.exact == (found.value.lower == found.value.upper)
        kinds.add(found.exact)
    assert kinds == {True, False}


def test_an_estimate_is_explained_with_its_uncertainty_and_always_alike(estimated):
    key = next(key for key, person in estimated.researchers.items() if person.method == "sampled")
    assert explained(estimated, key) == explained(estimated, key)
    for words in (said(estimated, key), text(page_of(estimated, key))):
        assert "Shapley value ≈" in words
        assert "with 99% confidence" in words
        assert re.search(r"≈ −\d\.\d{3} ± \d\.\d{3}", words)
        assert "Every line is exact" not in words


def test_a_publication_that_the_researcher_never_needs_is_not_contested(exact):
    path = page_of(exact, "r3")
    company = column(path, "papers", "Co-authors")
    assert company["Title of p2 p2"] == "Not contested; shared with Researcher 1; Researcher 2"
    assert company["Title of p6 p6"] == "No internal co-author"


def test_only_a_shared_publication_above_the_secure_ones_is_contested():
    people = [Researcher("a", quota=1), Researcher("b")]
    papers = {"high": (1, "a b"), "own": (0.4, "a"), "equal": (0.4, "a b")}
    listed = papers_of(solved(institution(people, papers)), "a")
    assert [paper.publication.id for paper in listed if paper.rivals] == ["high"]


def test_a_co_author_who_has_better_work_is_no_rival():
    people = [Researcher("a"), Researcher("b", quota=1)]
    results = solved(institution(people, {"p": (0.4, "a b"), "q": (1, "b")}))
    assert "Not contested; shared with b." in said(results, "a")


def test_an_exempt_co_author_is_no_rival():
    people = [Researcher("a"), Researcher("b", quota=0), Researcher("c")]
    results = solved(institution(people, {"p": (1, "a b c")}))
    assert "Contested with c." in said(results, "a")
    assert "No product is expected" in said(results, "b")


def test_a_paper_that_each_unit_may_file_is_filed_twice_and_contested_by_nobody():
    people = [Researcher("a", department="Art"), Researcher("b", department="Law")]
    words = said(solved(institution(people, {"p": (4, "a b")}), "ref-2021"), "a")
    assert "Filed under this researcher and under b. Not contested; shared with b." in words


def test_an_ineligible_paper_is_marked_and_costs_nobody_anything():
    office = Office(decisions=frozenset([Decision("ab", "ineligible")]))
    results = solved(replace(chain(), office=office))
    assert explained(results, "A").overlaps == ()
    assert "Not eligible." in said(results, "A")


def test_someone_who_has_left_earns_by_filling_the_slots_of_others():
    people = [Researcher("gone", department="Art", former=True), Researcher("b", department="Art")]
    results = solved(institution(people, {"p": (4, "gone")}), "ref-2021")
    words = text(page_of(results, "gone"))
    assert "would have 0.000. Filling the department’s slots adds 2.000." in words
    assert "has left and brings no slot" in words


def test_the_picture_of_a_prolific_author_keeps_what_is_filed():
    people = [Researcher(f"r{number}") for number in range(30)]
    papers = {f"p{number}": (number / 30, f"r0 r{number}") for number in range(30)}
    results = solved(institution(people, papers))
    listed = papers_of(results, "r0")
    picture = draw(listed)
    assert (len(listed), len(picture.papers), picture.complete) == (30, 12, False)
    assert sum(paper.own for paper, _ in picture.papers) == sum(one.own for one in listed) > 0
    assert len(picture.coauthors) <= 12
    assert re.search(r"\d+ more colleagues", text(page_of(results, "r0")))


def test_a_pool_explains_a_value_without_publications_and_ties_strangers_together():
    results = solved(pooled_department(), "vqr-2020-2024")
    found = answer(Question(("p0", "p1", "p2"), {}), "researcher", "idle", results)
    assert (found.before.value.shapley, found.after.value.shapley) == (1, 0.5)
    words = said(results, "idle", found)
    assert "they enlarge the department’s pool" in words
    assert "Alone 0.000 Pooled slots and everyone else +1.000 Shapley value 1.000" in words


def test_a_what_if_gives_the_new_total_and_what_is_filed_instead():
    people = [Researcher("a", "Ada", "Art", quota=1), Researcher("b", "Bo", "Law", quota=1)]
    results = solved(institution(people, {"best": (1, "a"), "next": (0.7, "a"), "q": (1, "b")}))
    found = answer(Question(("best",), {}), "department", "Art", results)
    assert found.totals == (2, 1.7)
    words = said(results, "Art", found)
    assert "best score would go from 2 to 1.7. No longer filed best (1), under Ada" in words
    assert words.endswith("Filed instead next (0.7), under Ada")
    regraded = answer(Question((), {"best": 0.8}), "researcher", "a", results)
    assert "The same products would be filed" in said(results, "a", regraded)


def test_a_question_on_stale_results_compares_like_with_like(local):
    results = computed(local, college())
    update(local, lambda dataset: edited(dataset, "p1", score=9))
    found = answer_from(local, results, Question((), {"p1": 10}), "researcher", "r1")
    assert (found.before.value.shapley, found.after.value.shapley) == (16.5, 17.5)
    words = said(results, "r1", found, edited_since(local, results, "r1"))
    assert "Both figures use the store’s data" in words
    assert "shown as the run saw them" in words
    assert "Title of p1 Score 7." in words


def test_an_unrelated_publication_changes_the_total_alone(exact):
    words = said(exact, "r4", answer(Question(("p1",), {}), "researcher", "r4", exact))
    assert "would not change. No chain of co-authors leads from here to p1." in words
    assert "would go from 45 to 38." in words


def test_an_unknown_publication_or_researcher_is_refused(local):
    results = computed(local, college())
    with pytest.raises(InputError, match="no publication 'p9'"):
        answer(Question(("p9",), {}), "researcher", "r1", results)
    with pytest.raises(InputError, match="no researcher 'r9'"):
        identify_in(local, results, "r9")
    with pytest.raises(InputError, match=r"Did you mean 'r1' \(Researcher 1\)"):
        identify_in(local, results, "researcher 1")
    with pytest.raises(InputError, match="no department 'r1'"):
        identify_in(local, results, "r1", "department")
    update(
        local, lambda data: replace(data, researchers={**data.researchers, "r9": Researcher("r9")})
    )
    with pytest.raises(InputError, match="added after run"):
        identify_in(local, results, "r9")


def test_control_characters_do_not_reach_the_terminal():
    results = solved(institution([Researcher("a", "Re\x1b[2Jd")], {}))
    assert said(results, "a").startswith("Re[2Jd")


@pytest.mark.parametrize("lang", ["en", "it"])
def test_names_stay_text_in_pages_and_figures(lang):
    data = hostile_college()
    first, second = data.researchers.values()
    people = {first.id: first, second.id: replace(second, department=f"{HOSTILE}!")}
    results = solved(replace(data, researchers=people))
    presenter = Presenter(results, ReportOptions(lang=lang))
    for key in (first.id, HOSTILE):
        found = explained(results, key)
        asked = answer(Question((HOSTILE,), {}), found.kind, key, results)
        page = presenter.page(found, link=lambda kind, key: "x.html", answer=asked)
        assert "<script>alert" not in page
        assert "&amp;lt;" not in page
        for figure in (presenter.waterfall(found), presenter.departments()):
            assert HOSTILE[:30] in "".join(ElementTree.fromstring(figure).itertext())


def test_a_shared_page_has_no_link_and_nothing_of_other_peoples_papers():
    results = solved(edited(chain(), "bc", score=0.97))
    presenter = Presenter(results, OPTIONS)
    linked = presenter.page(explained(results, "A"), link=page_beside, in_report=True)
    assert "Dr C" in linked
    assert "<a href" in linked
    for key, hidden in (("A", ("Dr C", "Title of bc", "0.97")), ("Law", ("Dr A", "Title of ab"))):
        page = page_of(results, key, shared=True)
        assert "<a " not in page.read_text("utf-8")
        assert not [secret for secret in hidden if secret in text(page)]
        assert f"{results.researchers['B'].value.shapley:.3f}" not in text(page)
    shared = explained(results, "A").among_coauthors()
    assert Waterfall(shared).bars[-2].end == pytest.approx(shared.value.shapley)


def test_every_link_of_an_explained_report_leads_to_a_page(exact):
    for wanted, count in ((["all"], 7), (["r1", "Law"], 2)):
        out = Path(wanted[0])
        write_reports(exact, out, explanations=explained_pages(exact, OPTIONS, wanted))
        pages = list(out.glob("explanations/*.html"))
        assert len(pages) == count
        for page in pages:
            addresses = re.findall(r'<a href="([^"#]+)', page.read_text("utf-8"))
            assert addresses
            assert all((page.parent / address).exists() for address in addresses)


def test_the_command_prints_data_that_adds_up_and_keeps_out_of_a_public_folder():
    with open_store("coshare.db") as store:
        results = computed(store, college())
    record = json.loads(explain("r1 --format json --without p4 --out pages"))
    assert [(one["researcher_id"], one["points"]) for one in record["overlaps"]] == [
        ("r2", pytest.approx(-0.5))
    ]
    assert (record["alone"], record["others"], record["shapley"]) == (15, 0, 14.5)
    assert record["what_if"]["after"]["total"] == 38
    rows = explain("Law --format csv --out pages").splitlines()
    assert [row.split(",")[0] for row in rows] == ["line", "alone", "overlap", "others", "shapley"]
    page = explain("r2 --out pages").splitlines()[-1]
    assert len(set(re.findall(r'<a href="([^"]+)', Path(page).read_text("utf-8")))) == 2

    write_reports(results, "site", ReportOptions(public=True, min_group=1))
    with pytest.raises(InputError, match="holds a public report"):
        explain("r1 --out site")


def test_a_score_may_be_a_class_or_have_a_decimal_comma():
    question = read_question([], map(split_score, ["a=b=Elevato", "c=0,4"]), RULES)
    assert question.scores == {"a=b": 0.7, "c": 0.4}


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ("p1", "PUBLICATION=SCORE"),
        ("p1=", "PUBLICATION=SCORE"),
        ("p1=-1", "is negative"),
        ("p1=nan", "neither a number nor a class"),
        ("gone=1", "changed in two ways"),
        ("twice=0", "changed in two ways"),
    ],
)
def test_a_bad_question_is_refused(typed, complaint):
    with pytest.raises(InputError, match=complaint):
        read_question(["gone"], map(split_score, ["twice=1", typed]), RULES)


@pytest.mark.parametrize(("lang", "unscored"), [("en", "no score"), ("it", "senza punteggio")])
def test_a_missing_score_is_told_apart_from_a_zero(lang, unscored):
    papers = {"blank": (0, "a"), "zero": (0, "a")}
    dataset = institution([Researcher("a", department="Arts")], papers)
    results, options = (
        solved(edited(dataset, "blank", score_missing=True)),
        ReportOptions(lang=lang),
    )
    zero = "0.00" if lang == "en" else "0,00"
    heading = "Score" if lang == "en" else "Punteggio"
    wanted = {"Title of blank blank": unscored, "Title of zero zero": zero}
    assert column(page_of(results, "a", options), "papers", heading) == wanted
    Path("arts.html").write_text(department_page(results, "Arts", options), "utf-8")
    assert column(Path("arts.html"), "selection", heading) == wanted
    terminal = Presenter(results, options).text(explained(results, "a"))
    assert (terminal.count(unscored.capitalize()), terminal.count(f"{heading} 0.")) == (1, 1)


def test_a_chart_and_a_notebook_say_when_scores_are_estimates(exact):
    for results in exact, solved(edited(college(), "p1", score_estimated=True)):
        presenter, explanation = Presenter(results, OPTIONS), explained(results, "r1")
        shown = (
            presenter.brief(explanation),
            presenter.waterfall(explanation),
            presenter.departments(),
        )
        assert {"estimated from citations" in one for one in shown} == {results is not exact}
        assert explanation.record()["scores_estimated"] == (results is not exact)


@pytest.mark.parametrize(("filer", "other"), ["ab", "ba"])
def test_the_listed_papers_are_filed_as_the_filed_score_beside_them_says(filer, other):
    filed = [Filed("both", filer), Filed(f"p{other}", other)]
    results = solved(with_office(rivals(), filed=filed))
    for key, own in ((filer, ["both"]), (other, [f"p{other}"]), ("c", [])):
        papers = Neighbourhoods(results).papers(explained(results, key))
        listed = [paper.publication for paper in papers if paper.own]
        assert [item.id for item in listed] == own
        assert sum(item.score for item in listed) == results.researchers[key].official
