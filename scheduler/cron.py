"""When a periodic job is due: a line of cron, or an interval.

APScheduler's own cron trigger counts weekdays from Monday, wants the day of the month and the
weekday both to match, and fires twice when the clocks go back. `Cron` follows Debian's cron.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Protocol

from cronsim import CronSim, CronSimError

from coshare.messages import Message

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_INTERVAL = re.compile(r"every (?:([1-9]\d{0,4}) ?)?([a-z]+)")


class Schedule(Protocol):
    """The times at which a periodic job is due."""

    def after(self, moment: datetime) -> datetime:
        """The first due time that is later than this one, in UTC."""


@dataclass(frozen=True)
class Interval:
    """A schedule that is due so many seconds after the last time."""

    seconds: float

    def after(self, moment: datetime) -> datetime:
        return moment.astimezone(UTC) + timedelta(seconds=self.seconds)


@dataclass(frozen=True)
class Cron:
    """A schedule of five cron fields, in a time zone.

    Sunday is 0 or 7, and where both a day of the month and a weekday are given, either is enough.
    A time of day that the clocks repeat is due once, and one that they skip right after the change.
    """

    line: str
    zone: tzinfo

    def after(self, moment: datetime) -> datetime:
        # Within a repeated hour, CronSim offers the times of its first pass, which are over.
        times = (due.astimezone(UTC) for due in CronSim(self.line, moment.astimezone(self.zone)))
        return next(due for due in times if due > moment)


def parse_schedule(text: str, zone: tzinfo) -> Schedule:
    """Read a schedule, or raise a `ValueError` that says how to write one.

    >>> parse_schedule("every 15 minutes", UTC)
    Interval(seconds=900)
    >>> print(parse_schedule("30 2 * * 0", UTC).after(datetime(2025, 1, 1, tzinfo=UTC)))
    2025-01-05 02:30:00+00:00
    """
    text = " ".join(text.lower().split())
    if match := _INTERVAL.fullmatch(text):
        for unit, seconds in _SECONDS.items():
            if match[2] in (unit, f"{unit}s", unit[0], unit[:3]):
                return Interval(int(match[1] or 1) * seconds)
    line = _NICKNAMES.get(text, text)
    # A sixth field means seconds to some programs and years to others.
    if len(line.split()) != 5:
        raise ValueError(Message("settings.schedule.forms"))
    try:
        next(CronSim(line, datetime.now(zone)))
    except CronSimError as error:
        field, forms = str(error).removeprefix("Bad "), Message("settings.schedule.forms")
        raise ValueError(Message("settings.schedule.bad_field", field=field, forms=forms)) from None
    except StopIteration:
        raise ValueError(Message("settings.schedule.never")) from None
    return Cron(line, zone)
