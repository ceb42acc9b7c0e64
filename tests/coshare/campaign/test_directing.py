"""A director's changes and approval, and who may make them."""

from functools import partial

import pytest

from coshare.assessment.selection.conflicts import ConflictError
from coshare.campaign.answers import answers_to
from coshare.campaign.approvals import approve, reopen, stamp_of
from coshare.campaign.choices import apply_choice
from coshare.campaign.core.log import Editor
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.corrections import set_authorship
from coshare.campaign.decisions import decide
from coshare.campaign.directing import DirectorChange, apply_change, appraise_change, own_cost
from coshare.campaign.grades import grade
from coshare.campaign.undo import undo
from coshare.campaign.users import add_user, remove_user
from coshare.errors import InputError, NotPermittedError
from coshare.graph_store.office import Filed
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.coshare.campaign.support import ANNA, RULES, judge, load
from tests.support.universities import DEFAULT

HEAD = Editor("Head of Art", login="head")
STAFF = "id,name,department,login\nA,Ada,Art,ada\nB,Bo,Art,\nC,Cy,Law,cy\n"
# Two products each. Only one department may file P.
PAPERS = """researcher_id,publication_id,score
A,P,1
C,P,1
A,Q,0.7
A,R,0.4
A,S,0.1
B,T,0.4
C,U,0.7
C,V,0.1
"""
ART = ["QA", "RA", "TB"]


def with_director(store):
    load(store, researchers=STAFF, papers=PAPERS)
    add_user(store, ANNA, "head", "director", "Art")
    return store


@pytest.fixture
def office(embedded_location):
    with open_store(embedded_location) as store:
        yield with_director(store)


def selection(store):
    return standing_selection(store, RULES)


def filed(store, department="Art"):
    return sorted(row[0] + row[1] for row in selection(store).filed_by(department))


def refusal(action, *arguments):
    with pytest.raises(InputError) as raised:
        action(*arguments)
    return raised.value.code


def change(store, **parts):
    return apply_change(store, RULES, HEAD, "Art", DirectorChange(**parts))


def test_a_change_costs_what_its_appraisal_said_and_can_be_taken_back(office):
    wanted = DirectorChange(add=("S", "A"), withdraw="Q")
    foreseen = appraise_change(selection(office), "Art", wanted)
    assert filed(office) == ART
    outcome = apply_change(office, RULES, HEAD, "Art", wanted)
    assert (foreseen.cost, outcome.cost, filed(office)) == (0.6, 0.6, ["RA", "SA", "TB"])
    assert (outcome.entry.by, outcome.entry.login) == ("Head of Art", "head")
    assert refusal(apply_change, office, RULES, HEAD, "Art", wanted) == "directing.no_change"
    change(office, restore="Q")
    change(office, restore="S")
    assert (filed(office), office.snapshot().office.decisions) == (ART, frozenset())


def test_taking_a_shared_product_costs_what_the_other_department_loses(office):
    assert change(office, add=("P", "A")).cost == 0.3
    assert filed(office, "Law") == ["UC", "VC"]
    change(office, withdraw="P")
    assert filed(office, "Law") == ["PC", "UC"]


@pytest.mark.parametrize(
    "parts", [{"add": ("V", "C")}, {"add": ("P", "C")}, {"withdraw": "U"}, {"withdraw": "none"}]
)
def test_another_departments_ids_are_refused_as_unknown_ones_are(office, parts):
    assert refusal(lambda: change(office, **parts)) == "directing.not_own"


def test_a_director_overrules_nothing_of_the_offices(office):
    decide(office, RULES, ANNA, "Q", "pin", "A")
    decide(office, RULES, ANNA, "S", "exclude")
    decide(office, RULES, ANNA, "P", "pin", "C")
    for parts in {"withdraw": "Q"}, {"add": ("S", "A")}, {"add": ("P", "A")}:
        assert refusal(lambda parts=parts: change(office, **parts)) == "directing.held_elsewhere"
    assert refusal(lambda: change(office, restore="Q")) == "directing.no_change"


