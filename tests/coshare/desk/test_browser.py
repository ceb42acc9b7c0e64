"""The desk in a real Chromium."""

import csv
import io

from axe_playwright_python.sync_playwright import Axe
from openpyxl import load_workbook
from playwright.sync_api import expect

from coshare.graph_store.office import Decision
from tests.coshare.desk.browsing import drop, follow, press, sign_in
from tests.coshare.desk.support import COMETS, DUST, HOSTILE, compute, signed_in, take, upload
from tests.coshare.desk.test_uploading import GRADES, SCOPUS
from tests.coshare.service.support import Gate
from tests.support.commands import invoke

STAFF = """Cognome e Nome;Struttura di afferenza
ROSSI Nicolò;Fisica
BIANCHI Ada;Fisica
VERDI Ugo;Chimica
NERI Eva;Chimica
"""
ROSSI, BIANCHI, VERDI = ("Rossi, Nicolo", 1), ("Bianchi, Ada", 2), ("Verdi, Ugo", 3)
# Fisica owes five products and has six, so Dust is left out. Neri has written nothing.
PAPERS = {
    "Comets": ("Eccezionale", ROSSI, BIANCHI),
    "Quasars": ("Eccezionale", ROSSI),
    "Mirrors": ("Eccellente", ROSSI),
    "Lenses": ("Eccellente", BIANCHI),
    "Prisms": ("Standard", BIANCHI),
    "Dust": ("Rilevanza sufficiente", BIANCHI),
    "Salts": ("Standard", VERDI, ("Outsider, Any", 4)),
}


def office_files():
    scopus = io.StringIO()
    writer = csv.writer(scopus)
    writer.writerow(SCOPUS.splitlines()[0].split(","))
    for number, (title, (_, *authors)) in enumerate(PAPERS.items()):
        short = "; ".join(f"{name.replace(',', '')[: name.index(',') + 2]}." for name, _ in authors)
        full = "; ".join(f"{name} (5700000000{key})" for name, key in authors)
        ids = "; ".join(f"5700000000{key}" for _, key in authors)
        record = (
            title,
            2022,
            3,
            f"10.1000/{title}",
            "Article",
            "Scopus",
            f"2-s2.0-8500000000{number}",
        )
        writer.writerow([short, full, ids, *record])
    grades = "DOI,Classe\n" + "".join(f"10.1000/{key},{row[0]}\n" for key, row in PAPERS.items())
    texts = {"docenti.csv": STAFF, "scopus.csv": scopus.getvalue(), "giudizi.csv": grades}
    return [
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in texts.items()
    ]


def test_a_whole_campaign_needs_no_terminal_and_the_commands_then_see_it(
    page, serving, store_location, tmp_path
):
    with serving(data=None, store=store_location) as http:
        sign_in(page, http)
        assert faults_of(page) == []
        page.get_by_label("Name of the institution").fill("Università di Prova")
        page.get_by_label("VQR 2020–2024").check()
        press(page, "Save and continue")

        page.get_by_label("Drop files here").set_input_files(office_files())
        press(page, "Check the files")
        press(page, "Confirm the import")
        press(page, "Confirm all 3")
        expect(page.locator("tbody th")).to_have_text(["NERI Eva"])

        follow(page, "Go to the selection")
        follow(page, "Fisica")
        follow(page, "BIANCHI Ada")
        press(page, "Pin : Dust")
        expect(page.locator("#notice")).to_be_focused()
        expect(page.locator("#notice")).to_contain_text(
            "0.3 points: the total falls from 4.6 to 4.3"
        )
        follow(page, "Selection")
        with page.expect_download() as download:
            follow(page, "Download the selection")
        sheet = load_workbook(io.BytesIO(download.value.path().read_bytes()))["selection"]
        header, *rows = sheet.values
        downloaded = {row[header.index("title")]: row[header.index("name")] for row in rows}
        assert (set(PAPERS) - set(downloaded), downloaded["Dust"]) == ({"Prisms"}, "BIANCHI Ada")

        follow(page, "Divide the score")
        press(page, "Start the run")
        follow(page, "Open the report")
        for text in ("Università di Prova", "4.6", "Fisica"):
            expect(page.locator("body")).to_contain_text(text)

    store, out = ("--store", store_location), tmp_path / "out"
    invoke("select", "--out", out, *store)
    with (out / "selection.csv").open(encoding="utf-8-sig") as file:
        assert {row["title"]: row["name"] for row in csv.DictReader(file)} == downloaded
    assert "vqr-2020-2024" in invoke("status", *store)
    assert any("Vera" in line and "pin" in line for line in invoke("log", *store).splitlines())


def faults_of(page):
    """What axe calls serious or critical, and a page that is wider than a phone."""
    violations = Axe().run(page).response["violations"]
    faults = [
        f"{page.url}: {item['id']} at {item['nodes'][0]['target']}"
        for item in violations
        if item["impact"] in ("serious", "critical")
    ]
    page.set_viewport_size({"width": 360, "height": 740})
    if page.evaluate("document.documentElement.scrollWidth") > 360:
        faults.append(f"{page.url}: too wide")
    page.set_viewport_size({"width": 1280, "height": 720})
    assert page.locator("img").count() == 0, "users' text became markup"
    return faults


