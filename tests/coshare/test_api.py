"""`divide`, `select` and `open_results`, as a notebook uses them."""

import subprocess
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest

import coshare
from tests.support.commands import invoke
from tests.support.environment import ROOT

TABLES = {
    "researchers": pd.DataFrame({"id": ["A", "B"], "department": ["Art", "Law"], "quota": [1, 1]}),
    "publications": pd.DataFrame({"id": ["P1", "P2", "P3"], "score": [1.0, 0.4, 0.1]}),
    "authorships": pd.DataFrame(
        {"researcher_id": list("ABBB"), "publication_id": ["P1", "P1", "P2", "P3"]}
    ),
    "committees": pd.DataFrame({"committee": ["X"], "researcher_id": ["A"]}),
}


def test_data_frames_need_no_store_and_follow_no_configuration(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COSHARE_RULES", "vqr-2004-2010")
    division = coshare.divide(TABLES)
    assert (division.total, division.accuracy_met) == (1.4, True)
    assert division.researchers["shapley"].to_dict() == {"A": 0.7, "B": 0.7}
    assert division.departments["official"].to_dict() == {"Art": 1.0, "Law": 0.4}
    assert division.committees.loc["X", "shapley"] == 0.7
    assert list(division.selection["publication_id"]) == ["P1", "P2"]
    assert list(division.reserves["publication_id"]) == ["P3"]
    assert division.run["settings"]["rules"]["name"] == "vqr-2011-2014"
    assert not list(tmp_path.iterdir())


def test_a_folder_is_divided_exported_and_reported(tmp_path):
    division = coshare.divide(ROOT / "examples" / "university", tolerance=0.1, workers=1)
    assert division.researchers["shapley"].sum() == pytest.approx(division.total)
    assert tmp_path / "shapley.parquet" in division.export(tmp_path, "csv", "parquet")
    assert 'lang="it"' in division.report(tmp_path, lang="it").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"epsilon": 0}, "epsilon"),
        ({"workers": "all"}, "workers"),
        ({"years": (2024, 2020)}, "years"),
        ({"rules": "vqr-2020-2024", "method": "bounds"}, "submodular"),
    ],
)
def test_bad_arguments_raise_the_public_error(arguments, message):
    with pytest.raises(coshare.InputError, match=message):
        coshare.divide(TABLES, **arguments)


def test_bad_data_raises_the_public_error():
    with pytest.raises(coshare.InputError, match="P2"):
        coshare.divide(TABLES | {"publications": TABLES["publications"].head(1)})


def test_importing_coshare_loads_no_heavy_library():
    code = "import sys, coshare; print({'numpy', 'pandas', 'pydantic', 'jinja2'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_division_explains_plots_and_shows_itself(tmp_path):
    division = coshare.divide(TABLES)
    why = division.explain("B")
    assert (why.alone, why.others, why.shapley, why.exact) == (1, 0, 0.7, True)
    assert why.overlaps["points"].to_dict() == {"A": pytest.approx(-0.3)}
    assert why.to_dict()["overlaps"][0]["publications"] == ["P1"]
    assert "Overlap with A" in repr(why)
    assert "costs each of the two 0.300" in why._repr_html_()
    assert "Sovrapposizione con Art" in division.explain("Law", lang="it").plot().svg
    assert "A total score of 1.4, divided among 2 researchers." in division._repr_html_()
    chart = ElementTree.parse(division.plot().save(tmp_path / "chart.svg")).getroot()
    assert {"Art", "Law", "0.700"} <= set(chart.itertext())
    assert "<h1>B</h1>" in why.save(tmp_path / "b.html").read_text("utf-8")
    index = division.report(tmp_path / "report", explain="all")
    assert len(list(index.parent.glob("explanations/*.html"))) == 4
    with pytest.raises(coshare.InputError, match="no researcher 'C'"):
        division.explain("C")


def test_a_what_if_takes_a_class_and_leaves_the_division_alone():
    division = coshare.divide(TABLES)
    found = division.what_if("B", without="P2", scores={"P3": "Elevato"})
    assert (found["after"]["total"], found["after"]["shapley"]) == pytest.approx((1.7, 0.85))
    assert [item["publication_id"] for item in found["removed"] + found["added"]] == ["P2", "P3"]
    assert division.total == 1.4


