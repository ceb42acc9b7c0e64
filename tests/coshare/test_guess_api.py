"""Guessed grades in Python."""

import pandas as pd
import pytest

import coshare

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAPERS = [("A", "Art", "P1", "3*"), ("A", "Art", "P2", "2*"), ("B", "Law", "P3", "4*")]
FLAT = pd.DataFrame(PAPERS, columns=["researcher_id", "department", "publication_id", "score"])
COIN = [{"publication_id": "P3", "class": name, "probability": 0.5} for name in ("4*", "2*")]
REVIEW = [{"publication_id": "P2", "grade": "4*", "reviewer": "Reader A"}]


@pytest.fixture
def rules(tmp_path):
    path = tmp_path / "stars.toml"
    path.write_text(
        'name = "stars"\nproducts = 1\n[classes]\n"4*" = 4\n"3*" = 3\n"2*" = 2\n"1*" = 1\n'
    )
    return path


def figures(forecast):
    return forecast.expected, forecast.std, forecast.lower, forecast.upper


def test_without_guesses_the_forecast_is_the_total(rules):
    best = coshare.select(FLAT, rules=rules, reviews=[])
    assert (figures(best.forecast), best.forecast.given) == ((7, 0, 7, 7), 2)
    assert best.review_next.empty
    assert repr(best).endswith(" 7>")


def test_stated_chances_give_a_forecast_and_move_the_values(rules):
    division = coshare.divide(FLAT, rules=rules, chances=COIN)
    best = coshare.select({"flat": FLAT, "chances": pd.DataFrame(COIN)}, rules=rules)
    assert figures(division.forecast) == figures(best.forecast) == (6, 1, 5, 7)
    assert best.departments["std"].to_dict() == {"Art": 0, "Law": 1}
    assert division.researchers["grade_std"].to_dict() == pytest.approx({"A": 0, "B": 1})
    assert "about 6 ± 2" in repr(division)


def test_a_review_gives_a_new_selection_like_that_of_a_table_of_reviews(rules):
    best = coshare.select(FLAT, rules=rules).decide("P3", "pin")
    reviewed = best.review("P2", "1*", "Reader A").review("P2", "4*", "Reader A")
    assert reviewed.forecast == coshare.select(FLAT, rules=rules, reviews=REVIEW).forecast
    assert (best.submitted_total, len(reviewed.decisions)) == (7, 1)
    assert list(reviewed.products["publication_id"]) == ["P2", "P3"]
    assert list(reviewed.review_next["publication_id"]) == ["P2"]
    assert best.review("P2", 4).review("P2", 4).forecast.expected > reviewed.forecast.expected
    with pytest.raises(coshare.InputError, match="5"):
        best.review("P2", "5*")


def test_a_review_under_stated_chances_warns(rules):
    with pytest.warns(UserWarning, match="P3"):
        assert coshare.select(FLAT, rules=rules, chances=COIN).review("P3", 1).total == 6


@pytest.mark.parametrize("guesses", [{"reviews": REVIEW}, {"hit_rate": 0.6}])
def test_guesses_beside_a_file_excuse_its_blank_scores(rules, tmp_path, guesses):
    FLAT.replace("2*", "").to_csv(file := tmp_path / "papers.csv", index=False)
    with pytest.raises(coshare.InputError, match="P2"):
        coshare.select(file, rules=rules)
    assert coshare.select(file, rules=rules, **guesses).forecast.guessed


def test_the_two_figures_stand_over_a_table_of_assumptions(rules):
    table = [{"assumption": "hit_rate", "value": 0.5}]
    doubted = coshare.select(FLAT, rules=rules, assumptions=table).forecast
    assert doubted == coshare.select(FLAT, rules=rules, hit_rate=0.5).forecast
    sure = coshare.select(FLAT, rules=rules, assumptions=table, hit_rate=1).forecast
    assert sure.std == 0 < doubted.std
    with pytest.raises(coshare.InputError, match="correlation"):
        coshare.select(FLAT, rules=rules, correlation="high")
    with pytest.raises(coshare.InputError, match="assumptions"):
        coshare.select({"flat": FLAT, "assumptions": table}, rules=rules, assumptions=table)


def test_awards_give_hindsight_and_a_division_of_what_was_filed(rules):
    awarded = FLAT.assign(awarded=[None, "1*", "4*"])
    with pytest.warns(UserWarning, match="P2"):
        tables = coshare.select(awarded, rules=rules).review("P2", 3, "Reader A").hindsight()
    assert tables["reviewers"].set_index("reviewer")["bias"].to_dict() == {"Reader A": 2}
    assert coshare.select(FLAT, rules=rules, assumptions=tables["assumptions"]).forecast.guessed
    division = coshare.divide(awarded, rules=rules, filed=FLAT.iloc[1:, [0, 2]], filed_only=True)
    assert division.researchers["shapley"].to_dict() == {"A": 1, "B": 4}
    assert (division.total, division.forecast.awarded) == (5, 2)
