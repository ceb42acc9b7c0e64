"""Roles, from the staff list and from the office."""

import csv
import io

import pytest

from coshare.campaign.core.access import Directory, Roles
from coshare.campaign.core.identities import Identity, bind, identities
from coshare.campaign.core.log import Editor
from coshare.campaign.demo import load_demo, remove_demo
from coshare.campaign.undo import undo
from coshare.campaign.users import add_user, remove_user, users_of
from coshare.errors import InputError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import ANNA, RULES, load
from tests.support.commands import attempt, invoke

STAFF = """id,name,department,login,former
A,Ada,Art,A.Alfani@Example.org,
B,Bo,Law,007,
K,Kim,Law,kim,
L,Lee,Law,lee,yes
"""
ADA = "a.alfani@example.org"


@pytest.fixture
def office(embedded_location):
    with open_store(embedded_location) as store:
        load(store, researchers=STAFF)
        yield store


def roles(store, login):
    return Directory(store.snapshot()).roles_of(login)


def test_a_login_in_the_staff_list_makes_a_researcher_of_the_present_staff(store):
    load(store, researchers=STAFF)
    assert roles(store, ADA.upper()) == Roles(researcher_id="A")
    assert roles(store, "007") == Roles(researcher_id="B")
    assert not any(roles(store, it) for it in ("7", "lee", "", "\N{KELVIN SIGN}im"))


def test_roles_add_up_and_outlive_a_replacing_import(store):
    load(store, researchers=STAFF)
    before = fingerprint(store.snapshot())
    for role in ("reader",), ("director", "law"), ("director", "Art"):
        add_user(store, ANNA, ADA, *role)
    load(store, researchers=STAFF.replace("kim", "k2"))
    assert fingerprint(store.snapshot()) == before
    load(
        store, researchers=STAFF, papers="researcher_id,publication_id,score\nA,P,1\n", replace=True
    )
    assert roles(store, ADA) == Roles(False, True, ("Art", "Law"), "A")
    remove_user(store, ANNA, ADA, department="LAW")
    assert roles(store, ADA).departments == ("Art",)


def test_a_shared_login_opens_nobodys_page_until_the_office_says_whose(office):
    effect = load(office, researchers=STAFF.replace("007", "KIM"))
    assert [it.fields["ids"] for it in effect.notes if it.code == "shared_logins"] == [["B", "K"]]
    assert not roles(office, "kim")
    assert [it.researcher_id for it in users_of(office.snapshot()) if it.fault] == ["B", "K"]
    add_user(office, ANNA, "kim", "researcher", researcher_id="K")
    assert roles(office, "kim") == Roles(researcher_id="K")


def test_an_import_says_whose_login_it_changes_or_takes_away(office):
    later = STAFF.replace("007", "").replace("kim", "k2").replace("A.Alfani", "a.alfani")
    notes = load(office, researchers=later).notes
    told = {it.code: it.fields["ids"] for it in notes if it.code.startswith("logins_")}
    assert told == {"logins_lost": ["B"], "logins_changed": ["K"]}


def test_an_import_warns_when_a_login_takes_its_role_to_somebody_else(office):
    add_user(office, ANNA, "kim", "director", "Law")
    notes = load(office, researchers=STAFF.replace("kim", "k2").replace("007", "kim")).notes
    assert [it.fields["logins"] for it in notes if it.code == "roles_handed_on"] == [["kim"]]


def test_a_department_that_has_gone_is_a_directors_last(office):
    add_user(office, ANNA, "head", "director", "Art")
    load(office, researchers=STAFF.replace("Art", "Fine Art"))
    add_user(office, ANNA, "head", "director", "Fine Art")
    assert roles(office, "head").departments == ("Fine Art", "Art")


