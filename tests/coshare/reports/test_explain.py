"""One researcher's explanation, and what-if questions."""

from dataclasses import replace
from pathlib import Path

import pytest

from coshare.assessment.rules import load_rules
from coshare.assessment.whatif import Question, answer
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.opening import open_store
from coshare.reports.explanation import Explanation
from coshare.reports.neighbourhood import around, draw
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from coshare.scheduler.recompute import recompute
from tests.coshare.reports.reading import column, contents, text
from tests.coshare.reports.samples import college, edited, institution, pooled_department, settings

OPTIONS, RULES = ReportOptions(), load_rules("vqr-2011-2014")


@pytest.fixture
def local(embedded_location):
    with open_store(embedded_location) as opened:
        yield opened


def computed(store, dataset, rules="vqr-2011-2014"):
    store.update(lambda _: dataset)
    return recompute(store, settings(rules)).results


def said(store, results, researcher_id, found=None):
    return " ".join(Explanation.of(store, results, researcher_id).text(OPTIONS, found).split())


def test_both_stores_explain_alike_and_a_question_changes_neither(store, exact):
    results = computed(store, college())
    assert store.neighbourhood("r1").authorships == around(college(), "r1").authorships
    found = answer(Question(("p4",), {}), "r1", store, results)
    words = said(store, results, "r1", found)
    assert "Value alone 15.000 Shapley value 14.500 (exact) Marginal contribution 14.000" in words
    assert "Contested with Researcher 2; Researcher 3." in words
    assert "in that case 11.000 (exact) The value would change by −3.500." in words
    assert "changed since" not in words
    assert store.snapshot() == college()
    assert len(store.runs()) == 1
    write_reports(replace(exact, run=results.run), "direct")
    write_reports(store.results(), "stored")
    assert contents(Path("direct")) == contents(Path("stored"))


def test_a_publication_that_the_researcher_never_needs_is_not_contested(local):
    page = Explanation.of(local, computed(local, college()), "r3").write(Path("out"), OPTIONS)
    company = column(page, None, "Co-authors")
    assert company["Title of p2 p2"] == "Not contested; shared with Researcher 1; Researcher 2"
    assert company["Title of p6 p6"] == "No internal co-author"


def test_only_a_shared_publication_above_the_secure_ones_is_contested(local):
    people = [Researcher("a", quota=1), Researcher("b")]
    papers = {"high": (1, "a b"), "own": (0.4, "a"), "equal": (0.4, "a b")}
    explanation = Explanation.of(local, computed(local, institution(people, papers)), "a")
    assert [paper.publication.id for paper in explanation.papers if paper.rivals] == ["high"]


def test_a_co_author_who_has_better_work_is_no_rival(local):
    people = [Researcher("a"), Researcher("b", quota=1)]
    results = computed(local, institution(people, {"p": (0.4, "a b"), "q": (1, "b")}))
    assert "Not contested; shared with b." in said(local, results, "a")


def test_an_exempt_co_author_is_no_rival(local):
    people = [Researcher("a"), Researcher("b", quota=0), Researcher("c")]
    results = computed(local, institution(people, {"p": (1, "a b c")}))
    assert "Contested with c." in said(local, results, "a")
    assert "No product is expected" in said(local, results, "b")


def test_the_picture_of_a_prolific_author_keeps_what_is_filed(local):
    people = [Researcher(f"r{number}") for number in range(30)]
    papers = {f"p{number}": (number / 30, f"r0 r{number}") for number in range(30)}
    explanation = Explanation.of(local, computed(local, institution(people, papers)), "r0")
    picture = draw(explanation.papers)
    assert (len(explanation.papers), len(picture.papers), picture.complete) == (30, 12, False)
    assert (
        sum(paper.own for paper, _ in picture.papers) == sum(p.own for p in explanation.papers) > 0
    )
    assert len(picture.coauthors) <= 12


def test_a_pool_explains_a_value_without_publications_and_ties_strangers_together(local):
    results = computed(local, pooled_department(), "vqr-2020-2024")
    found = answer(Question(("p0", "p1", "p2"), {}), "idle", local, results)
    assert (found.before.value.shapley, found.after.value.shapley) == (1, 0.5)
    assert "they enlarge the department’s pool" in said(local, results, "idle", found)


def test_a_question_on_stale_results_compares_like_with_like(local):
    results = computed(local, college())
    local.update(lambda dataset: edited(dataset, "p1", score=9))
    found = answer(Question((), {"p1": 10}), "r1", local, results)
    assert (found.before.value.shapley, found.after.value.shapley) == (16.5, 17.5)
    words = said(local, results, "r1", found)
    assert "Both figures use the store’s data" in words
    assert "shown as the run saw them" in words
    assert "Title of p1 Score 7." in words


def test_an_unrelated_publication_changes_nothing(local):
    results = computed(local, college())
    words = said(local, results, "r4", answer(Question(("p1",), {}), "r4", local, results))
    assert "would not change. No chain of co-authors links this researcher to p1." in words


def test_an_unknown_publication_or_researcher_is_refused(local):
    results = computed(local, college())
    with pytest.raises(InputError, match="no publication 'p9'"):
        answer(Question(("p9",), {}), "r1", local, results)
    with pytest.raises(InputError, match="no researcher 'r9'"):
        Explanation.of(local, results, "r9")
    local.update(
        lambda data: replace(data, researchers={**data.researchers, "r9": Researcher("r9")})
    )
    with pytest.raises(InputError, match="added after run"):
        Explanation.of(local, results, "r9")


def test_an_estimate_is_explained_with_both_intervals(local, estimated):
    local.update(lambda _: estimated.dataset)
    key = next(key for key, person in estimated.researchers.items() if person.method == "sampled")
    page = Explanation.of(local, estimated, key).write(Path("one.html"), OPTIONS)
    for words in (said(local, estimated, key), text(page)):
        assert "Shapley value ≈" in words
        assert "with 99% confidence" in words
        assert " proven" in words


def test_control_characters_do_not_reach_the_terminal(local):
    results = computed(local, institution([Researcher("a", "Re\x1b[2Jd")], {}))
    assert said(local, results, "a").startswith("Re[2Jd")


def test_a_researchers_page_stays_out_of_a_public_folder(local):
    results = computed(local, college())
    write_reports(results, "site", ReportOptions(public=True, min_group=1))
    with pytest.raises(InputError, match="holds a public report"):
        Explanation.of(local, results, "r1").write(Path("site"), OPTIONS)


def test_a_score_may_be_a_class_or_have_a_decimal_comma():
    question = Question.parse([], ["a=b=Elevato", "c=0,4"], RULES)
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
        Question.parse(["gone"], ["twice=1", typed], RULES)
