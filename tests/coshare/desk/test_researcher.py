"""A researcher's own page and routes, and the office's pages for their reports."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from playwright.sync_api import expect

from coshare.assessment.preferences import places_of
from coshare.assessment.rules import load_rules
from coshare.campaign.approvals import approve
from coshare.campaign.core import selection as committing
from coshare.campaign.core.log import Editor
from tests.coshare.desk.browsing import press, sign_in
from tests.coshare.desk.support import (
    BEHIND_A_PROXY,
    HOSTILE,
    USER_HEADER,
    compute,
    notice,
    part,
    person,
    shown,
    signed_in,
    take,
)
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.desk.test_privacy import leaks
from tests.coshare.reports.reading import english_in

# Two products each. Ada files Comets, and one of Quasars and Pulsars. Di has written nothing.
FILES = {
    "researchers": "id,name,department,login\nada,Ada Nicolò,Physics,ada\nbo,Bo Verdi,Physics,bo\n"
    "cy,Cy Neri,Law,cy\ndi,Di Idle,Law,di\n",
    "papers": """researcher_id,publication_id,score,title,year
ada,P1,Eccellente,Comets,2012
ada,P2,Elevato,Quasars,2012
ada,P3,Elevato,Pulsars,2013
ada,P4,Accettabile,Dust,2013
bo,P5,Eccellente,Lenses of glass,2012
bo,P6,Eccellente,Prisms,2012
cy,P7,Discreto,Torts,2012
""",
}


@pytest.fixture
def clerk(serving):
    with serving(data=None, service=BEHIND_A_PROXY) as http, signed_in(http) as user:
        user.send("start", rules="vqr-2011-2014")
        take(user, **FILES)
        user.store, user.api = http.service.store, http
        yield user


@pytest.fixture
def ada(clerk):
    with person(clerk.api, "ada") as user:
        yield user


def ranked(clerk, name="ada"):
    return list(places_of(clerk.store.snapshot(), name))


def places(**given):
    return {f"place:{key}": place for key, place in given.items()}


def last_claim(clerk):
    return max(clerk.store.snapshot().office.claims, key=lambda it: it.number)


def test_a_ranking_says_what_it_moved_among_ones_own_products(clerk, ada):
    assert ada.first_page.url.path == "/desk/me"
    ada.send("me/rank", **places(P2="1"))
    said = notice(page := ada.send("me/rank", **places(P4="1", P3=" 7", P2="")))
    assert re.findall("“(.*?)”", said) == ["Pulsars", "Quasars"]
    assert ("Undo" in page.text, re.findall(r"\d", said)) == (False, [])
    assert ranked(clerk) == ["P4", "P3"]
    assert re.findall(r'data-label="Rank">(\d)', clerk.open("person", id="ada").text) == ["2", "1"]
    ada.send("me/rank", lift="true")
    assert clerk.store.snapshot().office.rankings == frozenset()
    assert "content" in part(ada.send("me/rank"), "answer")
    assert [it.ids for it in clerk.store.snapshot().office.rankings] == [[]]


def test_a_product_takes_the_place_whose_number_it_is_given(clerk, ada):
    ada.send("me/rank", **places(P1=1, P2=2, P3=3))
    ada.send("me/rank", **places(P1=1, P2=2, P3=1))
    assert ranked(clerk) == ["P3", "P1", "P2"]
    ada.send("me/rank", **places(P3=3, P1=2, P2=3, P4=2))
    assert ranked(clerk) == ["P4", "P1", "P2", "P3"]


@pytest.mark.parametrize("typed", ["0", "first", "1.5", "9" * 5000])
def test_a_refused_ranking_keeps_what_was_typed(clerk, ada, typed):
    page = ada.send("me/rank", form_name="ranking", **places(P1="3", P2=typed))
    assert "not a rank" in notice(page)
    assert 'name="place:P1" value="3"' in page.text
    assert ranked(clerk) == []


def test_an_approved_department_shows_its_rankings_and_takes_only_reports(clerk, ada):
    ada.send("me/rank", **places(P3=1))
    approve(clerk.store, load_rules("vqr-2011-2014"), Editor("Office"), "Physics")
    assert "Save the ranking" not in shown(ada.open("me"))
    assert "approved" in notice(ada.send("me/rank", **places(P2=1)))
    assert "Dust" in part(ada.send("me/claim", publication="P4"), "claims")
    assert ada.http.get("/v1/ranking").json()["closed"]


def test_the_page_shows_nothing_of_others_or_of_the_offices_working(clerk, ada):
    note = {"note": "Zq-secret, between us"}
    for reader in range(7):
        clerk.send(
            "product/review", publication="P1", mark="Elevato+", reviewer=f"Zq-secret{reader}"
        )
    chances = {"chance:Eccellente": "73", "chance:Elevato": "27"}
    clerk.send("product/chances", publication="P2", **chances, **note)
    clerk.send("grade", publication="P3", grade="Elevato+", **note)
    clerk.send("decide", publication="P4", decision="ineligible", **note)
    ada.send("me/claim", title="Torts")
    clerk.send("claim/decline", number=last_claim(clerk).number, answer="Not yours", **note)
    compute(clerk)
    for lang, first in ("it", "P1"), ("en", "P2"):
        pages = [ada.open("me", lang=lang), ada.send("me/rank", **places(**{first: 1}))]
        pages += [ada.open("me/value"), ada.http.get("/v1/ranking"), ada.http.get("/v1/claims")]
        for page in pages:
            text = re.sub(r'name="form_token" value="[^"]*"', "", page.text)  # which is random
            assert (page.status_code, leaks(text)) == (200, [])
            assert not re.search(r"Elevato\+|Verdi|Neri|Lenses|P7", text)
    page = pages[0].text
    assert page.count("<small>a guess</small>") == 3
    assert page.count("Not eligible") == 1
    assert "Not yours" in part(pages[0], "claims")


def test_nobody_reaches_anothers_by_their_id(clerk, ada):
    with person(clerk.api, "bo") as bo:
        bo.send("me/claim", publication="P5")
    number, before = last_claim(clerk).number, clerk.store.snapshot()
    api, answers = ada.http, []
    for key in ("bo", "nobody"):
        answers += [ada.open(page, id=key) for page in ("me", "me/value")]
        for action in ("rank", "claim", "withdraw"):
            fields = {"title": "Moons", "number": number}
            answers += [ada.send(f"me/{action}", id=key, **fields)]
            answers += [ada.send(f"me/{action}?id={key}", **fields)]
        whose = {"researcher_id": key}
        answers += [
            *(api.get(path, params=whose) for path in ("/v1/ranking", "/v1/claims")),
            api.put("/v1/ranking", params=whose, json={"publications": []}),
            api.post("/v1/claims", params=whose, json={"kind": "missing", "title": "Moons"}),
        ]
    for it in (number, 999):
        answers += [ada.send("me/withdraw", number=it), ada.open("claim", number=it)]
        answers += [ada.send(f"claim/{verb}", number=it) for verb in ("accept", "decline")]
        answers += [api.delete(f"/v1/claims?number={it}")]
        answers += [api.get(f"/v1/claims/candidates?number={it}")]
        answers += [api.post(f"/v1/claims/{verb}?number={it}") for verb in ("accept", "decline")]
    answers += [ada.open("claims"), ada.open("claims.csv")]
    assert {it.status_code for it in answers} == {403}
    assert api.get("/v1/claims").json()["count"] == 0
    assert clerk.store.snapshot() == before


def test_the_office_acts_on_somebodys_behalf_under_its_own_name(clerk):
    assert "Ada Nicolò" in shown(clerk.open("me", id="ada"))
    page = clerk.send("me/rank", id="ada", **places(P3=1))
    assert (page.url.params["id"], "Undo" in page.text, ranked(clerk)) == ("ada", True, ["P3"])
    clerk.send("me/claim", id="ada", title="Moons")
    clerk.send("me/withdraw", id="ada", number=last_claim(clerk).number)
    assert last_claim(clerk).status == "withdrawn"
    assert {it.by for it in clerk.store.snapshot().office.log} == {"Office"}
    assert [clerk.open("me", id=it).status_code for it in ("", "nobody")] == [404, 404]


def test_the_office_answers_each_kind_of_report(clerk, ada):
    numbers = []
    for fields in (
        {"publication": "P4", "remark": "=A namesake"},
        {"title": "The lenses of glass"},
        {"title": "Moons", "year": "2013", "doi": "10.1000/moons"},
        {"title": "Rings"},
    ):
        ada.send("me/claim", **fields)
        numbers.append(last_claim(clerk).number)
    wrong, stored, new, declined = numbers
    assert "4 reports" in shown(clerk.open("claims"))
    assert "Bo Verdi" in part(clerk.open("claim", number=stored), "stored")
    assert "not both" in notice(
        clerk.send("claim/accept", number=stored, publication="P5", other="P6")
    )
    assert "Undo" in clerk.send("claim/accept", number=stored, publication="P5").text
    clerk.send(f"claim/accept?number={wrong}")
    assert "give the publication a grade" in notice(clerk.send("claim/accept", number=new, add="1"))
    clerk.send("claim/accept", number=new, add="1", title="Moons, II", grade="Elevato")
    clerk.send("claim/decline", number=declined, answer="It appeared in 2009")
    assert "declined already" in notice(clerk.send("claim/accept", number=declined, other="P7"))

    products = {it["title"]: it["doi"] for it in ada.http.get("/v1/ranking").json()["products"]}
    assert products.keys() == {"Comets", "Quasars", "Pulsars", "Lenses of glass", "Moons, II"}
    assert products["Moons, II"] == "10.1000/moons"
    assert "It appeared in 2009" in part(ada.open("me"), "claims")
    rows = list(csv.DictReader(io.StringIO(clerk.open("claims.csv").content.decode("utf-8-sig"))))
    assert [it["status"] for it in rows] == ["declined", *["accepted"] * 3]
    assert not rows[-1]["note"].startswith("=")
    assert "_" not in shown(clerk.open("log")), "an entry has no sentence"


def test_programs_rank_report_and_answer(clerk, ada):
    api, office = ada.http, clerk.api
    api.put("/v1/ranking", json={"publications": ["P2"]})
    moved = api.put("/v1/ranking", json={"publications": ["P3"]}).json()
    assert moved == {"added": ["P3"], "removed": ["P2"]}
    own = api.get("/v1/ranking").json()
    assert own == office.get("/v1/ranking?researcher_id=ada").json()
    assert (own["answered"], own["publications"], len(own["products"])) == (True, ["P3"], 4)
    assert office.get("/v1/ranking").json()["code"] == "rankings.whose"
    api.put("/v1/ranking", json={"publications": None})
    assert not api.get("/v1/ranking").json()["answered"]

    def report(**body):
        return api.post("/v1/claims", json=body).json()

    assert report(kind="missing", title="A", publication_id="P7")["code"] == "claims.fields_unused"
    wrong = report(kind="not_theirs", publication_id="P4")
    torts, moons, rings = (report(kind="missing", title=it) for it in ("Torts", "Moons", "Rings"))

    def about(claim):
        return {"params": {"number": claim["number"]}}

    [found] = office.get("/v1/claims/candidates", **about(torts)).json()
    chosen = {"publication_id": found["publication_id"]}
    assert office.post("/v1/claims/accept", json=chosen, **about(torts)).json()["log_entry"]
    office.post("/v1/claims/accept", **about(wrong)).raise_for_status()
    office.post("/v1/claims/decline", json={"answer": "No"}, **about(moons)).raise_for_status()
    assert office.get("/v1/claims?status=open").json()["items"] == [rings]
    api.delete("/v1/claims", **about(rings))
    statuses = [it["status"] for it in api.get("/v1/claims").json()["items"]]
    assert statuses == ["withdrawn", "declined", "accepted", "accepted"]


def test_a_researcher_answers_by_keyboard_without_a_script(browser, clerk):
    options = {"java_script_enabled": False, "extra_http_headers": {USER_HEADER: "ada"}}
    with browser.new_context(locale="en-GB", **options) as context:
        page = context.new_page()
        page.goto(str(clerk.api.base_url.join("/desk")))
        page.get_by_role("textbox", name="Rank: Dust").focus()
        page.keyboard.type("1\n")
        expect(page.locator("#notice")).to_contain_text("saved")
        page.get_by_label("Title").focus()
        page.keyboard.type("Moons")
        page.keyboard.press("Tab")
        page.keyboard.type("2013\n")
        expect(page.locator("#claims")).to_contain_text("Moons")
        page.get_by_role("button", name="Withdraw").press("Enter")
        expect(page.locator("#claims")).to_contain_text("Withdrawn")
    assert (ranked(clerk), last_claim(clerk).year) == (["P4"], 2013)


def test_a_list_of_six_hundred_is_ranked_on_one_page(page, clerk):
    many = "".join(f"cy,M{n},Discreto,Treatise {n:03},2012\n" for n in range(600))
    take(clerk, papers=FILES["papers"] + many)
    page.set_extra_http_headers({USER_HEADER: "cy"})
    page.goto(str(clerk.api.base_url.join("/desk")))
    assert page.locator(".place:visible").count() == 25
    page.get_by_text("576 more products").click()
    page.get_by_label("Rank: Treatise 599").fill("1")
    press(page, "Save the ranking")
    expect(page.locator(".works > li").first).to_contain_text("Treatise 599")
    expect(page.locator(".works > li").first).to_contain_text("Proposed under your name")


@pytest.mark.parametrize("lang", ["en", "it"])
def test_the_pages_are_accessible_fit_a_phone_and_keep_text_as_text(page, clerk, ada, lang):
    def faults(address):
        page.goto(f"{clerk.api.base_url.join('/desk/')}{address}lang={lang}")
        text = page.locator("main").inner_text().replace("of glass", "")
        assert lang == "en" or english_in(text) == []
        return faults_of(page)

    sign_in(page, clerk.api)
    found = faults("claims?")
    ada.send("me/rank", **places(P3=1))
    for fields in ({"publication": "P4"}, {"title": "Prisms"}, {"title": HOSTILE + "x" * 200}):
        ada.send("me/claim", remark=HOSTILE, **fields)
        found += faults(f"claim?number={last_claim(clerk).number}&")
    clerk.send("claim/decline", number=last_claim(clerk).number, answer=HOSTILE)
    for address in ("claims?", "me?id=ada&", "person?id=ada&"):
        found += faults(address)
    for login in ("ada", "di"):
        page.set_extra_http_headers({USER_HEADER: login})
        found += faults("me?")
    assert found == []


def test_rankings_that_arrive_together_are_each_solved_once(clerk, monkeypatch):
    solves, select = [], committing.select
    clerk.open("select")
    monkeypatch.setattr(committing, "select", lambda *given: solves.append(1) or select(*given))

    def answer(login):
        with person(clerk.http, login) as researcher:
            together.wait(180)
            return researcher.http.put("/v1/ranking", json={"publications": []}).status_code

    logins = "ada", "bo", "cy", "di"
    together = Barrier(len(logins))
    with ThreadPoolExecutor(len(logins)) as pool:
        assert set(pool.map(answer, logins)) == {200}
    assert len(solves) == len(logins)
