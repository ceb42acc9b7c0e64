"""Every page, list and download says which run it shows."""

import io
import re
from urllib.parse import unquote
from zipfile import ZipFile

from tests.coshare.desk.support import (
    LENSES,
    compute,
    made,
    notice,
    office,
    shown,
    signed_in,
    stranger,
    take,
)
from tests.coshare.service.support import (
    READ_TOKEN,
    UNIVERSITY,
    Gate,
    at_rest,
    bearer,
    eventually,
    status,
)

BROWSER = {"Accept": "text/html"}


def show_the_first_of_two_runs(http, user):
    user.send("share/run", run=http.service.current.view.results.run.id)
    take(user, staff="id,name\nel,El Neri\n")
    user.send("grade", publication=LENSES, grade=1)
    compute(user)


def test_a_run_that_outsiders_do_not_see_says_so_and_any_run_can_be_opened(http, user):
    show_the_first_of_two_runs(http, user)
    hidden = "Links and the public report show run 1"
    divide = user.open("divide")
    assert re.search(f"{hidden}.* Run 2 · .* First look, within 0.05 points", shown(divide))
    assert re.search(
        "Run 1 .* Final, within 0.001 points or 1% out of date outsiders see", shown(divide)
    )
    assert hidden in shown(user.http.get("/reports/"))
    tables = user.open("files/tables.zip")
    name = unquote(tables.headers["content-disposition"])
    assert "Run 2 - First look, within 0.05 points or 1% - not what outsiders see.zip" in name
    archive = ZipFile(io.BytesIO(tables.content))
    assert hidden in archive.read("about.md").decode()
    listed = re.findall(r">(\w+\.csv)</a>", divide.text)
    assert listed == [it for it in archive.namelist() if it.endswith(".csv")]

    assert "Score divided 3.7" in shown(user.open("divide", run=1))
    first = user.http.get("/reports/runs/1/researchers.html")
    assert all(text in shown(first) for text in ("Run 1 is out of date", "a newer one, run 2"))
    explanation = first.url.join(re.search(r'href="(explanations/[^"]+)"', first.text)[1])
    assert "Run 1 is out of date" in shown(user.http.get(explanation))
    assert "El Neri" not in user.open("files/table", name="shapley", run=1).text
    beside = user.http.get("/reports/runs/1/shapley.csv").headers["content-disposition"]
    assert "shapley - Run 1 - " in unquote(beside)
    assert user.http.get("/reports/runs/7/").status_code == 404
    assert http.get("/reports/runs/1/", headers=bearer(READ_TOKEN)).status_code == 403


def test_a_newcomers_link_is_said_to_open_nothing_under_an_older_run(http, user):
    show_the_first_of_two_runs(http, user)
    page = user.send("share/researchers", person="El Neri")
    assert "does not have “El Neri”" in notice(page)
    assert "El Neri Opens nothing yet" in shown(page)
    link = made(user.send("share/researchers", person="bo"))["Bo Verdi"]
    with stranger(http) as holder:
        assert "do not include you" in holder.get(made(page)["El Neri"]).text
        older = shown(holder.get(link))
    assert ("Run 1 is out of date" in older, "run 2" in older) == (True, False)


def test_a_link_still_opens_an_older_run_once_its_holder_has_a_staff_number(serving):
    papers = "researcher_id,publication_id,score\nAda Alfa,P1,1\n"
    with office(serving, staff="name\nAda Alfa\n", flat=papers) as user:
        compute(user)
        user.send("share/run", run=user.store.runs()[0].id)
        link = made(user.send("share/researchers", person="Ada Alfa"))["Ada Alfa"]
        take(user, staff="id,name\n7,Alfa Ada\n")
        assert set(user.store.snapshot().researchers) == {"7"}
        assert "Opens nothing yet" not in shown(user.open("share"))
        with stranger(user.http) as holder:
            assert "Ada Alfa" in shown(holder.get(link))


def test_the_accuracy_on_offer_is_that_of_the_last_results(user):
    def preselected():
        return re.search(r'name="accuracy" value="(\w+)" checked', user.open("divide").text)[1]

    assert preselected() == "full"
    compute(user)
    assert preselected() == "quick"


def test_a_cancelled_run_stays_cancelled_after_a_restart_until_the_data_changes(
    serving, monkeypatch
):
    def restarted():
        with serving(data=None) as http:
            eventually(lambda: status(http)["jobs"]["pull"]["last_success"])
            at_rest(http)
            return len(http.service.store.runs())

    with serving() as http, signed_in(http) as user:
        at_rest(http)
        user.send("grade", publication=LENSES, grade=1)
        gate = Gate(monkeypatch, http.service.store, "solutions")
        user.send("divide", accuracy="quick")
        gate.reached()
        user.send("divide/cancel")
        gate.open()
        at_rest(http)
    assert restarted() == 1
    with serving(data=None) as http, signed_in(http) as user:
        user.send("grade", publication=LENSES, grade=0.7)
    assert restarted() == 2


def test_a_report_leads_back_to_the_desk_and_asks_a_browser_to_sign_in_again(serving):
    with serving() as http, signed_in(http) as user:
        at_rest(http)
        assert 'href="../desk/divide"' in user.http.get("/reports/").text
        [cookie] = (f"{key}=ended" for key in user.http.cookies if "session" in key)
        with stranger(http, headers=BROWSER) as browser:
            page = browser.get("/reports/researchers.html", headers={"Cookie": cookie})
            assert (page.status_code, "Basic" in page.headers["www-authenticate"]) == (401, False)
            assert 'name="back" value="reports/researchers.html"' in page.text
            assert "Basic" in browser.get("/reports/").headers["www-authenticate"]
        assert "not available" in http.get("/reports/none.html", headers=BROWSER).text
        assert http.get("/reports/none.html").json()["code"] == "http.no_page"


def test_links_and_the_public_report_follow_their_readers_language(serving):
    with serving(report={"min_group": 1}) as http, signed_in(http) as user:
        at_rest(http)
        link = made(user.send("share/directors"))["Physics"]
        italian = BROWSER | bearer(READ_TOKEN) | {"Accept-Language": "it-IT,it;q=0.9"}
        for address in (link, "/public-reports/"):
            with stranger(http, headers=italian) as reader:
                page = reader.get(address).text
                assert ('<html lang="it"' in page, "desk/" in page) == (True, False)
                assert '<html lang="en"' in reader.get(address, params={"lang": "en"}).text


def test_the_public_report_says_that_it_ranks_only_the_groups_that_it_shows(serving):
    with serving(data=UNIVERSITY) as http:
        at_rest(http)
        index = http.get("/public-reports/")
        assert "Ranks are only among those that are shown" in shown(index)
        page = index.url.join(re.search(r'href="(departments/[^"]+)"', index.text)[1])
        assert "among those shown" in shown(http.get(page))
