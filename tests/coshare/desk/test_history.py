"""The History pages, and a report's trend, in a real Chromium."""

import csv
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from coshare.reports.folder import page_name
from tests.coshare.desk.browsing import follow, press, sign_in
from tests.coshare.desk.support import HOSTILE, compute, notice, part, shown, take
from tests.coshare.desk.test_browser import faults_of


@pytest.fixture
def user(user):
    """Between its two runs, Bo's Lenses has gone from 0.4 to 0.7."""
    take(user, flat="researcher_id,publication_id,score\nbo,P5,0.7\n")
    compute(user)
    return user


def test_a_run_is_named_compared_and_let_go_without_a_terminal(page, http, user):
    sign_in(page, http)
    follow(page, "History")
    page.get_by_label("Run, by number or name").fill("1")
    page.get_by_label("Name to give it").fill(HOSTILE)
    press(page, "Keep the run")
    expect(page.locator("#runs")).to_contain_text(f"Run 1 · {HOSTILE}")
    page.locator("#runs").get_by_role("link", name="Compare").click()
    expect(page.locator("#changes tbody")).to_contain_text("+0.300")
    for language in ("it", "en"):
        for path in (
            *(
                f"desk/history{it}"
                for it in ("?", "/trends?", "/compare?before=1&kind=researchers&")
            ),
            f"reports/runs/2/departments/{page_name('Physics')}?",
        ):
            page.goto(str(http.base_url.join(f"/{path}lang={language}")))
            for summary in page.locator("summary").all():
                summary.click()
            assert faults_of(page) == []
    expect(page.locator("#trend circle")).to_have_count(2)
    page.goto(str(http.base_url.join("/desk/history")))
    press(page, "Remove the name")
    assert [run.name for run in http.service.store.runs()] == [None, None]
    press(page, "Undo")
    assert [run.name for run in http.service.store.runs()] == [None, HOSTILE]


def test_a_mistake_is_refused_and_keeps_what_was_typed(http, user):
    user.open("history")
    user.send("history/name", run="1", name="Spring")
    for run, name in (("9", "Summer"), ("2", "2025"), ("2", "spring"), ("Spring", "Spring")):
        page = user.send("history/name", run=run, name=name)
        assert 'class="notice refused"' in page.text, notice(page)
        assert f'value="{name}"' in page.text
    assert [run.name for run in http.service.store.runs()] == [None, "Spring"]
    assert "'Autumn'" in shown(user.open("history/compare", before="Autumn"))


def test_an_old_run_a_comparison_and_the_trends_can_be_downloaded(user):
    user.open("history")
    user.send("history/name", run="1", name="Spring")
    assert "Run 1 · Spring" in shown(user.open("divide", run="Spring"))
    values = user.open("files/table", name="shapley", run="Spring").content.decode("utf-8-sig")
    assert "0.7" not in next(line for line in values.splitlines() if line.startswith("bo"))[:40]
    swapped = {"before": "2", "after": "Spring"}
    assert "+0.30" in part(user.open("history/compare", **swapped), "totals")
    changes = user.open("history/changes.csv", **swapped).content.decode("utf-8-sig")
    assert next(csv.DictReader(changes.splitlines()))["change"] == "0.3"
    header, *rows = load_workbook(BytesIO(user.open("history/trends.xlsx").content)).active.values
    table = [dict(zip(header, row, strict=True)) for row in rows]
    physics = [(it["run_name"], it["shapley"]) for it in table if it["name"] == "Physics"]
    assert physics == [("Spring", pytest.approx(3.1)), (None, pytest.approx(3.4))]
