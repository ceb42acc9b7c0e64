"""A budget as plain data, the same in a TOML file, a request, a form and the office's settings."""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields, replace
from decimal import Decimal
from typing import Any

from coshare.assessment.budget.model import (
    BUDGET,
    INDICATOR,
    MEASURES,
    Budget,
    Figures,
    Limit,
    Part,
    Settlement,
    label,
)
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.messages import Message

MOST_MONEY = 10**12
MOST_PARTS = 12
MOST_FIGURES = 4
"""The most figures in a part's `by`, and in its `times`."""

_KEYS = [it.name for it in fields(Budget) if it.name not in ("name", "settled")]
_PART_KEYS = [it.name for it in fields(Part)]
_LONGEST_NAME = 60
_NAME = re.compile(r"\w[\w .-]*")
_AMOUNT = re.compile(r"\d+([.,]\d\d?)?", re.ASCII)
_NUMBER = re.compile(r"\d{1,12}([.,]\d{1,9})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2},\d{3}")


def budgets_of(office: Office) -> Mapping[str, Budget]:
    """The office's budgets, in the order of their names."""
    kept = {it.key: it.value for it in office.settings if it.key.startswith(BUDGET)}
    budgets = (_decoded(key.removeprefix(BUDGET), kept[key]) for key in sorted(kept))
    return {budget.name: budget for budget in budgets}


def budget_named(office: Office, name: str) -> Budget:
    """The office's budget of exactly this name. Raises `InputError` if there is none."""
    if (kept := office.setting(BUDGET + name)) is None:
        raise InputError.coded("budgets.unknown", name=name, known=list(budgets_of(office)))
    return _decoded(name, kept)


def encoded(budget: Budget) -> str:
    """The value of the setting that holds a budget."""
    record = record_of(budget)
    if settled := budget.settled:
        record["settled"] = {**settled._asdict(), "figures": asdict(settled.figures)}
    return json.dumps(record)


def record_of(budget: Budget) -> dict[str, Any]:
    """A budget's terms as `budget_from` reads them. Numbers are text, so that no digit is lost."""
    parts = [{key: getattr(part, key) for key in _PART_KEYS} for part in budget.parts]
    record: dict[str, Any] = _plain({key: getattr(budget, key) for key in _KEYS} | {"parts": parts})
    return record


def budget_from(name: str, record: Mapping[str, Any]) -> Budget:
    """Read a budget, or say which of its keys is wrong. An empty value is one that is not given.

    >>> budget = budget_from("2027", {"sum": 900, "cap": "40%", "parts": [{"by": "students"}]})
    >>> budget.figures, budget.cap.cents(budget.cents)
    (('indicator:students',), Fraction(36000, 1))
    """
    if not _NAME.fullmatch(name) or name != name.strip() or len(name) > _LONGEST_NAME:
        raise InputError.coded("budgets.bad_name", name=name, most=_LONGEST_NAME)
    given = _Keys(record, _KEYS)
    if not (amount := given.text("sum")):
        raise InputError.coded("budgets.no_sum")
    parts = given.listed("parts")
    if not 0 < len(parts) <= MOST_PARTS:
        raise InputError.coded("budgets.no_parts", most=MOST_PARTS)
    budget = Budget(
        name=name,
        sum=checked_sum(parse_amount(amount)),
        parts=tuple(_part(part, number, len(parts)) for number, part in enumerate(parts, 1)),
        floor=given.limit("floor"),
        cap=given.limit("cap"),
        previous=_previous(given.text("previous")),
        max_fall=given.percentage("max_fall", most=100),
        max_rise=given.percentage("max_rise"),
        compare="shares" if given.choice("compare", "amounts", "shares") == "shares" else "amounts",
        missing=given.numbers("missing"),
        without=tuple(sorted(set(given.texts("without")))),
    )
    _check(budget)
    return budget


def parse_amount(text: str) -> Decimal:
    """Read a sum of money. `1.500` is refused, since countries disagree on what it means."""
    if not _AMOUNT.fullmatch(text.strip()):
        raise InputError.coded("report.bad_amount", text=text)
    return Decimal(text.replace(",", "."))


def checked_sum(amount: Decimal) -> Decimal:
    """The amount, if it is in whole cents, above 0 and at most `MOST_MONEY`, or an `InputError`."""
    if not (amount.is_finite() and 0 < amount <= MOST_MONEY and amount * 100 % 1 == 0):
        raise InputError.coded("report.amount_out_of_range", amount=str(amount), most=MOST_MONEY)
    return amount


def _part(record: object, number: int, count: int) -> Part:
    """Read the part of this `number`. A weight is needed only if the `count` of parts exceeds 1."""
    given = _Keys(record, _PART_KEYS, number)
    if count > 1 and not given.text("weight"):
        raise InputError.coded("budgets.no_weight", part=number)
    if isinstance(given.get("by"), Mapping):
        by = given.numbers("by", positive=True)
    else:
        by = {_figure(name): Decimal(1)} if (name := given.text("by")) else {}
    part = Part(
        by=by,
        weight=given.number("weight", positive=True) or Part.weight,
        times=tuple(map(_figure, given.texts("times"))),
        at_least=given.number("at_least"),
        at_most=given.number("at_most", positive=True),
        name=given.text("name"),
    )
    if not 0 < len(by) <= MOST_FIGURES or len(part.times) > MOST_FIGURES:
        raise InputError.coded("budgets.no_figure", part=number, most=MOST_FIGURES)
    if part.between[0] > part.between[1]:
        raise InputError.coded("budgets.crossed", part=number, low=part.at_least, high=part.at_most)
    for figure in part.times:
        if figure in MEASURES and MEASURES[figure].is_score:
            raise InputError.coded("budgets.times_score", part=number, figure=label(figure))
    return part


