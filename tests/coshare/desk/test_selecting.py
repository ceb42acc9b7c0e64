import csv
import io
import zipfile
from dataclasses import replace

from coshare.assessment.profile import stored_profile
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision
from tests.coshare.desk.support import (
    COLLEGE,
    COMETS,
    DUST,
    LENSES,
    MIRRORS,
    QUASARS,
    notice,
    shown,
    signed_in,
    upload,
)
from tests.coshare.reports.samples import edited
from tests.support.commands import invoke
from tests.support.writing import update


def filed(user, researcher):
    rows = csv.DictReader(io.StringIO(user.open("files/selection.csv").content.decode("utf-8-sig")))
    return {row["publication_id"] for row in rows if row["researcher_id"] == researcher}


def pin(user, publication, **fields):
    return user.send("decide", publication=publication, researcher="ada", decision="pin", **fields)


def test_a_pin_shows_its_cost_and_can_be_undone(http, user):
    user.open("person", id="ada")
    page = pin(user, DUST, note="Asked for")
    assert notice(page) == (
        "Pinned “Dust” to Ada Nicolò. It costs 0.6 points: the total falls from 3.7 to 3.1. "
        "Now in: “Dust” (Ada Nicolò). Now out: “Quasars” (Ada Nicolò)."
    )
    assert page.url.params["id"] == "ada"
    assert "of the institution 3.1 Without your decisions: 3.7 Cost of your decisions 0.6" in shown(
        page
    )
    assert "Run 1 is out of date" in shown(page)
    assert "Pinned “Dust” to Ada Nicolò. It cost 0.6 points. Note: Asked for Office" in shown(
        user.open("log")
    )
    assert "rises from 3.1 to 3.7" in notice(user.send("undo", number=1))
    assert filed(user, "ada") == {COMETS, QUASARS}
    assert not http.service.store.snapshot().office.decisions


def test_each_kind_of_decision_changes_the_selection(user):
    page = user.send("swap", researcher="ada", remove=QUASARS, add=DUST)
    assert "Swapped in “Dust” for Ada Nicolò, in place of “Quasars”." in notice(page)
    assert filed(user, "ada") == {COMETS, DUST}
    user.send("decide", publication=LENSES, decision="ineligible")
    assert filed(user, "bo") == {MIRRORS}
    user.send("lift", publication=LENSES, decision="ineligible")
    assert "rises from 3.1 to 3.4" in notice(user.send("grade", publication=LENSES, grade="0,7"))
    assert "as Eccellente" in notice(user.send("grade", publication=LENSES, grade="Eccellente"))
    assert "to 3.1" in notice(user.send("grade", publication=LENSES))
    for grade in ("boh", "nan", "-1"):
        assert 'class="notice refused"' in user.send("grade", publication=LENSES, grade=grade).text


def test_decisions_that_cannot_all_hold_are_refused_by_name(http, user):
    pin(user, COMETS)
    pin(user, QUASARS)
    user.open(lang="it")
    refusal = notice(pin(user, DUST))
    assert "La persona ha più vincoli che posti." in refusal
    assert all(f"«{title}»" in refusal for title in ("Comets", "Quasars", "Dust"))
    assert len(http.service.store.snapshot().office.decisions) == 2


def test_a_change_that_a_colleague_has_overtaken_is_refused_and_others_are_not(http, user):
    with signed_in(http, "Colleague") as colleague:
        pin(colleague, DUST)
        colleague.send("start", rules="vqr-2011-2014", institution="Theirs")
    stale = {"seen": 0}
    refusal = notice(user.send("decide", publication=DUST, decision="exclude", **stale))
    assert "Colleague has changed" in refusal
    assert "Pinned “Dust”" in refusal
    page = user.send("start", rules="vqr-2011-2014", institution="Mine", **stale)
    assert "Colleague has changed" in notice(page)
    user.send("decide", publication=LENSES, decision="exclude", **stale)
    office = http.service.store.snapshot().office
    assert office.decisions == {Decision(DUST, "pin", "ada"), Decision(LENSES, "exclude")}
    assert office.setting("institution") == "Theirs"


