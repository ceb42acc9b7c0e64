import pytest

from coshare.scheduler.pace import Pace


def estimates(*reports):
    pace = Pace(iter([time for time, *_ in reports]).__next__)
    return [pace.seconds_left(stage, fraction) for _, stage, fraction in reports]


def test_the_time_left_ignores_a_slow_start_and_counts_down_between_advances():
    found = estimates((0, "a", 0), (30, "a", 0.1), (31, "a", 0.11), (40, "a", 0.2), (45, "a", 0.2))
    assert found == [None, None, None, pytest.approx(80), pytest.approx(75)]


def test_a_new_stage_or_one_that_goes_backwards_has_no_estimate():
    assert (
        estimates((0, "a", 0.1), (10, "a", 0.5), (20, "b", 0.9), (30, "b", 0.8))[2:] == [None] * 2
    )