def test_a_workbook_and_single_changes_take_each_others_place(office):
    earlier = change(office, add=("S", "A")).entry
    rows = [Filed("Q", "A"), Filed("R", "A"), Filed("T", "B")]
    assert [it[1] for it in apply_choice(office, RULES, ANNA, "Art", rows).displaced] == [earlier]
    assert filed(office) == ART
    assert refusal(lambda: change(office, add=("S", "A"))) == "directing.person_limit"
    change(office, add=("S", "A"), withdraw="R")
    assert filed(office) == ["QA", "SA", "TB"]


def test_an_approved_department_stays_until_it_is_reopened(store):
    approve(with_director(store), RULES, HEAD, "Art")
    load(store, more="researcher_id,publication_id,score\nA,NEW,1\nB,TOO,1\nC,LAW,1\n")
    grade(store, RULES, ANNA, "R", 0)
    assert (filed(store), filed(store, "Law")) == (ART, ["LAWC", "PC"])
    assert selection(store).left_out["NEW"].reason == "approved"
    assert {it.publication_id for it in selection(store).reserves} >= {"NEW"}
    run = recompute(store, DEFAULT).results
    assert set(run.filing) == set(selection(store).submissions)
    gain = next(it.points for it in run.advice.notes if it.code == "approvals_cost")

    assert refusal(reopen, store, RULES, HEAD, "Art") == "access.needs.office"
    assert reopen(store, RULES, ANNA, "art").cost == -gain == -2
    assert filed(store) == ["NEWA", "QA", "TB", "TOOB"]
    undo(store, ANNA)
    assert filed(store) == ART


def test_no_decision_of_anybodys_changes_an_approved_department(office):
    approve(office, RULES, HEAD, "Art")
    for what in ("S", "pin"), ("S", "pin", "A"), ("Q", "exclude"), ("Q", "ineligible", "A"):
        with pytest.raises(ConflictError) as raised:
            decide(office, RULES, ANNA, *what)
        assert [(it.code, it.department) for it in raised.value.conflicts] == [("approved", "Art")]
    assert refusal(lambda: change(office, withdraw="Q")) == "approvals.stands"
    assert refusal(approve, office, RULES, HEAD, "Art") == "approvals.stands"
    workbook = [Filed("S", "A")]
    assert refusal(apply_choice, office, RULES, ANNA, "Art", workbook).endswith("has_faults")
    disown = partial(set_authorship, office, ANNA, "A", exists=False)
    assert refusal(disown, "Q") == "approvals.would_lapse"
    disown("S")
    with pytest.raises(InputError, match="reopen"):
        load(office, decisions="publication_id,decision\nQ,exclude\n")
    assert filed(office) == ART


def test_a_reopening_is_not_undone_over_later_changes(office):
    approve(office, RULES, HEAD, "Art")
    reopening = reopen(office, RULES, ANNA, "Art").entry.number
    change(office, add=("S", "A"))
    assert refusal(undo, office, ANNA, reopening) == "campaign.in_the_way"


def test_an_approval_hides_no_cost_of_the_departments_changes(office):
    change(office, withdraw="Q")
    approve(office, RULES, HEAD, "Art")
    assert own_cost(selection(office), "Art").cost == 0.6
    assert [it.cost for it in selection(office).decisions] == [0.6]


def test_a_renamed_department_keeps_its_changes_and_must_approve_again(office):
    change(office, withdraw="Q")
    approve(office, RULES, HEAD, "Art")
    effect = load(office, researchers=STAFF.replace("Art", "Arts"))
    assert [it.code for it in effect.notes if "approval" in it.code] == ["approval_void"]
    statuses = {name: it.status for name, it in answers_to(selection(office)).departments.items()}
    assert statuses == {"Art": "void", "Arts": "waiting", "Law": "waiting"}
    apply_change(office, RULES, ANNA, "Arts", DirectorChange(restore="Q"))
    assert filed(office, "Arts") == ART
    assert reopen(office, RULES, ANNA, "Art").cost == 0


