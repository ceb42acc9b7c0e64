"""Forecasts against true grades that are drawn from the stated chances, with a fixed seed."""

import pytest

from benchmarks.guesses import reviewed, simulate
from coshare.assessment.rules import load_rules
from coshare.ingest.reading import ReadOptions, read
from coshare.synthetic import synthetic_university, write_university


@pytest.mark.parametrize("correlation", [0.0, 0.3])
@pytest.mark.parametrize("name", ["vqr-2011-2014", "vqr-2020-2024"])
def test_ranges_cover_nine_times_in_ten_and_expectation_beats_the_likeliest_class(
    tmp_path, name, correlation
):
    rules = load_rules(name)
    write_university(synthetic_university(), tmp_path / "graded")
    folder = reviewed(tmp_path / "graded", tmp_path / "reviewed", correlation)
    found = simulate(read([folder], ReadOptions(rules)).dataset(), rules, correlation)

    assert 0.885 < found.institution < 0.92
    assert 0.89 < found.departments < 0.925
    assert found.gain > 0
    assert found.wins > 0.5
