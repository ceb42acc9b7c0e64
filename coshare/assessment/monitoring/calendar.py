"""The part of a round that the data covers."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from coshare.errors import InputError

Stage = Literal["no_years", "not_begun", "too_early", "running", "over"]

LEAST_DAYS = 180
"""The fewest days that set a pace. With fewer, one product of January would stand for dozens."""


@dataclass(frozen=True)
class Calendar:
    """A round's years, and the day up to which the data is complete. That day has gone by.

    >>> half = Calendar((2025, 2029), date(2027, 7, 2))
    >>> half.stage, round(half.gone, 2), round(half.left, 2)
    ('running', 2.5, 2.5)
    """

    years: tuple[int, int] | None
    until: date
    stated: bool = True
    """False if nobody has said how far the data goes, so that `until` is only today."""

    @classmethod
    def typed(cls, years: tuple[int, int] | None, today: date, until: str | None) -> Self:
        """The calendar up to a typed day: 2026-06-30, 2026 for its end, or nothing for today."""
        if not (text := (until or "").strip()):
            return cls(years, today, stated=False)
        try:
            day = date.fromisoformat(f"{text}-12-31" if len(text) == len("2026") else text)
        except ValueError:
            raise InputError.coded("monitor.bad_date", given=text) from None
        if day > today:
            raise InputError.coded("monitor.future_date", day=str(day), today=str(today))
        return cls(years, day)

    @property
    def stage(self) -> Stage:
        """How far the round has come by `until`. Only a running one has a projection."""
        if self.years is None:
            return "no_years"
        days = (self.until - date(self.years[0], 1, 1)).days + 1
        if days < LEAST_DAYS:
            return "too_early" if days > 0 else "not_begun"
        return "running" if self.left else "over"

    @property
    def length(self) -> int:
        """The years of the round."""
        return self.years[1] + 1 - self.years[0] if self.years else 0

    @property
    def gone(self) -> float:
        """The years of the round up to `until`, of whose own year only the days so far count."""
        if self.years is None:
            return 0.0
        day, days = (it.timetuple().tm_yday for it in (self.until, date(self.until.year, 12, 31)))
        return min(max(self.until.year - self.years[0] + day / days, 0.0), self.length)

    @property
    def left(self) -> float:
        """The years of the round after `until`."""
        return self.length - self.gone

    def has_seen(self, year: int | None) -> bool:
        """Whether a year is of the round, and had begun by `until`."""
        return self._is_within(year) and (year or 0) <= self.until.year

    def awaits(self, year: int | None) -> bool:
        """Whether a year is of the round, and had not begun by `until`."""
        return self._is_within(year) and not self.has_seen(year)

    def _is_within(self, year: int | None) -> bool:
        return bool(self.years and year is not None and self.years[0] <= year <= self.years[1])
