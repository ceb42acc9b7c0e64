"""The words and the number format of one language."""

import math
import tomllib
from collections.abc import Collection
from datetime import UTC, datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path
from typing import Any

from coshare.assessment.figures.precision import change_decimals, decimals, grade_range
from coshare.assessment.figures.values import Move, exceeds, is_certain
from coshare.causes import os_cause, syntax_cause
from coshare.errors import InputError
from coshare.graph_store.results import Value
from coshare.messages import Speaker, catalogue, flattened

Number = float | Decimal

ABOUT = "≈\N{NO-BREAK SPACE}"
"""What stands before a figure that is an estimate, or that rests on guesses."""
NO_FIGURE = "–"
_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$"}
_AREAS = (".", "explain", "desk")
"""Where a user's folder of templates may hold an `en.toml` or an `it.toml`."""
_FORMER_PREFIX = "desk.broken."
"""Another prefix under which a user's file may have the messages of `[broken]`."""


class Language:
    """The messages and figures of a page, with whatever `CODE.toml` in `overrides` rewords.

    The messages of all areas share one namespace, so a user's one file can reword any of them.

    >>> Language("it").number(-1234.5)
    '−1.234,50'
    """

    def __init__(self, code: str, overrides: Path | None = None) -> None:
        self.code = code
        messages = catalogue(code)
        if overrides is not None:
            for area in _AREAS:
                messages = {**messages, **_own_messages(overrides / area / f"{code}.toml")}
        self._speaker = Speaker(code, messages)

    def text(self, key: str, /, default: str | None = None, **values: object) -> str:
        """A message with its {fields} filled. A pair is the singular and plural for `count`."""
        if default is not None and key not in self._speaker.messages:
            return default
        try:
            return self._speaker.say(key, **values)
        except (LookupError, AttributeError, TypeError, ValueError) as error:
            raise InputError.coded(
                "report.bad_message", key=key, language=self.code, reason=error
            ) from error

    def number(self, number: Number, digits: int = 2, signed: bool = False) -> str:
        """A number with a fixed count of decimals, or a dash for NaN, which is not known.

        Fewer `digits` than 0 round it to tens, hundreds and so on.
        """
        if math.isnan(number):
            return NO_FIGURE
        sign = "+" if signed and round(float(number), digits) > 0 else ""
        if digits < 0:
            number, digits = round(float(number), digits), 0
        return sign + self._speaker.figure(f"{number:z,.{digits}f}")

    def money(self, amount: Number, currency: str | None, digits: int = 2) -> str:
        """An amount with its currency, where that is known.

        >>> Language("en").money(1500, "eur"), Language("en").money(1500, "CHF", 0)
        ('€1,500.00', 'CHF\\xa01,500')
        """
        figure = self.number(amount, digits)
        if not currency:
            return figure
        sign = currency_sign(currency)
        key = "format.money_code" if sign[-1].isalpha() else "format.money"
        return self.text(key, amount=figure, currency=sign)

    def plain(self, number: Number) -> str:
        """A count, a score or a setting, with just the decimals that it needs."""
        return self._speaker.plain(number)

    def share(self, part: float, whole: float) -> str:
        """A percentage that reads 0 or 100 only where that is true."""
        tenths = round(1000 * part / whole) if whole else 0
        if 0 < part < whole:
            tenths = min(max(tenths, 1), 999)
        return self.number(tenths / 10, 1) + "%"

    def value(self, value: Value, digits: int = 2, signed: bool = False) -> str:
        """A value, marked where it is an estimate or rests on guesses, which may cost it digits."""
        mark = "" if is_certain(value) else ABOUT
        return mark + self.number(value.shapley, decimals(value.grade_std, digits), signed)

    def about(self, number: float, grade_std: float, digits: int = 2) -> str:
        """A score that the grades move by `grade_std`, rounded at the first digit of that.

        >>> Language("en").about(1.64, 0.15), Language("en").about(1.64, 0)
        ('≈\\xa01.6', '1.64')
        """
        return (ABOUT if grade_std else "") + self.number(number, decimals(grade_std, digits))

    def guess(self, number: float, grade_std: float | None) -> str:
        """A score that rests on guesses, which is marked even if they leave it no spread."""
        return ABOUT + self.number(number, decimals(grade_std or 0))

    def change(self, move: Move) -> str:
        """The change of a value, with its sign."""
        mark = "" if is_certain(move.change) else ABOUT
        return mark + self.number(move.change.shapley, change_decimals(move), signed=True)

    def grade_range(self, value: Value, digits: int = 2) -> str:
        """The 90% range of a value over the grades."""
        return self.interval(*grade_range(value), decimals(value.grade_std, digits))

    def chance(self, probability: float) -> str:
        """A whole percentage that reads 0 or 100 only for what is impossible or certain.

        >>> [Language("en").chance(it) for it in (0, 0.004, 0.637, 0.996, 1)]
        ['0%', '<1%', '64%', '>99%', '100%']
        """
        percent = round(100 * probability)
        if 0 < probability < 1 and percent in (0, 100):
            return ">99%" if percent else "<1%"
        return f"{percent}%"

    def interval(self, low: float, high: float, digits: int = 2) -> str:
        """An interval, rounded outward so that it never looks tighter than it is.

        >>> Language("en").interval(0.129, 0.131)
        '0.12–0.14'
        """
        if not exceeds(high, low):
            return self.number(low, digits)
        ends = _rounded(low, digits, ROUND_FLOOR), _rounded(high, digits, ROUND_CEILING)
        first, last = (self.number(end, digits) for end in ends)
        # A dash beside a minus sign is unreadable.
        return self.text("format.to", low=first, high=last) if ends[0] < 0 else f"{first}–{last}"

    def date(self, moment: datetime) -> str:
        day = moment.astimezone(UTC)
        month = self.text("format.months").split()[day.month - 1]
        return f"{day.day} {month} {day.year}"


def decimals_needed(numbers: Collection[float]) -> int:
    """The decimals, from 2 to 6, with which these numbers still add up once they are written.

    >>> decimals_needed([0.7, 1]), decimals_needed([0.7, 0.125])
    (2, 3)
    """
    for digits in range(2, 6):
        if not any(exceeds(abs(number - round(number, digits)), 0) for number in numbers):
            return digits
    return 6


def currency_sign(currency: str) -> str:
    return _SIGNS.get(currency.upper(), currency)


def _rounded(number: float, digits: int, direction: str) -> Decimal:
    # The last digits are noise, or a bound's allowance for it: 0.1 + 0.7 is not below 0.8.
    return Decimal(f"{number:.7f}").quantize(Decimal(1).scaleb(-digits), direction)


def _own_messages(path: Path) -> dict[str, Any]:
    try:
        own = flattened(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError) as error:
        reason = os_cause(error) if isinstance(error, OSError) else syntax_cause(error)
        raise InputError.coded("report.bad_message_file", path=path, reason=reason) from error
    return {key.replace(_FORMER_PREFIX, "broken."): message for key, message in own.items()}
