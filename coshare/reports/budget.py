"""Divide money over departments in proportion to their values, to the cent."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from coshare.errors import InputError
from coshare.graph_store.results import GroupResult, Value
from coshare.reports.groups import Group

_MOST = 10**12
_REMEDY = "Give an amount such as 1500000 or 1500000.50, without thousands separators."


@dataclass(frozen=True)
class Grant:
    group: Group
    amount: Decimal
    proven: tuple[float, float]
    """Where the amount would lie if every value were known exactly."""
    official: Decimal | None
    """The amount by official scores; None if none of them is positive."""


def parse_amount(text: str) -> Decimal:
    """Read a sum of money. `1.500` is refused, since countries disagree on what it means."""
    if not re.fullmatch(r"\d+([.,]\d\d?)?", text.strip(), re.ASCII):
        raise InputError(f"The budget {text!r} is not an amount in whole cents. {_REMEDY}")
    return Decimal(text.replace(",", "."))


def apportion(cents: int, weights: Mapping[str, float]) -> dict[str, int] | None:
    """Whole cents in proportion, by largest remainder. A negative weight counts as 0.

    Equal remainders go by name. None if no weight is positive.

    >>> apportion(100, {"a": 1, "b": 1, "c": 1, "d": -2})
    {'a': 34, 'b': 33, 'c': 33, 'd': 0}
    """
    exact = {name: Fraction(f"{max(0.0, weight):.9f}") for name, weight in sorted(weights.items())}
    if not (whole := sum(exact.values())):
        return None
    quotas = {name: cents * weight / whole for name, weight in exact.items()}
    given = {name: math.floor(quota) for name, quota in quotas.items()}
    by_remainder = sorted(quotas, key=lambda name: given[name] - quotas[name])
    for name in by_remainder[: cents - sum(given.values())]:
        given[name] += 1
    return given


def divide(
    budget: Decimal, departments: Mapping[str, GroupResult], rows: list[Group]
) -> list[Grant]:
    """A grant for each row. The row of withheld departments gets the sum of theirs."""
    if not (budget.is_finite() and 0 < budget <= _MOST and budget * 100 % 1 == 0):
        raise InputError(
            f"The budget {budget} is not from 0.01 to {_MOST} in whole cents. {_REMEDY}"
        )
    cents = int(budget * 100)
    fair = apportion(cents, {name: group.value.shapley for name, group in departments.items()})
    official = apportion(cents, {name: group.official for name, group in departments.items()})
    if fair is None:
        raise InputError("No department has a positive value to divide by. Leave out --budget.")
    withheld = departments.keys() - {row.name for row in rows}
    if any(
        min(departments[name].value.lower, departments[name].official) < -1e-9 for name in withheld
    ):
        raise InputError(
            "A withheld department may have a negative value, which its grant of 0 would give "
            "away. Leave out --budget or --public."
        )
    grants = []
    for row in rows:
        names = withheld if row.name is None else [row.name]
        others = [other.result.value for other in rows if other is not row]
        low, high = _share_range(row.result.value, others)
        proven = low * float(budget), high * float(budget)
        by_official = _amount(official, names) if official else None
        grants.append(Grant(row, _amount(fair, names), proven, by_official))
    return sorted(grants, key=lambda grant: (not grant.group.name, -grant.amount))


def _amount(cents: Mapping[str, int], names: Collection[str]) -> Decimal:
    return Decimal(sum(cents[name] for name in names)).scaleb(-2)


def _share_range(own: Value, others: list[Value]) -> tuple[float, float]:
    """The least and the greatest share of the positive values that the proven intervals allow."""
    # The values add up to a known total, and a negative one, counted as 0, raises their sum.
    total = math.fsum(value.shapley for value in [own, *others])
    least_raise = math.fsum(max(0.0, -value.upper) for value in others)
    most_raise = math.fsum(max(0.0, -value.lower) for value in others)
    low = own.lower / max(own.lower, total + most_raise) if own.lower > 0 else 0.0
    high = own.upper / max(own.upper, total + least_raise) if own.upper > 0 else 0.0
    return low, high
