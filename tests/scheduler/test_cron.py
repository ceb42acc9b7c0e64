"""Schedules, through the nights when the clocks change too."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from coshare.scheduler.cron import Interval, parse_schedule

ROME = ZoneInfo("Europe/Rome")


def times(text, start, count, zone=ROME):
    schedule, moment = parse_schedule(text, zone), datetime.fromisoformat(start)
    return [(moment := schedule.after(moment)).astimezone(zone) for _ in range(count)]


def shown(moments):
    return [moment.isoformat(timespec="minutes") for moment in moments]


@pytest.mark.parametrize(
    ("weekday", "name"),
    [("0", "Sunday"), ("7", "Sunday"), ("SUN", "Sunday"), ("1", "Monday"), ("6", "Saturday")],
)
def test_weekdays_count_from_sunday(weekday, name):
    assert {f"{due:%A}" for due in times(f"0 9 * * {weekday}", "2025-01-01T00:00Z", 3)} == {name}


def test_a_day_of_the_month_or_a_weekday_is_enough():
    assert [due.day for due in times("0 9 15 * fri", "2025-01-01T00:00Z", 4)] == [3, 10, 15, 17]


@pytest.mark.parametrize(
    ("nickname", "first"),
    [
        ("@hourly", "2025-01-01T12:00+01:00"),
        ("@daily", "2025-01-02T00:00+01:00"),
        ("@weekly", "2025-01-05T00:00+01:00"),
        ("@monthly", "2025-02-01T00:00+01:00"),
        ("@yearly", "2026-01-01T00:00+01:00"),
    ],
)
def test_nicknames_mean_what_they_do_in_cron(nickname, first):
    assert shown(times(nickname, "2025-01-01T10:20Z", 1)) == [first]


def test_times_are_those_of_the_given_zone():
    schedule = parse_schedule("0 9 * * *", ZoneInfo("Asia/Bangkok"))
    assert schedule.after(datetime(2025, 1, 1, tzinfo=UTC)) == datetime(2025, 1, 1, 2, tzinfo=UTC)


def test_a_time_that_autumn_repeats_is_due_once():
    assert shown(times("30 2 * * *", "2025-10-25T12:00Z", 2)) == [
        "2025-10-26T02:30+02:00",
        "2025-10-27T02:30+01:00",
    ]


def test_a_restart_within_the_repeated_hour_does_not_bring_the_time_back():
    assert shown(times("30 2 * * *", "2025-10-26T02:15+01:00", 1)) == ["2025-10-27T02:30+01:00"]


def test_a_time_that_spring_skips_is_due_right_after():
    assert shown(times("30 2 * * *", "2025-03-29T12:00Z", 2)) == [
        "2025-03-30T03:00+02:00",
        "2025-03-31T02:30+02:00",
    ]


@pytest.mark.parametrize("start", ["2025-03-29T22:00Z", "2025-10-25T22:00Z"])
@pytest.mark.parametrize("text", ["*/30 * * * *", "every 30 minutes"])
def test_frequent_jobs_keep_their_pace_through_a_clock_change(text, start):
    moments = [due.astimezone(UTC) for due in times(text, start, 12)]
    assert {later - sooner for sooner, later in pairwise(moments)} == {timedelta(minutes=30)}


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("every hour", 3600), ("Every 15 min", 900), ("every 90s", 90), (" every  2 days", 172_800)],
)
def test_intervals_are_read_as_people_write_them(text, seconds):
    assert parse_schedule(text, UTC) == Interval(seconds)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "five cron fields"),
        ("@reboot", "five cron fields"),
        ("0 0 2 * * *", "five cron fields"),
        ("every 0 minutes", "every 15 minutes"),
        ("every 2 months", "every 15 minutes"),
        ("0 24 * * *", "bad hour"),
        ("0 0 * * 8", "bad day-of-week"),
        ("0 0 30 2 *", "bad day-of-month"),
        ("0 0 */31 2 1#5", "never comes"),
    ],
)
def test_a_bad_schedule_is_refused_with_the_reason(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse_schedule(text, ROME)
