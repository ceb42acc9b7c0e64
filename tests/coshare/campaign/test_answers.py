"""A researcher's ranking and reports, and the office's answers to those."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from coshare.assessment.preferences import places_of
from coshare.campaign import claims
from coshare.campaign.approvals import approve, reopen
from coshare.campaign.claim_answers import accept_claim, candidates, decline_claim
from coshare.campaign.claims import claims_in, report_missing, report_not_theirs, withdraw_claim
from coshare.campaign.core.history import InTheWayError
from coshare.campaign.core.log import Editor, entries, last_number
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.core.wording import summary
from coshare.campaign.demo import load_demo, remove_demo
from coshare.campaign.rankings import OwnMoves, proposed_for, rank, ranking_of
from coshare.campaign.undo import undo
from coshare.errors import InputError, NotPermittedError
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    TITLE,
    authors,
    graph,
    judge,
    load,
)
from tests.support.commands import attempt, invoke

STAFF = "id,name,department,login\nA,ALFANI MARIO,Art,a\nB,BETANI ANNA,Art,b\nC,NERI EVA,Law,c\n"
A, B, C = (Editor(it.upper(), login=it) for it in "abc")
# Two products each. C's second slot is a tie among three.
TIED = "researcher_id,publication_id,score\nC,Q1,1\nC,Q2,0.7\nC,Q3,0.7\nC,Q4,0.7\n"


@pytest.fixture
def college(store):
    load(store, staff=STAFF, papers=PAPERS)
    return store


def refusal(store, action, *arguments, **flags):
    """The error of an action, which must have left no trace."""
    before = store.snapshot()
    with pytest.raises(InputError) as caught:
        action(store, *arguments, **flags)
    assert store.snapshot() == before
    return caught.value


def statuses(store):
    return [it.status for it in claims_in(store.snapshot().office)]


def proposed(store, name):
    return proposed_for(standing_selection(store, RULES), name)


def test_a_ranking_breaks_a_tie_costs_nothing_and_can_be_undone(college):
    load(college, tied=TIED)
    [before] = proposed(college, "C") - {"Q1"}
    wanted = min({"Q2", "Q3", "Q4"} - {before})
    outcome = rank(college, RULES, C, "C", ["P5", wanted])  # P5 is worth less, and stays out
    assert (outcome.cost, OwnMoves.of(outcome, "C")) == (0, ([wanted], [before]))
    assert (outcome.entry.login, proposed(college, "C")) == ("c", {"Q1", wanted})
    assert isinstance(refusal(college, undo, C, outcome.entry.number), NotPermittedError)
    undo(college, ANNA, outcome.entry.number)
    assert proposed(college, "C") == {"Q1", before}
    assert ranking_of(college.snapshot().office, "C") is None


def test_being_content_is_an_answer_that_leaves_the_delivered_preferences(college):
    load(college, wishes="researcher_id,publication_id,preference\nA,P4,1\n")
    for ids, places in ([], {"P4": 1}), (["P3", "P1"], {"P3": 1, "P1": 2}), (None, {"P4": 1}):
        rank(college, RULES, A, "A", ids)
        stored = college.snapshot()
        assert places_of(stored, "A") == places
        assert len(stored.office.rankings) == (ids is not None)
        assert refusal(college, rank, RULES, A, "A", ids).code.startswith("rankings.")


def test_a_ranking_takes_each_of_ones_own_products_once(college):
    codes = [
        refusal(college, rank, RULES, A, "A", ids).code for ids in (["P5"], ["P9"], ["P1", "P1"])
    ]
    assert codes == ["rankings.not_listed", "rankings.not_listed", "rankings.twice"]


def test_a_ranking_made_meanwhile_is_not_overwritten_in_silence(college):
    late = replace(ANNA, seen=last_number(college.snapshot().office))
    rank(college, RULES, A, "A", ["P3"])
    assert refusal(college, rank, RULES, late, "A", ["P4"]).code == "rankings.changed_meanwhile"
    rank(college, RULES, late, "B", ["P2"])


def test_an_approval_closes_rankings_and_not_reports(college):
    rank(college, RULES, A, "A", ["P3"])
    approve(college, RULES, ANNA, "Art")
    for editor, ids in (A, ["P4"]), (A, None), (ANNA, []):
        assert refusal(college, rank, RULES, editor, "A", ids).code == "rankings.approved"
    rank(college, RULES, C, "C", ["P5"])
    number = report_not_theirs(college, A, "A", "P1").number
    assert refusal(college, accept_claim, ANNA, OPTIONS, number).code == "approvals.would_lapse"
    reopen(college, RULES, ANNA, "Art")
    accept_claim(college, ANNA, OPTIONS, number)
    assert "P1" not in proposed(college, "A")
    rank(college, RULES, A, "A", ["P4"])


def test_nobody_acts_for_another_or_learns_who_exists(college):
    number = report_not_theirs(college, A, "A", "P3").number
    tries = [
        *((rank, RULES, B, it, ["P9"]) for it in ("A", "nobody")),
        *((report_missing, B, it, "Three") for it in ("A", "nobody")),
        *((report_not_theirs, B, it, "P9") for it in ("A", "nobody")),
        *((withdraw_claim, B, it) for it in (number, 99)),
    ]
    assert {refusal(college, *it).code for it in tries} == {"access.needs.researcher"}
    for it in (number, 99):
        assert refusal(college, accept_claim, A, OPTIONS, it).code == "access.needs.office"
        assert refusal(college, decline_claim, A, it, "No").code == "access.needs.office"


def test_a_login_that_two_people_have_reports_for_neither(college):
    load(college, staff=STAFF + "D,DELTANI UGO,Law,a\n")
    assert isinstance(refusal(college, report_missing, A, "A", "Six"), NotPermittedError)


def test_a_report_tells_nothing_of_what_else_is_stored(college):
    stored, unknown = (report_missing(college, C, "C", it, 2012) for it in ("Three", "Nine"))
    assert stored == replace(unknown, number=stored.number, title="Three", made=stored.made)
    codes = {refusal(college, report_not_theirs, C, "C", it).code for it in ("P3", "P9")}
    assert codes == {"rankings.not_listed"}


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ((" ?! ",), "title_needed"),
        (("x" * 501,), "too_long.title"),
        (("Six", 12), "bad_year"),
        (("Six", None, "in press"), "bad_doi"),
        (("Six", None, None, "x" * 1001), "too_long.note"),
        (("three!",), "listed_already"),
    ],
)
def test_a_report_of_a_missing_product_is_checked(college, given, code):
    assert refusal(college, report_missing, A, "A", *given).code == f"claims.{code}"


def test_a_repeat_is_refused_until_there_is_something_new_to_say(college):
    first = report_missing(college, A, "A", "Six\nseas", 2012, "https://doi.org/10.1000/AB")
    assert (first.title, first.doi) == ("Six seas", "10.1000/ab")
    assert refusal(college, report_missing, A, "A", "SIX SEAS").code == "claims.repeated"
    report_missing(college, B, "B", "Six seas")
    assert refusal(college, decline_claim, ANNA, first.number, " ").code == "claims.reason_needed"
    decline_claim(college, ANNA, first.number, "Too early")
    assert refusal(college, report_missing, A, "A", "Six seas").code == "claims.declined_before"
    again = report_missing(college, A, "A", "Six seas", note="It was printed in 2012")
    withdraw_claim(college, A, again.number)
    assert refusal(college, withdraw_claim, A, again.number).code == "claims.closed.withdrawn"
    assert statuses(college) == ["open", "withdrawn", "declined"]


def test_one_persons_reports_are_bounded(college, monkeypatch):
    monkeypatch.setattr(claims, "MOST_OPEN", 1)
    monkeypatch.setattr(claims, "MOST_IN_ALL", 2)
    for title, code in ("Six", "claims.too_many_open"), ("Seven", "claims.too_many"):
        number = report_missing(college, A, "A", title).number
        assert refusal(college, report_missing, A, "A", "Eight").code == code
        withdraw_claim(college, A, number)
    report_missing(college, B, "B", "Eight")


@pytest.mark.parametrize(
    ("product", "key", "expected"),
    [((), "P2", "B"), (("P5",), "P5", "AC"), (("N1", {"score": "Elevato"}), "N1", "A")],
)
def test_accepting_corrects_and_closes_in_one_entry(college, product, key, expected):
    report, *given = (report_missing, "Five", 2012) if product else (report_not_theirs, "P2")
    number, before = report(college, A, "A", *given).number, graph(college)
    effect = accept_claim(college, ANNA, OPTIONS, number, *product, answer="Thanks")
    [claim] = college.snapshot().office.claims
    assert (claim.status, claim.publication_id, claim.answer) == ("accepted", key, "Thanks")
    assert (effect.number, authors(college, key)) == (number + 1, expected)
    assert key in summary(effect.entry)
    load(college, papers=PAPERS + "C,P7,1,Seven,2012\n")
    assert authors(college, key) == expected
    undo(college, ANNA)

    for late in (accept_claim, ANNA, OPTIONS, number, *product), (withdraw_claim, A, number):
        assert refusal(college, *late).code == "claims.closed.accepted"
    assert isinstance(refusal(college, undo, ANNA, number), InTheWayError)
    undo(college, ANNA, effect.number)
    assert (graph(college), statuses(college)) == (before, ["open"])
    undo(college, ANNA, number)
    assert report(college, A, "A", *given).number > number


def test_a_missing_product_must_be_named_and_a_new_one_graded(college):
    number = report_missing(college, C, "C", "The tides of a made-up sea").number
    error = refusal(college, accept_claim, ANNA, OPTIONS, number)
    assert (error.code, error.fields["ids"]) == ("claims.choose_among", ["P1", "P2"])
    for product, code in [
        (("P9",), "no_publication"),
        (("N1", {}), "score_needed"),
        ((None, {"score": 1}), "id_needed"),
        (("P1", {"score": 1}), "publication_exists"),
    ]:
        error = refusal(college, accept_claim, ANNA, OPTIONS, number, *product)
        assert error.code == f"campaign.{code}"


def test_a_product_that_is_held_for_lack_of_an_author_is_offered_and_comes_in(store):
    export = EXPORT.replace("score\n", "score,DOI\n").replace(",0.4\n", ",0.4,10.1000/x\n")
    load(store, staff=STAFF, scopus=export.replace(",1\n", ",1,\n"))
    claim = report_missing(store, C, "C", "Tre", doi="doi:10.1000/X")
    stored = store.snapshot()
    assert ([it.id for it in candidates(stored, claim)], stored.publications) == (["E3"], {})
    accept_claim(store, ANNA, OPTIONS, claim.number, "E3")
    assert authors(store, "E3") == "C"


def test_answers_follow_a_merged_record(college):
    rank(college, RULES, A, "A", ["P3", "P2", "P1"])
    numbers = [report_not_theirs(college, A, "A", it).number for it in ("P1", "P2")]
    missing = report_missing(college, C, "C", TITLE)
    [match] = college.snapshot().office.matches
    judge(college, match.candidate, "confirmed")
    stored = college.snapshot()
    [kept] = stored.publications.keys() & {"P1", "P2"}
    assert places_of(stored, "A") == {"P3": 1, kept: 2}
    assert [it.id for it in candidates(stored, missing)] == [kept]
    for number in numbers:
        assert accept_claim(college, ANNA, OPTIONS, number).entry.publication_id == kept
    accept_claim(college, ANNA, OPTIONS, missing.number, "P2" if kept == "P1" else "P1")
    assert (authors(college, kept), places_of(college.snapshot(), "A")) == ("BC", {"P3": 1})


def test_a_report_that_an_import_has_mended_is_accepted_and_stays_mended(college):
    number = report_not_theirs(college, A, "A", "P4").number
    load(college, staff=STAFF, papers=PAPERS.replace("A,P4,0.4,Four,2012\n", ""), replace=True)
    accept_claim(college, ANNA, OPTIONS, number)
    load(college, papers=PAPERS)
    assert (authors(college, "P4"), statuses(college)) == ("", ["accepted"])


def test_answers_never_keep_an_import_from_being_undone_and_outlast_their_maker(college):
    load(college, staff=STAFF + "D,DELTANI UGO,Law,d\n", more=TIED.replace("C,", "D,"))
    imported = last_number(college.snapshot().office)
    rank(college, RULES, ANNA, "D", ["Q2"])
    wrong, missing = (
        report_not_theirs(college, ANNA, "D", "Q1"),
        report_missing(college, ANNA, "D", "Five"),
    )
    undo(college, ANNA, imported)
    error = refusal(college, accept_claim, ANNA, OPTIONS, missing.number, "P5")
    assert error.code == "campaign.no_researcher"
    decline_claim(college, ANNA, missing.number, "Has left")
    accept_claim(college, ANNA, OPTIONS, wrong.number)
    assert statuses(college) == ["declined", "accepted"]


def test_answers_follow_somebody_who_is_given_a_real_id(store):
    load(store, docenti="Cognome e Nome,Dipartimento\nALFANI Mario,Art\n", scopus=EXPORT)
    [old] = store.snapshot().researchers
    judge(store, old, "confirmed")
    rank(store, RULES, ANNA, old, ["E2"])
    number = report_not_theirs(store, ANNA, old, "E1").number
    load(store, staff=STAFF)
    assert places_of(store.snapshot(), "A") == {"E2": 1}
    accept_claim(store, ANNA, OPTIONS, number)
    assert (authors(store, "E1"), authors(store, "E2")) == ("", "A")


def test_of_two_clerks_at_once_one_answers(college):
    number = report_not_theirs(college, A, "A", "P2").number
    with ThreadPoolExecutor() as pool:
        tries = [
            pool.submit(accept_claim, college, ANNA, OPTIONS, number),
            pool.submit(decline_claim, college, ANNA, number, "No"),
        ]
    [error] = filter(None, (it.exception() for it in tries))
    [status] = statuses(college)
    assert error.code == f"claims.closed.{status}"
    assert authors(college, "P2") == {"accepted": "B", "declined": "AB"}[status]


def test_answers_go_with_the_demo(store):
    load_demo(store, ANNA, RULES)
    person, product = min(store.snapshot().authorships)
    rank(store, RULES, ANNA, person, [product])
    number = report_missing(store, ANNA, person, "A book").number
    accept_claim(store, ANNA, OPTIONS, number, "BOOK", {"score": 1})
    remove_demo(store, ANNA)
    office = store.snapshot().office
    assert office.rankings | office.claims | office.corrections == frozenset()


def test_the_commands_list_accept_and_decline():
    with open_store("coshare.db") as store:
        load(store, staff=STAFF, papers=PAPERS)
        report_not_theirs(store, A, "A", "P2", "A namesake’s")
        for title in ("Three", "Six", "Seven"):
            report_missing(store, C, "C", title, 2012)
    assert "A namesake’s" in invoke("claim", "list")
    invoke("claim", "accept", 2)
    code, said = attempt("claim", "accept", 3)
    assert (code, "P3" in said) == (2, True)
    invoke("claim", "accept", 3, "P3")
    invoke("claim", "accept", 4, "N1", "--add", "score=Elevato", "--add", "type=Book")
    invoke("claim", "decline", 5, "Too early", "--lang", "it")
    assert "Seven" not in invoke("claim", "list")
    assert "Seven" in invoke("claim", "list", "--all")
    assert "Too early" in invoke("claim", "list", "--all", "--csv")
    with open_store("coshare.db") as store:
        assert [authors(store, it) for it in ("P2", "P3", "N1")] == ["B", "AC", "C"]
        added, log = store.snapshot().publications["N1"], entries(store.snapshot().office)
    assert (added.title, added.year, added.type, added.score) == ("Six", 2012, "Book", 0.7)
    assert "campaign.entry.other" not in {summary(it).code for it in log}