def test_no_undo_of_a_decision_takes_away_an_approved_product(office):
    load(office, publications="id,score,eligible\nQ,0.7,no\n")
    admitted = decide(office, RULES, ANNA, "Q", "eligible").entry.number
    approve(office, RULES, HEAD, "Art")
    assert refusal(undo, office, ANNA, admitted) == "approvals.conflicts"


def test_nothing_is_approved_before_there_is_a_product(embedded_location):
    with open_store(embedded_location) as store:
        load(store, researchers=STAFF)
        assert refusal(approve, store, RULES, ANNA, "Art") == "approvals.too_early"


def test_only_what_was_seen_is_approved(office):
    seen = stamp_of(selection(office), "Art")
    decide(office, RULES, ANNA, "S", "pin")
    assert refusal(approve, office, RULES, HEAD, "Art", seen) == "approvals.changed_since"
    undo(office, ANNA)
    approve(office, RULES, HEAD, "Art", seen)


def test_a_row_that_can_no_longer_be_filed_lapses_with_a_warning_and_returns(office):
    approve(office, RULES, HEAD, "Art")
    effect = load(office, publications="id,score,eligible\nQ,0.7,no\n")
    assert "approval_lapsed" in [note.code for note in effect.notes]
    answer = answers_to(selection(office)).departments["Art"]
    assert (filed(office), answer.status, answer.lapsed) == (["RA", "TB"], "lapsed", ("Q",))
    undo(office, ANNA)
    assert filed(office) == ART


def test_an_approval_follows_a_merged_record(office):
    title = "On the tides of a made-up sea"
    copies = f"researcher_id,publication_id,score,title\nB,T1,1,{title}\nB,T2,1,{title}\n"
    load(office, more=copies.replace("B,T1", "C,T1").replace("\nB,T2", f"\nB,T1,1,{title}\nB,T2"))
    decide(office, RULES, ANNA, "T2", "pin", "B")
    decide(office, RULES, ANNA, "T", "pin", "B")
    approve(office, RULES, HEAD, "Art")
    judge(office, "T1", "confirmed")
    assert "T1B" in filed(office)
    assert answers_to(selection(office)).departments["Art"].status == "approved"


def test_the_office_sees_who_has_yet_to_answer(office):
    def answers():
        found = answers_to(selection(office))
        people = [(person.id, login) for person, login in found.unranked]
        return {name: (it.status, it.by) for name, it in found.departments.items()}, people

    waiting = {"Art": ("waiting", None), "Law": ("waiting", None)}
    assert answers() == (waiting, [("A", "ada"), ("B", None), ("C", "cy")])
    approve(office, RULES, HEAD, "Art")
    assert answers() == (waiting | {"Art": ("approved", "Head of Art")}, [("C", "cy")])
    reopen(office, RULES, ANNA, "Art")
    assert answers()[0]["Art"] == ("reopened", "Anna")


def test_the_campaign_itself_refuses_whoever_lacks_the_role(office):
    revision, ada = office.revision(), Editor("Ada", login="ada")
    for action in (
        lambda: approve(office, RULES, HEAD, "Law"),
        lambda: approve(office, RULES, ada, "Art"),
        lambda: apply_change(office, RULES, HEAD, "Law", DirectorChange(withdraw="U")),
        lambda: decide(office, RULES, HEAD, "S", "pin", "A"),
        lambda: set_authorship(office, ada, "A", "U"),
        lambda: add_user(office, HEAD, "head", "office"),
        lambda: undo(office, HEAD),
    ):
        with pytest.raises(NotPermittedError):
            action()
    assert office.revision() == revision
    known = selection(office)
    remove_user(office, ANNA, "head")
    with pytest.raises(NotPermittedError):
        approve(office, RULES, HEAD, "Art", current=known)