def test_every_page_is_accessible_fits_a_phone_and_keeps_text_as_text(page, http, monkeypatch):
    with signed_in(http, HOSTILE) as colleague:
        upload(colleague, scopus=SCOPUS.replace("Prisms", "<img src=x>"), grades=GRADES)
        colleague.send("upload/confirm")
        colleague.send("decide", publication=DUST, decision="pin", note=HOSTILE)
    assert Decision(DUST, "pin", None, HOSTILE) in http.service.store.snapshot().office.decisions
    desk = f"{http.base_url.join('/desk')}/"
    page.goto(desk)
    faults = faults_of(page)
    sign_in(page, http)
    pages = (
        "?lang=it upload review review?tab=unpublished review?tab=duplicate select?lang=en "
        "search?q=c department?name=Physics person?id=cy product?id=P3 divide log nowhere "
        "review?tab=ungraded committees edit-person?id=cy edit-product edit-product?id=P3 rules "
        "upload"
    )
    for address in pages.split():
        page.goto(desk + address)
        faults += faults_of(page)
    for content in (f"id,score,{HOSTILE}\nQ,boh,\n", "id,score\nQ,1\n"):
        file = {"name": "publications.csv", "mimeType": "text/csv", "buffer": content.encode()}
        page.locator("[type=file]").set_input_files(file)
        press(page, "Check the files" if "boh" in content else "Add and check again")
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        faults += faults_of(page)
    for button in ("Make directors’ links", "Make researchers’ links"):
        page.goto(f"{desk}share")
        press(page, button)
        faults += faults_of(page)
        page.goto(page.locator(".secret").first.input_value())
        faults += faults_of(page)
    gate = Gate(monkeypatch, http.service.store, "solutions")
    try:
        page.goto(f"{desk}divide")
        press(page, "Start the run")
        page.get_by_role("progressbar").wait_for()
        faults += faults_of(page)
    finally:
        gate.open()
    assert faults == []


def test_a_review_is_entered_from_the_list_and_the_pages_of_guesses_are_accessible(page, http):
    with signed_in(http, HOSTILE) as colleague:
        take(colleague, filed=f"publication_id,researcher_id\n{DUST},ada\n")
        colleague.send("product/review", publication=COMETS, mark="Elevato+")
        colleague.send("product/chances", publication=COMETS, **{"chance:Elevato": 100})
        colleague.send("edit-product", publication=COMETS, awarded="Elevato")
    sign_in(page, http)
    follow(page, "Select")
    follow(page, "Say how far they can be trusted")
    page.get_by_label("Hit rate").fill("0.6")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    faults = faults_of(page)
    follow(page, "Selection")
    faults += faults_of(page)
    follow(page, "See all")
    faults += faults_of(page)
    follow(page, "Dust")
    page.get_by_label("Class or finer mark").select_option("Eccellente-")
    press(page, "Add the review")
    expect(page.locator("#reviews tbody tr")).to_contain_text(["Vera"])
    press(page, "Withdraw : Vera")
    press(page, "Undo")
    follow(page, "Back to the list")
    expect(page.get_by_role("row", name="Dust")).to_contain_text("guess: 1 review")
    with signed_in(http) as colleague:
        compute(colleague, filed_only="true")
    for address in ("product?id=P1", "department?name=Physics", "divide", "assumptions?lang=it"):
        page.goto(f"{http.base_url.join('/desk')}/{address}")
        faults += faults_of(page)
    assert faults == []


def test_enter_revokes_the_ticked_link_and_presses_no_rows_button_in_any_form(page, http):
    with signed_in(http) as colleague:
        upload(colleague, scopus=SCOPUS, grades=GRADES)
        colleague.send("upload/confirm")
        colleague.send("decide", publication=DUST, decision="pin")
        colleague.send("product/review", publication=DUST, mark="Elevato")
        colleague.send("share/researchers")
    sign_in(page, http)
    follow(page, "valid links")
    page.get_by_role("checkbox", name="Di Idle").check()
    with page.expect_navigation():
        page.keyboard.press("Enter")
    links = http.service.store.snapshot().office.links
    assert [link.subject for link in links if link.revoked] == ["di"]
    expect(page.locator("#notice")).to_contain_text("Di Idle")

    # A form that has a field to press Enter in, and whose first button belongs to one row of many.
    risky = """[...document.forms].filter(form => {
        const fields = [...form.elements];
        const [first, ...others] = fields.filter(field => field.type == "submit");
        return fields.some(field => field.matches("input:not([type=hidden])"))
            && others.length && !first.disabled && first.closest("tr");
    }).map(form => form.action)"""
    pages = "review select department?name=Physics person?id=ada product?id=P3 edit-product?id=P3"
    for address in (*pages.split(), "share", "log"):
        page.goto(f"{http.base_url.join('/desk')}/{address}")
        assert page.evaluate(risky) == []


def test_a_preview_cannot_be_confirmed_under_options_that_it_has_not_heeded(page, http):
    sign_in(page, http)
    drop(page, {"scopus.csv": SCOPUS, "grades.csv": GRADES})
    page.get_by_label("Only these years").fill("2000-2030")
    expect(page.get_by_role("button", name="Confirm the import")).to_be_disabled()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Confirm the import")).to_be_enabled()
