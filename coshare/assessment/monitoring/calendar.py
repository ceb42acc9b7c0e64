"""The part of a round that the data covers."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from coshare.errors import InputError

Stage = Literal["no_years", "not_begun", "too_early", "running", "over"]

LEAST_DAYS = 180
"""Fewer set no pace: one product of January would stand for dozens."""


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
        """With the day as it was typed: 2026-06-30, 2026 for its end, or nothing for today."""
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
        if self.years is None:
            return "no_years"
        days = (self.until - date(self.years[0], 1, 1)).days + 1
        if days < LEAST_DAYS:
            return "too_early" if days > 0 else "not_begun"
        return "running" if self.left else "over"

    @property
    def length(self) -> int:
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
        return self.length - self.gone

    def has_seen(self, year: int | None) -> bool:
        """Whether that is a year of the round which had begun by `until`."""
        return self._is_within(year) and (year or 0) <= self.until.year

    def awaits(self, year: int | None) -> bool:
        """Whether that is a year of the round which had not."""
        return self._is_within(year) and not self.has_seen(year)

    def _is_within(self, year: int | None) -> bool:
        return bool(self.years and year is not None and self.years[0] <= year <= self.years[1])