def test_a_page_shows_what_the_command_line_has_just_stored(http, user, tmp_path):
    assert "Total score 3.7" in shown(user.open("select"))
    (tmp_path / "publications.csv").write_text(f"id,score\n{LENSES},1\n")
    invoke("import", tmp_path / "publications.csv", "--store", http.service.config.store)
    assert "Total score 4.3" in shown(user.open("select"))


def test_a_decision_does_not_hide_a_delivery_that_landed_meanwhile(http, user, monkeypatch):
    store, transact = http.service.store, http.service.store.transact

    def transact_after_a_delivery(work):
        monkeypatch.undo()
        update(
            store, lambda old: replace(old, researchers={**old.researchers, "el": Researcher("el")})
        )
        return transact(work)

    user.open("select")
    monkeypatch.setattr(store, "transact", transact_after_a_delivery)
    assert "Slots filled 6 of 10" in shown(pin(user, DUST))


def test_a_filed_list_that_breaks_a_rule_says_which(user):
    rows = "".join(f"{key},ada\n" for key in (COMETS, QUASARS, DUST))
    upload(user, filed=f"publication_id,researcher_id\n{rows}")
    page = shown(user.send("upload/confirm"))
    assert "Rules or decisions broken 2" in page  # Di Idle is short, too
    assert "Ada Nicolò fills 3 slots, and may fill 2: " in page


def test_search_ignores_accents_and_order_and_long_lists_have_pages(user):
    page = shown(user.open("search", q="NICOLO ada"))
    assert "Ada Nicolò" in page
    assert "Bo Verdi" not in page
    assert "Filed under Bo Verdi" in shown(user.open("search", q="mirr"))
    upload(user, staff="id,department\n" + "".join(f"n{n:03},Big\n" for n in range(120)))
    user.send("upload/confirm")
    page = shown(user.open("department", name="Big", page=3))
    assert "101–120 of 120" in page
    assert ("n099" in page, "n100" in page) == (False, True)
    assert user.open("person", id="nobody").status_code == 404


def test_every_download_opens_and_holds_no_formula(user):
    user.send("decide", publication="P7", decision="pin", note="=2+2")
    for name in ("selection.xlsx", "results.xlsx", "directors.zip", "tables.zip"):
        assert zipfile.ZipFile(io.BytesIO(user.open(f"files/{name}").content)).testzip() is None
    tables = zipfile.ZipFile(io.BytesIO(user.open("files/tables.zip").content)).namelist()
    assert {"shapley.csv", "department_scores.csv", "run.json"} <= set(tables)
    assert "'=1+1" in user.open("files/selection.csv").text
    assert "'=2+2" in user.open("log.csv").text


def test_rules_come_only_from_the_list_and_the_demo_overwrites_nothing(http, user, tmp_path):
    before = http.service.store.snapshot()
    (tmp_path / "own.toml").write_text("products = 1\n")
    assert user.send("start", rules=str(tmp_path / "own.toml")).status_code == 422
    assert "would overwrite" in notice(user.send("demo"))
    assert http.service.store.snapshot() == before
    user.send("start", rules="vqr-2004-2010", institution="Mine")
    assert stored_profile(http.service.store).rules.name == "vqr-2004-2010"
    assert "Set the institution to Mine, under VQR 2004–2010." in shown(user.open("log"))


def test_a_missing_score_is_not_shown_as_zero_nor_an_estimate_as_exact(serving):
    data = edited(
        edited(COLLEGE, DUST, score=0.0, score_missing=True), QUASARS, score_estimated=True
    )
    with serving(data=data) as http, signed_in(http) as user:
        person = shown(user.open("person", id="ada"))
        assert all(text in person for text in ("P3 no score", "no score · Dust", "≈ 0.7 · Quasars"))
        product = user.open("product", id=DUST)
        assert "It has no score" in shown(product)
        assert " selected" not in product.text
        assert "È senza punteggio" in shown(user.open("product", id=DUST, lang="it"))
        user.send("grade", publication=DUST, grade=0.4)
        assert "senza punteggio" not in shown(user.open("person", id="ada"))