def test_results_open_from_a_store_by_run_and_say_when_they_are_stale(tmp_path):
    store, flat = tmp_path / "coshare.db", tmp_path / "flat.csv"
    with pytest.raises(coshare.CoshareError):
        coshare.open_results(store)
    assert not store.exists()
    for score in (1, 0.7):
        flat.write_text(f"researcher_id,publication_id,score\nA,P,{score}\nB,P,{score}\n")
        invoke("import", flat, "--store", store)
        if score != 1:
            with pytest.warns(UserWarning, match="has changed since run 0001"):
                assert coshare.open_results(store).total == 1
        invoke("compute", "--store", store)
    assert coshare.open_results(store).explain("A").shapley == pytest.approx(0.35)
    assert coshare.open_results(store, run=1).total == 1


def test_a_pin_steers_the_selection_of_a_division_and_moves_no_value():
    pin = [{"publication_id": "P3", "decision": "pin"}]
    division = coshare.divide(TABLES, decisions=pin)
    assert (division.total, division.submitted_total) == (1.4, 1.1)
    assert division.researchers["shapley"].to_dict() == {"A": 0.7, "B": 0.7}
    with pytest.raises(coshare.InputError, match="cannot all hold"):
        coshare.divide(TABLES, decisions=[*pin, {"publication_id": "P2", "decision": "pin"}])


def test_the_filed_table_gives_the_official_scores():
    filed = pd.DataFrame({"publication_id": ["P1"], "researcher_id": ["B"]})
    official = coshare.divide(TABLES, filed=filed).departments["official"]
    assert official.to_dict() == {"Art": 0, "Law": 1}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_names_are_matched_only_when_asked(tmp_path):
    (tmp_path / "staff.csv").write_text("id,name\nR1,Bianchi Lucia\n")
    (tmp_path / "works.bib").write_text(
        "@article{w1, author={Bianchi, Lucia}, title={On tides}, year={2020}, doi={10.1000/a}}"
    )
    (tmp_path / "grades.csv").write_text("doi,score\n10.1000/a,1\n")
    assert coshare.select(tmp_path, match_names=True).total == 1
    assert coshare.divide(tmp_path, match_names=True).total == 1
    with pytest.warns(UserWarning, match="match"):
        assert coshare.divide(tmp_path).total == 0


def test_a_selection_takes_decisions_and_says_what_they_cost(tmp_path):
    best = coshare.select(TABLES)
    assert list(best.products["publication_id"]) == ["P1", "P2"]
    assert best.left_out.set_index("publication_id")["cost"].to_dict() == {"P3": pytest.approx(0.3)}
    pinned = best.decide("P3", "pin", "B", note="her own choice")
    assert (pinned.total, pinned.submitted_total, best.submitted_total) == (1.4, 1.1, 1.4)
    assert pinned.decisions.loc[0, "cost"] == pytest.approx(0.3)
    assert "P3" in pinned._repr_html_()
    assert pinned.lift("P3").submitted_total == 1.4
    assert tmp_path / "selection.csv" in pinned.export(tmp_path)
    assert pinned.check(tmp_path / "selection.csv").valid
    for arguments, message in [
        (("P2", "pin"), "cannot all hold"),
        (("P9", "pin"), "no publication 'P9'"),
        (("P2", "pin", "A"), "not an author"),
        (("P2", "keep"), "no decision"),
    ]:
        with pytest.raises(coshare.InputError, match=message):
            pinned.decide(*arguments)


def test_a_selection_made_by_hand_is_checked():
    best = coshare.select(TABLES)
    assert best.check(best.products).gap == 0
    weak = best.check([{"publication_id": "P1", "researcher_id": "B"}])
    assert (weak.valid, weak.gap, bool(weak.swaps)) == (True, 0.4, True)
    wrong = best.check([{"publication_id": "P2", "researcher_id": "A"}])
    assert not wrong.valid
    assert "not an author" in wrong.broken[0]
    with pytest.raises(coshare.InputError, match="Row 1"):
        best.check([{"publication_id": "P2"}])
