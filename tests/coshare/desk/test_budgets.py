import pytest

from coshare.assessment.budget import budgets_of
from coshare.assessment.budget.records import budget_from
from tests.coshare.desk.browsing import follow, press, sign_in
from tests.coshare.desk.support import compute, notice, office, part, shown, signed_in, take
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.reports.reading import english_in, says, spoken

LAW = "Law & Order/2"
INDICATORS = f"department,costo,ultimo\nPhysics,2,700\n{LAW},1,300\n"
SIMPLE = {"name": "A", "sum": "1000", "part-0-by-0": "staff"}


def kept(http):
    return budgets_of(http.service.store.snapshot().office)


def test_a_budget_is_made_changed_and_settled_in_a_browser_without_script(browser, http, user):
    take(user, indicators=INDICATORS)
    with browser.new_context(locale="en-GB", java_script_enabled=False) as context:
        sign_in(page := context.new_page(), http)
        follow(page, "Budget")
        follow(page, "New budget")
        page.get_by_role("textbox", name="Name Such").fill("Fund 1")
        page.get_by_role("textbox", name="Sum As in").fill("1.000")
        page.get_by_text("Add part 2").click()
        second = page.get_by_role("group", name="Part 2", exact=True)
        second.get_by_label("Weight", exact=True).fill("50")
        second.get_by_label("In proportion to").select_option("i")
        second.get_by_label("Multiplied by").first.select_option("staff")
        second.get_by_text("Mix it with").click()
        second.get_by_label("First figure’s weight").fill("65")
        second.get_by_label("Mixed with").first.select_option("indicator:costo")
        second.get_by_label("Next figure’s weight").first.fill("35")
        second.get_by_label("at most").fill("1,1")
        page.get_by_role("combobox", name="Last time’s amounts").select_option("indicator:ultimo")
        page.get_by_label("Largest rise").fill("10")
        press(page, "Save")
        assert kept(http) == {}
        page.get_by_role("textbox", name="Sum As in").fill("1000")
        press(page, "Save")

        mixed = {"weight": 50, "by": {"i": 65, "costo": 35}, "times": "staff", "at_most": 1.1}
        parts = [{"weight": 100, "by": "shapley"}, mixed]
        terms = {"sum": 1000, "parts": parts, "previous": "ultimo", "max_rise": "10%"}
        assert kept(http) == {"Fund 1": budget_from("Fund 1", terms)}
        assert "770.00" in page.get_by_role("row", name="Physics").inner_text()
        follow(page, "Change the terms")
        press(page, "Save")
        assert says(page.locator("#notice").inner_text(), "desk.budget.unchanged")

        press(page, "Settle these amounts")
        follow(page, LAW)
        assert "230.00" in page.get_by_role("row").last.inner_text()
        follow(page, "Fund 1")
        with page.expect_download() as saved:
            page.get_by_role("link", name="Workbook").click()
        assert saved.value.suggested_filename == "budget-Fund 1.xlsx"
        follow(page, "Make the next budget")
        page.get_by_role("textbox", name="Name Such").fill("Fund 2")
        press(page, "Save")
        assert kept(http)["Fund 2"].previous == "budget:Fund 1"


@pytest.mark.parametrize("lang", ["en", "it"])
def test_every_page_is_accessible_and_in_one_language(page, http, user, lang):
    user.send("budget/terms", **SIMPLE | {"part-0-by-0": "shapley", "cap": "60%"})
    user.send("budget/terms", **SIMPLE | {"name": "B", "part-0-by-0": "hires_r"})
    sign_in(page, http)
    for address in (
        "?",
        "/terms?name=A&",
        "/amounts?name=A&",
        "/amounts?name=B&",
        "/working?name=A&department=Physics&",
    ):
        assert page.goto(f"{http.base_url}/desk/budget{address}lang={lang}").ok
        assert faults_of(page) == []
        assert lang == "en" or english_in(spoken(page.content())) == []


def test_numbers_are_read_as_the_italian_pages_write_them(page, http, user):
    sign_in(page, http)
    page.goto(f"{http.base_url}/desk/budget/terms?lang=it")
    typed = {"name": "A", "sum": "1.500.000,50", "floor": "20.000", "cap": "62,125 %"}
    for name, text in (typed | {"stand-in-0": "1.200", "part-0-weight": "0.5"}).items():
        page.locator(f"[name='{name}']").fill(text)
    page.locator("[name='missing-0']").select_option("shapley")
    press(page, "Salva")
    assert kept(http) == {}
    page.locator("[name='stand-in-0']").fill("1,125")
    press(page, "Salva")
    terms = {"sum": "1500000.50", "floor": 20000, "cap": "62.125%", "missing": {"shapley": 1.125}}
    parts = [{"weight": 0.5, "by": "shapley"}]
    assert kept(http) == {"A": budget_from("A", terms | {"parts": parts})}
    assert "€" in page.locator("main").inner_text()


def test_a_budget_waits_for_a_run_and_then_says_when_that_is_stale(serving):
    staff, papers = "id,department\na,X\nb,Y\n", "researcher_id,publication_id,score\na,P,1\n"
    with office(serving, researchers=staff) as user:
        assert says(part(user.send("budget/terms", **SIMPLE), "amounts"), "budgets.no_run")
        take(user, publications=papers)
        compute(user)
        assert "500.00" in part(user.open("budget/amounts", name="A"), "amounts")
        take(user, publications=papers + "b,Q,1\n")
        assert says(shown(user.open("budget/amounts", name="A", run=1)), "budgets.open.stale")


def test_nothing_is_overwritten_or_settled_unseen(http, user):
    take(user, indicators=INDICATORS)
    user.send("budget/terms", **SIMPLE | {"part-0-times-0": "indicator:costo"})
    before = kept(http)
    assert says(notice(user.send("budget/terms", **SIMPLE, new="yes")), "budgets.exists")
    with signed_in(http, "Other") as other:
        take(other, indicators=INDICATORS.replace(",2,", ",3,"))
    assert says(notice(user.send("budget/settle", name="A", run="1")), "desk.refused.stale")
    assert kept(http) == before
    assert "budget" in notice(user.send("budget/remove", name="A"))
    assert kept(http) == {}


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ({"part-0-by-1": "staff"}, "budgets.form.twice"),
        ({"stand-in-0": "1"}, "budgets.form.no_figure"),
        ({"part-0-by-1": "equal"}, "budgets.bad_value"),
        ({"part-0-weight": "1", "part-2-weight": "1"}, "budgets.no_figure"),
        ({"part-0-at_most": "1,200"}, "budgets.form.two_meanings"),
        ({"max_fall": "5"}, "desk.instead.budgets.no_previous"),
    ],
)
def test_a_half_filled_row_is_refused(http, user, typed, code):
    assert says(notice(user.send("budget/terms", **SIMPLE | typed)), code)
    assert kept(http) == {}