def test_a_researcher_who_is_removed_stays_so_over_the_next_staff_list(office):
    add_user(office, ANNA, ADA, "office")
    removal = remove_user(office, ANNA, ADA)
    load(office, researchers=STAFF + "M,Max,Art,max,\n")
    assert not roles(office, ADA)
    undo(office, ANNA, removal.number)
    assert roles(office, ADA) == Roles(office=True, researcher_id="A")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ((" ", "office"), "users.bad_login"),
        (("a\nb", "office"), "users.bad_login"),
        (("x", "dean"), "users.no_role"),
        (("x", "director"), "users.department_needed"),
        (("x", "director", "Music"), "assessment.no_department"),
        (("x", "office", "Art"), "users.department_unused"),
        (("x", "researcher"), "users.researcher_needed"),
        (("x", "researcher", None, "Z"), "campaign.no_researcher"),
        (("kim", "researcher", None, "K"), "users.has_role"),
    ],
)
def test_a_role_that_makes_no_sense_is_refused(office, arguments, code):
    with pytest.raises(InputError) as raised:
        add_user(office, ANNA, *arguments)
    assert raised.value.code == code


def test_the_last_of_the_office_cannot_lock_it_out(office):
    first, clerk = add_user(office, ANNA, "clerk", "office"), Editor("Clerk", login="clerk")
    for action in (
        lambda: remove_user(office, clerk, "clerk"),
        lambda: undo(office, clerk, first.number),
    ):
        with pytest.raises(InputError) as raised:
            action()
        assert raised.value.code == "users.last_of_office"
    add_user(office, clerk, "other", "office")
    remove_user(office, clerk, "clerk")
    assert not roles(office, "clerk")


def test_the_office_keeps_its_logins_when_the_demo_goes(embedded_location):
    with open_store(embedded_location) as store:
        add_user(store, ANNA, "first", "office")
        load_demo(store, ANNA, RULES)
        add_user(store, ANNA, "second", "office")
        add_user(store, ANNA, "head", "director", min(store.departments()))
        remove_user(store, ANNA, "first")
        remove_demo(store, ANNA)
        assert [(it.login, it.role) for it in users_of(store.snapshot())] == [("second", "office")]


def test_the_commands_begin_with_no_store(tmp_path):
    invoke("user", "add", "Clerk", "--role", "office")
    (tmp_path / "researchers.csv").write_text(STAFF)
    (tmp_path / "papers.csv").write_text("researcher_id,publication_id,score\nA,P,1\nK,Q,1\n")
    invoke("import", "researchers.csv", "papers.csv")
    invoke("user", "add", "head", "--role", "director", "--department", "art")
    invoke("user", "remove", "007")
    assert attempt("user", "remove", "007")[0] == 2
    listed = csv.DictReader(io.StringIO(invoke("user", "list")))
    assert [(it["login"], it["role"], it["department"] or it["name"]) for it in listed] == [
        ("clerk", "office", ""),
        ("head", "director", "Art"),
        (ADA, "researcher", "Ada"),
        ("kim", "researcher", "Kim"),
    ]
    invoke("approval", "give", "art", "--by", "Dean")
    shown = invoke("approval", "list", "--out", "waiting.csv")
    assert ["Art", "Approved", "Dean", "head", "0/1", "0"] in map(str.split, shown.splitlines())
    assert (tmp_path / "waiting.csv").read_text().splitlines()[1:] == ["K,Kim,Law,kim"]
    invoke("approval", "reopen", "Art")
    assert attempt("approval", "reopen", "Art")[0] == 2
    assert "reopen the selection of Art" in invoke("log")


def test_a_release_frees_one_login_or_all_and_keeps_the_roles(office):
    for login in (ADA, "kim", "007"):
        bind(office, Identity(login, "https://id.example.org", f"account of {login}"))
    invoke("user", "release", "KIM", "--store", office.location)
    assert [it.login for it in identities(office)] == ["007", ADA]
    for refused in ["kim"], [], [ADA, "--all"]:
        assert attempt("user", "release", *refused, "--store", office.location)[0] == 2
    invoke("user", "release", "--all", "--store", office.location)
    assert (identities(office), roles(office, "kim")) == ([], Roles(researcher_id="K"))
