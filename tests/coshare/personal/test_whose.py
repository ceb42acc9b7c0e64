"""The copy and the erasure take what is one person's, and leave what is another's."""

from functools import partial

import pytest

from coshare.campaign.approvals import approve
from coshare.campaign.claims import report_missing
from coshare.campaign.core.identities import Identity, bind, identities
from coshare.campaign.core.log import Editor, entries
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.grades import grade
from coshare.campaign.personal import erasure
from coshare.campaign.personal.dossier import dossier_of
from coshare.campaign.personal.erasure import plan_erasure
from coshare.campaign.rankings import rank
from coshare.campaign.users import add_user, remove_user
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import RULES, load
from tests.coshare.ingest.samples import save
from tests.coshare.personal import support
from tests.coshare.personal.support import EXPORT, ID, LOGIN, NAME, PAPERS, bring, erase, left_in
from tests.support.commands import attempt, invoke

ROOT, DEAN = Editor("Root"), "ext.dean"


@pytest.fixture
def store(location):
    bring(staff=support.STAFF.replace("Quintilia Maidenly", NAME), papers=PAPERS)
    with open_store(location) as opened:
        yield opened


def copy_of(store, called):
    return str(dossier_of(store, called).tables)


def signed(store):
    return [(it.by, it.login, it.note) for it in entries(store.snapshot().office) if it.login]


def fields_of(messages, code):
    return [dict(it.fields) for it in messages if it.code == f"personal.{code}"]


@pytest.mark.parametrize("name", [f"Dora Decani ({DEAN})", DEAN])
@pytest.mark.parametrize("mistake", ["grant", "correction"])
def test_a_login_that_was_linked_by_mistake_stays_its_owners(store, mistake, name):
    add_user(store, ROOT, DEAN, "director", "Art")
    bind(store, Identity(DEAN, "https://login.uni.example", "subject-dean"))
    approve(store, RULES, Editor(name, "Seen in council", login=DEAN), "Art")
    if mistake == "grant":
        add_user(store, ROOT, DEAN, "researcher", researcher_id="D4")
        remove_user(store, ROOT, DEAN, "researcher")
    else:
        invoke("correct", "researcher", "D4", f"login={DEAN}")
        invoke("compute")
        invoke("undo")
    assert left_in(copy_of(store, "D4"), [DEAN, "Decani", "council", "subject-dean"]) == {}
    assert fields_of(plan_erasure(store, "D4").warnings, "warning.logins") == [{"logins": [DEAN]}]
    own = dossier_of(store, DEAN)
    assert (own.person.ids, own.person.accounts) == (set(), {DEAN})
    assert "approve the selection of Art" in [it["what"] for it in own.tables["log"]]
    erase("D4")
    assert signed(store) == [(name, DEAN, "Seen in council")]
    assert [(it.login, it.role) for it in store.snapshot().office.grants] == [(DEAN, "director")]
    assert [it.login for it in identities(store)] == [DEAN]


def test_what_its_owner_did_during_a_mistaken_link_is_theirs_too(store, everything):
    add_user(store, ROOT, DEAN, "director", "Art")
    add_user(store, ROOT, DEAN, "researcher", researcher_id="D4")
    approve(store, RULES, Editor("Dora Decani", login=DEAN), "Art")
    remove_user(store, ROOT, DEAN, "researcher")
    assert left_in(copy_of(store, "D4"), ["Decani", "approve"]) == {}
    erase("D4")
    assert signed(store) == [("Dora Decani", DEAN, None)]
    assert left_in(everything(), ['"D4']) == {}


@pytest.mark.parametrize(
    ("hers", "his"), [(f"{NAME} ({LOGIN})", f"Carla Gammi ({LOGIN})"), (LOGIN, LOGIN)]
)
def test_an_entry_belongs_to_whoever_held_its_login_then(store, everything, hers, his):
    bind(store, Identity(LOGIN, "https://login.uni.example", "subject-qz"))
    rank(store, RULES, Editor(hers, login=LOGIN), ID, ["P2", "P1"])
    report_missing(store, Editor(hers, login=LOGIN), ID, "Lost", 2013)
    invoke("decide", "exclude", "P6", "--note", f"{NAME} objects")
    invoke("correct", "researcher", ID, "login=new@uni.example")
    invoke("correct", "researcher", "C3", f"login={LOGIN}")
    assert left_in(copy_of(store, "C3"), ["zorzett", ID, "subject-qz", "rank"]) == {}
    assert dossier_of(store, ID).person.accounts == {LOGIN}
    rank(store, RULES, Editor(his, login=LOGIN), "C3", ["P5"])
    erase()
    assert left_in(everything(), ["zorzett", ID]) == {}
    newest, *earlier = signed(store)
    assert newest == (his, LOGIN, None)
    assert [(by[:7], login[:7]) for by, login, _ in earlier] == [("erased-", "erased-")] * 2
    assert store.snapshot().researchers["C3"].login == LOGIN


