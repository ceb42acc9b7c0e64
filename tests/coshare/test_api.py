import pandas as pd
import pytest

import coshare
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
