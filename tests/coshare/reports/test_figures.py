"""The figures are stored with a run, and every one that a page shows is also exported."""

import math
import re
import shutil
from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from coshare.assessment.division import solve
from coshare.assessment.figures.completion import completed
from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.export.folder import write_folder
from coshare.export.tables import result_tables, run_record
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, Mean
from coshare.graph_store.opening import open_store
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, csv_rows, table, text
from tests.coshare.reports.samples import college, institution, rivals, solved, with_office

RELEASE_1 = Path(__file__).parents[2] / "graph_store" / "release_1" / "embedded.sqlite"
FIGURE = re.compile(r"(?<![\w.,/-])(\d[\d,]*\.(\d+))(%?)(?!\.?\d)")


def exported_numbers(folder):
    cells = [cell for file in folder.glob("*.csv") for r in csv_rows(file) for cell in r.values()]
    numbers = (cell for cell in cells if re.fullmatch(r"-?[\d.]+(e-\d+)?", cell))
    return sorted({abs(float(cell)) for cell in numbers})


def unexported_figures(page, numbers):
    """Decimals of a page that no table rounds to. Axes and settings are not figures."""
    others = r'(?s)<svg.*?</svg>|<dl class="facts">.*?</dl>|<p class="subtitle">.*?</p>'
    others += r'|<section id="repeated">.*?</section>'  # worked out in the row, and tested apart
    markup = re.sub(others, " ", page.read_text("utf-8"))
    page.write_text(markup, "utf-8")
    missing = set()
    for written, decimals, percent in FIGURE.findall(text(page)):
        scale = 100 if percent else 1
        figure, unit = float(written.replace(",", "")) / scale, 10.0 ** -len(decimals) / scale
        nearest = bisect_left(numbers, figure - unit)
        if nearest == len(numbers) or numbers[nearest] > figure + unit:
            missing.add(written)
    return missing


@pytest.mark.parametrize("run", ["exact", "estimated", "steered"])
def test_every_figure_on_a_page_is_in_an_exported_table(request, run, exact):
    results, out = request.getfixturevalue(run), Path("out")
    write_folder(results, out)
    write_reports(results, out, budget=Decimal(1_500_000), since=exact)
    numbers = exported_numbers(out)
    for page in out.rglob("*.html"):
        assert unexported_figures(page, numbers) == set(), page


def test_every_figure_on_a_public_page_is_in_a_table_beside_it(steered):
    options = ReportOptions(public=True, min_group=20)
    index = write_reports(steered, "out", options, budget=Decimal(1_500_000))
    assert "All others together" in text(index)
    numbers = sorted([*exported_numbers(index.parent), 2.5])  # the rules' products a head
    for page in index.parent.rglob("*.html"):
        assert unexported_figures(page, numbers) == set(), page


def test_a_figure_that_no_table_holds_is_noticed(exact):
    write_folder(exact, "out")
    Path("page.html").write_text("<p>14.50 and 14.53</p>")
    assert unexported_figures(Path("page.html"), exported_numbers(Path("out"))) == {"14.53"}


def test_sectors_new_hires_and_double_counting_have_their_tables(exact):
    tables = result_tables(exact)
    sectors = tables["sector_scores"].set_index("sector")
    assert sectors.shapley.to_dict() == {"": 16, "FIS/01": 14.5, "IUS/01": 14.5}
    hires = tables["new_hire_scores"].set_index(["within", "name"])
    assert hires.loc[("institution", ""), ["official_lower", "official_upper"]].tolist() == [14, 15]
    assert hires.shapley[("department", "Law")] == 0
    assert tables["committee_repeats"].to_numpy().tolist() == [
        ["Optics", "p2", "r1", 1],
        ["Optics", "p2", "r2", 1],
    ]
    assert tables["institution_scores"].loc[0, ["total", "slots_empty"]].tolist() == [45, 2]


def test_new_columns_follow_those_of_release_1(exact):
    tables = result_tables(exact)
    for name, width in (("shapley", 15), ("department_scores", 12), ("committee_scores", 12)):
        assert list(tables[name])[width - 1 : width + 1] == ["scores_estimated", "std_error"]
    assert list(tables["department_scores"])[13:15] == ["official_lower", "official_upper"]


def test_a_sampled_department_has_an_interval_and_an_error_of_its_own(steered):
    department = max(steered.departments, key=lambda name: steered.departments[name].researchers)
    people = steered.dataset.researchers
    members = [
        r.value for key, r in steered.researchers.items() if people[key].department == department
    ]
    value = steered.departments[department].value
    assert value.shapley == pytest.approx(sum(member.shapley for member in members))
    assert 0 < value.std_error < sum(member.std_error for member in members) / 2
    assert value.ci_upper - value.ci_lower < sum(m.ci_upper - m.ci_lower for m in members)