def _check(budget: Budget) -> None:
    """Refuse the keys that contradict each other, or that would have no effect."""
    if not budget.previous and (budget.max_fall, budget.max_rise) != (None, None):
        raise InputError.coded("budgets.no_previous")
    if budget.previous == BUDGET + budget.name:
        raise InputError.coded("budgets.own_previous", name=budget.name)
    floor, cap = budget.floor, budget.cap
    if floor and cap and floor.cents(budget.cents) > cap.cents(budget.cents):
        raise InputError.coded("budgets.floor_over_cap", floor=str(floor), cap=str(cap))
    if unused := [label(figure) for figure in budget.missing if figure not in budget.figures]:
        raise InputError.coded("budgets.missing_unused", figures=unused)


def _figure(name: str) -> str:
    """The key of a figure: one of coshare's own, and by any other name an indicator."""
    return name if name in MEASURES else INDICATOR + name.removeprefix(INDICATOR).strip()


def _previous(name: str | None) -> str | None:
    """The key of last time's amounts: a budget, and by any other name an indicator."""
    if name is None or name.startswith(BUDGET):
        return name
    return INDICATOR + name.removeprefix(INDICATOR).strip()


class _Keys:
    """The keys of a budget or of one of its parts, each read as the kind of value that it holds."""

    def __init__(self, record: object, known: Collection[str], part: int | None = None) -> None:
        self._part = part
        if not isinstance(record, Mapping):
            raise InputError.coded("budgets.no_parts", most=MOST_PARTS)
        if unknown := [key for key in record if key not in known]:
            raise InputError.coded("budgets.unknown_key", key=self._at(unknown[0]), known=known)
        self.get = {key: value for key, value in record.items() if value != ""}.get

    def text(self, key: str) -> str | None:
        return None if self.get(key) is None else self._text(key, self.get(key)) or None

    def listed(self, key: str) -> list[Any]:
        """A key's list. A single value counts as a list of one."""
        value = self.get(key)
        return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]

    def texts(self, key: str) -> list[str]:
        return [text for value in self.listed(key) if (text := self._text(key, value))]

    def choice(self, key: str, *choices: str) -> str | None:
        if (text := self.text(key)) not in (None, *choices):
            raise self._wrong(key, text, "choice", choices=choices)
        return text

    def number(self, key: str, *, positive: bool = False) -> Decimal | None:
        return None if (text := self.text(key)) is None else self._number(key, text, positive)

    def numbers(self, key: str, *, positive: bool = False) -> dict[str, Decimal]:
        """A key's table, which has a number for each of some figures."""
        if not isinstance(table := self.get(key) or {}, Mapping):
            raise self._wrong(key, table, "table")
        return {
            _figure(self._text(key, name)): self._number(key, self._text(key, value), positive)
            for name, value in table.items()
        }

    def percentage(self, key: str, most: float = float("inf")) -> Decimal | None:
        """A percentage, which needs its sign, since 0.05 may be meant as 5%."""
        if (text := self.text(key)) is None:
            return None
        number = self._decimal(key, text[:-1]) if text.endswith("%") else None
        if number is None or number > most:
            raise self._wrong(key, text, "percentage")
        return number

    def limit(self, key: str) -> Limit | None:
        if (text := self.text(key)) is None:
            return None
        if text.endswith("%"):
            return Limit(self.percentage(key, most=100) or Decimal(0), percent=True)
        try:
            amount = parse_amount(text)
            return Limit(amount and checked_sum(amount))
        except InputError:
            raise self._wrong(key, text, "limit") from None

    def _text(self, key: str, value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
            raise self._wrong(key, value, "text")
        if not (text := str(value).strip()).isprintable():
            raise self._wrong(key, ascii(value), "text")
        return text

    def _number(self, key: str, text: str, positive: bool) -> Decimal:
        if (number := self._decimal(key, text)) is None or (positive and not number):
            raise self._wrong(key, text, "positive" if positive else "number")
        return number

    def _decimal(self, key: str, text: str) -> Decimal | None:
        """A number from 0 up, with either decimal mark. `1,200` is refused, as it may be 1200."""
        if _AMBIGUOUS.fullmatch(text := text.strip()):
            raise self._wrong(key, text, "one_meaning")
        return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None

    def _wrong(self, key: str, value: object, kind: str, **more: Any) -> InputError:
        wanted = Message(f"budgets.wanted.{kind}", **more)
        return InputError.coded(
            "budgets.bad_value", key=self._at(key), value=str(value), wanted=wanted
        )

    def _at(self, key: str) -> str:
        named = Message("budgets.key_named", key=key)
        return Message("budgets.in_part", key=named, part=self._part) if self._part else named


def _plain(value: Any, key: str = "") -> Any:
    """A value as JSON data, without the keys that are not given."""
    match value:
        case Limit():
            return str(value)
        case Decimal():
            return f"{value:f}{'%' if key in ('max_fall', 'max_rise') else ''}"
        case Mapping():
            return {k: _plain(it, k) for k, it in value.items() if it not in (None, (), {})}
        case list() | tuple():
            return [_plain(it) for it in value]
    return value


def _decoded(name: str, kept: str) -> Budget:
    """The budget that `encoded` wrote."""
    record = json.loads(kept)
    if not (settled := record.pop("settled", None)):
        return budget_from(name, record)
    read = settled["figures"]
    names = {key: tuple(read.get(key, ())) for key in ("departments", "closed")}
    figures = Figures(**read | names)
    settlement = Settlement(settled["run"], figures, settled["cents"], tuple(settled["caveats"]))
    return replace(budget_from(name, record), settled=settlement)
