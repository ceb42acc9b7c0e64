import csv
import io
import logging
import re
from pathlib import Path

from tests.coshare.desk.support import LENSES, compute, made, notice, shown, stranger
from tests.support.commands import invoke, spawn

PAGES = "/desk/ /desk/select /reports/ /reports/shapley.csv /public-reports/ /v1/researchers"


def test_each_link_shows_its_own_page_and_nothing_of_anybody_else(http, user):
    values = {key: http.get(f"/v1/researchers/{key}").json()["shapley"] for key in ("ada", "bo")}
    assert {key: round(value, 9) for key, value in values.items()} == {"ada": 1.85, "bo": 1.25}
    links = made(user.send("share/directors")) | made(
        user.send("share/researchers", person="verdi")
    )
    trusted = made(user.send("share/directors", department="Physics", with_values=True))
    assert set(links) == {"Physics", "Law & Order/2", "Bo Verdi"}
    with stranger(http) as holder:
        pages = {name: holder.get(address) for name, address in links.items()}
        with_values = shown(holder.get(trusted["Physics"]))
    for page in pages.values():
        assert not re.findall(r'<a [^>]*href="(?!#)', page.text)
        assert page.headers["referrer-policy"] == "no-referrer"
        assert "set-cookie" not in page.headers

    def found(name, *texts):
        return [text for text in texts if text in pages[name].text]

    assert found("Physics", "Comets", "Bo Verdi") == ["Comets", "Bo Verdi"]
    assert found("Physics", "1.85", "1.25", "Torts", "0.37", "Law &", "Cy ") == []
    assert all(value in with_values for value in ("1.85", "1.25"))
    assert found("Law & Order/2", "Torts", "Physics", "Comets", "Ada Nic") == ["Torts"]
    assert found("Bo Verdi", "1.25", "Lenses", "Mirrors") == ["1.25", "Lenses", "Mirrors"]
    assert found("Bo Verdi", "1.85", "Comets", "Quasars", "Dust", "Torts") == []


def test_a_link_opens_no_other_page_and_none_once_revoked(http, user, caplog):
    caplog.set_level(logging.DEBUG, "coshare")
    links = made(user.send("share/researchers", department="Physics"))
    address = links["Bo Verdi"]
    secret = address.rpartition("/")[2]
    with stranger(http) as holder:
        own = holder.get(address)
        assert holder.get(address, params={"id": "ada", "subject": "ada"}).text == own.text
        for path in PAGES.split():
            assert (
                holder.get(path, headers={"Authorization": f"Bearer {secret}"}).status_code == 401
            )
        for wrong in (address[:-1], f"{address}/ada", f"{address}/%2e%2e/%2e%2e/reports/"):
            assert holder.get(wrong).status_code == 404
        assert holder.post(address).status_code == 401

        [link] = [one for one in http.service.store.snapshot().office.links if one.subject == "bo"]
        assert holder.get(f"/shared/{link.digest}").status_code == 404
        assert "1 link is revoked" in notice(user.send("share/revoke", link=link.id))
        gone = holder.get(address)
        assert (gone.status_code, "Verdi" in gone.text) == (404, False)
        assert holder.get(links["Ada Nicolò"]).is_success

    store = Path(http.service.config.store)
    files = b"".join(path.read_bytes() for path in store.parent.rglob("*") if path.is_file())
    assert secret.encode() not in files
    own_log = "".join(line.getMessage() for line in caplog.records if "coshare" in line.name)
    pages = user.open("share").text + user.open("log").text
    assert secret not in own_log + pages + http.get("/metrics").text
    assert "Revoked the link of “Bo Verdi”." in shown(user.open("log"))


def test_links_keep_to_the_run_that_the_office_chose(http, user):
    address = made(user.send("share/researchers", person="bo"))["Bo Verdi"]
    chosen = http.service.current.view.results.run.id
    user.send("share/run", run=chosen)
    user.send("grade", publication=LENSES, grade=1)
    compute(user)
    with stranger(http) as holder:
        assert "1.25" in shown(holder.get(address))
        user.send("share/run", run="")
        assert "1.25" not in shown(holder.get(address))


def test_a_choice_of_run_never_overwrites_one_that_its_page_did_not_show(http, user):
    chosen = http.service.current.view.results.run.id
    user.open("share")
    assert http.put("/v1/shown-run", json={"run_id": chosen}).is_success
    page = user.send("share/run", run="")
    assert "the API has changed the same thing" in notice(page)
    user.open(lang="it")
    assert "non è più conservato" in notice(user.send("share/run", run="lost"))
    assert http.get("/v1/shown-run").json()["run_id"] == chosen


def test_the_command_makes_lists_and_revokes_the_same_links(http, user):
    store = "--store", http.service.config.store
    output = invoke("share", "--department", "all", "--url", http.base_url, "--by", "Cli", *store)
    links = {row["name"]: row for row in csv.DictReader(io.StringIO(output))}
    physics = links["Physics"]
    assert physics["id"] in shown(user.open("share"))
    with stranger(http, headers={"Accept-Language": "it-IT"}) as holder:
        assert "Dipartimento" in shown(holder.get(physics["link"]))
        assert invoke("share", "--revoke", physics["id"], *store) == "Revoked 1 link: 'Physics'.\n"
        assert "Questo link non funziona" in holder.get(physics["link"]).text
    listed = {row["id"]: row for row in csv.DictReader(io.StringIO(invoke("share", *store)))}
    assert [key for key, row in listed.items() if row["revoked"]] == [physics["id"]]
    refused = spawn("share", "--researcher", "nobody", *store)
    assert (refused.returncode, "no researcher 'nobody'" in refused.stderr) == (2, True)