def test_r_weighs_each_members_mean_by_their_expected_products():
    people = [
        Researcher("a", None, "Mixed", " art/01", quota=1),
        Researcher("b", None, "Mixed", "unlisted", quota=3, area="Science"),
        Researcher("c", None, "Mixed", quota=1),
        Researcher("d", None, "Unknown", quota=1),
    ]
    dataset = institution(people, {f"p{key}": (1, key) for key in "abcd"})
    results = solved(with_office(dataset, means=[Mean(0.2, "ART/01"), Mean(0.6, area="science")]))
    mixed = result_tables(results)["department_scores"].set_index("department").loc["Mixed"]
    figures = mixed[["national_mean", "without_mean", "i_shapley", "r_shapley", "r_official"]]
    assert figures.tolist() == pytest.approx([0.5, 1, 0.6, 1.2, 1.2])
    index = write_reports(results, "out")
    assert column(index, "indices", "R by Shapley value") == {"Mixed": "1.200", "Unknown": "–"}
    assert table(index, "indices")["Mixed"]["People without a mean"] == "1"


def test_without_means_no_page_speaks_of_them(index):
    assert "national mean" not in text(index)


@pytest.mark.parametrize("rules", ["vqr-2011-2014", "vqr-2020-2024"])
def test_a_pin_and_an_exclusion_move_only_the_official_figures(rules):
    decisions = [Decision("p5", "pin"), Decision("p2", "exclude")]
    free, steered = (
        solved(d, rules) for d in (college(), with_office(college(), decisions=decisions))
    )
    assert steered.run.submitted_total < steered.run.total == free.run.total

    def of_the_game(results):
        kinds = ("departments", "committees", *results.other_groups)
        rows = [row for kind in kinds for row in results.groups(kind).values()]
        return [
            (r.value, r.alone, r.marginal, r.expected)
            for r in (*rows, *results.researchers.values())
        ]

    assert of_the_game(steered) == of_the_game(free)


def test_a_pool_with_a_penalty_charges_its_empty_slots_once():
    rules = replace(load_rules("vqr-2020-2024"), missing_penalty=0.5)
    results = solve(college(), Settings(rules)).results
    for figure in ("official", "fractional"):
        scores = [getattr(group, figure) for group in results.departments.values()]
        assert math.fsum(scores) == pytest.approx(results.run.total)


def test_the_selection_is_handed_over_first_and_the_previous_one_is_kept():
    settings, seen = Settings(load_rules("vqr-2011-2014")), []
    first = solve(rivals(), settings, on_selection=seen.append).results.selection
    assert [selection.submissions for selection in seen] == [first]
    mirror = {"a": "b", "b": "a", "pa": "pb", "pb": "pa"}
    other = sorted(type(row)(*(mirror.get(cell, cell) for cell in row)) for row in first)
    assert sorted(solve(rivals(), settings, previous=other).results.selection) == other


def test_a_run_of_release_1_is_completed_and_keeps_its_figures():
    shutil.copy(RELEASE_1, "old.db")
    with open_store("old.db", create=False) as store:
        stored = store.results()
    with pytest.raises(ValueError, match="completed"):
        result_tables(stored)
    results = completed(stored)
    assert completed(results) is results
    assert results.selection == stored.selection
    for kind in ("departments", "committees"):
        for name, old in stored.groups(kind).items():
            new = results.groups(kind)[name]
            assert (new.value, new.researchers) == (old.value, old.researchers)
            assert (new.official, new.alone) == pytest.approx((old.official, old.alone))
            assert new.official_lower <= new.official <= new.official_upper
    fractions = math.fsum(person.fractional for person in results.researchers.values())
    assert fractions == pytest.approx(stored.run.total)
    assert result_tables(results)["shapley"].std_error.isna().all()
    assert run_record(results)["submitted_total"] == stored.run.total
    assert "In short" in text(write_reports(results, "out"))


def test_completing_a_run_gives_the_figures_that_a_new_run_stores(exact):
    def bare(group):
        return replace(group, fractional=0, counted_twice=None, official_lower=None)

    old = replace(
        exact,
        departments={name: bare(group) for name, group in exact.departments.items()},
        committees={name: bare(group) for name, group in exact.committees.items()},
        other_groups={},
        repeats=(),
    )
    new = completed(old)
    assert (new.departments, new.committees) == (exact.departments, exact.committees)
    assert new.repeats == exact.repeats
    for name, sector in exact.groups("sectors").items():
        found = new.groups("sectors")[name]
        assert replace(found, value=replace(found.value, std_error=0)) == sector