def test_a_name_from_an_undone_correction_makes_no_namesake(store, everything):
    invoke("correct", "researcher", "D4", f"name={NAME}")
    invoke("compute")
    invoke("undo")
    invoke("decide", "exclude", "P6", "--note", f"{NAME} objects")
    assert plan_erasure(store, "D4").person.names == {"Dario Deltani"}
    assert plan_erasure(store, NAME).person.namesakes == ()
    erase()
    assert left_in(everything()) == {}
    assert store.snapshot().researchers["D4"].name == "Dario Deltani"


@pytest.mark.parametrize("called", ["any outsider", "57000000009"])
def test_an_author_who_is_only_in_bylines_is_found(store, everything, called):
    bring(scopus=EXPORT)
    before = store.snapshot()
    assert dossier_of(store, called).tables["bylines"] == [
        {"publication_id": "E2", "name": "Outsider, Any", "scopus_id": "57000000009"}
    ]
    erase(called)
    assert left_in(everything(), ["outsider", "57000000009"]) == {}
    invoke("undo")
    invoke("undo", 4)
    after = store.snapshot()
    assert (after.publications, after.authorships) == (before.publications, before.authorships)


def test_an_erased_person_whom_an_export_lists_again_is_found(store, everything):
    erase()
    bring(scopus=EXPORT)
    erase(NAME)
    assert left_in(everything()) == {}


def test_two_outsiders_of_one_name_are_told_apart_by_their_ids(store, everything):
    bring(
        scopus=EXPORT + 'E4,"Gammi, Carla (57000000003); Outsider, Any (57000000008)",X,2013,1,\n'
    )
    with pytest.raises(InputError) as refusal:
        plan_erasure(store, "Any Outsider")
    assert refusal.value.fields["ids"] == ["57000000008", "57000000009"]
    erase("57000000008")
    assert left_in(everything(), ["57000000008", "57000000009"]).keys() == {"57000000009"}


def test_a_clerks_surname_and_surnames_in_file_names_go(store, everything):
    add_user(store, ROOT, "paola", "office")
    add_user(store, Editor("Paola Segretissima (paola)", login="paola"), "other", "reader")
    invoke("decide", "exclude", "P6", "--note", "As Segretissima said")
    bring(**{"old zorzetto scores": "id,score\nP4,0.7\n", "by-zorzetto": EXPORT})
    invoke("scenario", "add", "More", save("ZorzettoQuintilia.csv", "id,score\nP4,1\n"))
    erase("Paola Segretissima")
    erase()
    assert left_in(everything(), ["segretissima", "zorzett", "quintilia"]) == {}


def test_the_office_is_told_of_lapsing_approvals_and_of_the_stand_in_which_stays_off(store):
    approve(store, RULES, ROOT, "Art")
    [approval] = store.snapshot().office.approvals
    lapsing = [{"department": "Art", "ids": [key for key, name, _ in approval.rows if name == ID]}]
    assert fields_of(plan_erasure(store, ID).warnings, "warning.approval_lapsed") == lapsing
    told = partial(fields_of, erasure.erase(store, ROOT, ID).notes)
    assert told("warning.approval_lapsed") == lapsing
    key = told("stand_in")[0]["id"]
    assert f"{key}: stands in for an erased person" in invoke("correct", "list")
    for words in (("lift", "--researcher", key), ("researcher", key, "--add", "name=Back")):
        code, said = attempt("correct", *words)
        assert (code, "cannot join the staff" in said) == (2, True)


def test_the_copy_tells_what_each_row_is(store):
    bring(scopus=EXPORT)
    invoke("share", "--researcher", ID, "--researcher", "B2")
    invoke("scenario", "add", "Up", save("up.csv", f"id,department,role\n{ID},Art,Full\n"))
    tables = dossier_of(store, ID).tables
    assert (tables["log"][0]["what"], tables["log"][0]["about_them"]) == (
        f"share with {ID}, …",
        True,
    )
    assert [it.get("supposed") for it in tables["records"] if it.get("role")] == [True]
    assert [it["publication_id"] for it in tables["bylines"]] == ["E1", "E2"]


def test_the_copy_has_no_grade_of_a_colleagues_product(embedded_location):
    papers = "researcher_id,publication_id,score\nA,both,1\nB,both,1\nA,a1,0.4\nA,a2,0.4\n"
    with open_store(embedded_location) as store:
        load(
            store,
            papers=papers + "B,his1,0.1\nB,his2,0.1\n",
            researchers="id,name\nA,Ada Neri\nB,Bo",
        )
        standing_selection(store, RULES)
        grade(store, RULES, ROOT, "his1", 0.731)
        assert "A" in {row.researcher_id for row in grade(store, RULES, ROOT, "his2", 0.732).added}
        grade(store, RULES, Editor("Root", "Ada Neri asked"), "his1", 0.733)
        copy = copy_of(store, "A")
    assert ("Ada Neri asked" in copy, "0.73" in copy, "his" in copy) == (True, False, False)
