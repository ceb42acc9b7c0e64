"""A round of answers in Chromium, behind nginx with TLS and a path, with an OpenID provider."""

import csv

import pytest
from playwright.sync_api import expect

from tests.coshare.desk.browsing import follow, press, take
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.service.support import TOKEN
from tests.coshare.signin.conftest import STAFFED
from tests.support.campus import campus

# Each files two. Ada's three papers tie, and Bo's third is worth less than his others.
FILES = {
    "researchers.csv": "id,name,department,login\n"
    "A,Ada Nicolò,Physics,ada\nB,Bo Verdi,Physics,bo\nC,Cy Neri,Law,cy\n",
    "papers.csv": "researcher_id,publication_id,title,score\n"
    "A,P1,Comets,0.7\nA,P2,Quasars,0.7\nA,P3,Pulsars,0.7\n"
    "B,P4,Lenses,1\nB,P5,Mirrors,0.7\nB,P6,Prisms,0.4\nC,P7,Torts,1\n",
}


def downloaded(site, page):
    """The titles in the selection that the office downloads, by researcher."""
    page.goto(site.at("desk/select"))
    with page.expect_download() as download:
        page.locator("a[href$='files/selection.csv']").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    return {key: {it["title"] for it in rows if it["researcher_id"] == key} for key in "ABC"}


def test_a_researcher_ranks_their_director_approves_and_the_office_downloads_that(serving, browser):
    with campus(serving, data=None, service={"token": TOKEN}, rules="vqr-2011-2014") as site:
        site.http.post("/v1/users", json={"login": "vera", "role": "office"}).raise_for_status()
        site.provider.set_user("bo", name="Somebody else")
        with site.tab(browser, "vera") as office:
            take(office, FILES)
            follow(office, "Access")
            form = office.locator("#director")
            form.get_by_label("Login").fill("bo")
            form.get_by_label("Department").select_option("Physics")
            press(office, "Add the director")
            [spare] = {"Comets", "Quasars", "Pulsars"} - downloaded(site, office)["A"]

            with site.tab(browser, "ada") as ada:
                assert ada.url == site.at("desk/me")
                ada.get_by_label(f"Rank: {spare}").fill("1")
                press(ada, "Save")
                expect(ada.get_by_role("status")).to_contain_text(spare)

            with site.tab(browser, "bo") as director:
                expect(director.get_by_role("row", name=spare)).to_contain_text("Ada Nicolò")
                follow(director, "Bo Verdi")
                director.get_by_role("row", name="Prisms").get_by_role("link").click()
                expect(director.locator("#change")).to_contain_text("institution 0.3 points")
                press(director, "Make this change")
                press(director, "Approve this selection")
                expect(director.locator("#approval")).to_contain_text("Bo Verdi (bo)")
                assert director.goto(site.at("desk/director?name=Law")).status == 403

            approved = downloaded(site, office)
            assert spare in approved["A"]
            assert (approved["B"], approved["C"]) == ({"Lenses", "Prisms"}, {"Torts"})
            take(office, {"more.csv": "researcher_id,publication_id,title,score\nA,P8,Novae,1\n"})
            assert downloaded(site, office) == approved

            follow(office, "Answers")
            expect(office.locator("#unranked")).to_contain_text("Cy Neri")
            press(office, "Reopen")
            assert "Novae" in downloaded(site, office)["A"]
        log = site.http.get("/v1/log").json()["items"]
    by = {it["action"]: (it["by"], it["login"]) for it in log}
    assert (by["rank"], by["approve"]) == (("Ada Nicolò (ada)", "ada"), ("Bo Verdi (bo)", "bo"))


@pytest.mark.parametrize("locale", ["en-GB", "it-IT"])
def test_the_directors_pages_and_those_of_answers_and_roles_are_accessible(
    serving, browser, locale
):
    def faults_at(page, *addresses):
        for address in addresses:
            page.goto(site.at(f"desk/{address}"))
            assert page.locator("html").get_attribute("lang") == locale[:2]
            yield from faults_of(page)

    with campus(serving, data=STAFFED, service={"token": TOKEN}) as site:
        for role in {"department": "Physics"}, {"researcher_id": "bo"}:
            kind = "director" if "department" in role else "researcher"
            site.http.post(
                "/v1/users", json={"login": "bo", "role": kind, **role}
            ).raise_for_status()
        own, change = "director?name=Physics", "director/change?name=Physics&add=P3&under=ada"
        with site.tab(browser, "bo", locale) as page:
            faults = [*faults_at(page, own, "director/person?name=Physics&id=ada", "log", change)]
            page.locator("#change button").click()
            page.locator("#changes").wait_for()
            faults += faults_of(page)
            page.locator("#approval button").click()
            page.locator("#approval button").wait_for(state="detached")
            lapse = {"publications": [{"id": "P3", "eligible": False}]}
            site.http.post("/v1/submissions", json=lapse).raise_for_status()
            faults += faults_at(page, own, change)
        with site.tab(browser, "vera", locale) as page:
            faults += faults_at(page, "answers", "users", own, "director?name=Gone")
    assert faults == []
