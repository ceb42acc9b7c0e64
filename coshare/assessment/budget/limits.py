"""The least and the most that each department may get, and how a sum is spread within them.

Every claim is multiplied by one common factor, and then held within its department's limits. The
factor is the one at which the amounts add up to the sum. So what the limits free or take is spread
over the others in proportion to their claims, and the order of the limits does not matter.

All limits are whole cents, so rounding an amount to either neighbouring cent cannot break one.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from coshare.assessment.budget.model import Budget, Figures, money
from coshare.errors import InputError
from coshare.messages import Message

LimitName = Literal["floor", "cap", "max_fall", "max_rise"]


class Limits(NamedTuple):
    """One department's limits, in cents. None for those that do not apply to it."""

    floor: int | None = None
    cap: int | None = None
    max_fall: int | None = None
    max_rise: int | None = None
    reference: int | None = None
    """What the fall and the rise are measured from."""

    @property
    def low(self) -> int:
        """The tightest lower limit, or failing one 0."""
        return max(self.floor or 0, self.max_fall or 0)

    def high(self, whole: int) -> int:
        """The tightest upper limit, or failing one the budget's `whole` sum."""
        return min(it for it in (self.cap, self.max_rise, whole) if it is not None)

    @property
    def lower_name(self) -> LimitName:
        """Which limit `low` is."""
        return "floor" if self.floor == self.low else "max_fall"

    @property
    def upper_name(self) -> LimitName:
        """Which limit `high` is."""
        tighter = self.cap is None or (self.max_rise is not None and self.max_rise < self.cap)
        return "max_rise" if tighter else "cap"


def limits_of(budget: Budget, figures: Figures) -> dict[str, Limits]:
    """Each department's limits, rounded inwards to the cent.

    A department that had nothing last time has no limit on its change.
    """
    floor = math.ceil(budget.floor.cents(budget.cents)) if budget.floor else None
    cap = math.floor(budget.cap.cents(budget.cents)) if budget.cap else None
    references = figures.previous
    if budget.compare == "shares" and any(references.values()):
        references = largest_remainders(budget.cents, references)
    fall = None if budget.max_fall is None else 1 - Fraction(budget.max_fall) / 100
    rise = None if budget.max_rise is None else 1 + Fraction(budget.max_rise) / 100

    def of(name: str) -> Limits:
        if not figures.previous.get(name):
            return Limits(floor, cap)
        last = references[name]
        least = None if fall is None else -(-last * fall.numerator // fall.denominator)
        most = None if rise is None else last * rise.numerator // rise.denominator
        return Limits(floor, cap, least, most, last)

    return {name: of(name) for name in figures.departments}


def spread(
    whole: int, claims: Mapping[str, int], limits: Mapping[str, Limits]
) -> tuple[Fraction, dict[str, int]]:
    """The cents that one unit of claim is worth, and the cents of those whom a limit holds.

    Each round divides what is left over those who are still free. If they then exceed their upper
    limits by more than they lack to their lower ones, the factor can only rise, so those who are
    over stay over, and are held. The reverse holds those who are under.

    >>> spread(100, {"a": 7, "b": 2, "c": 1}, dict.fromkeys("abc", Limits(cap=55)))
    (Fraction(15, 1), {'a': 55})
    """
    low = {name: it.low for name, it in limits.items()}
    high = {name: it.high(whole) for name, it in limits.items()}
    _refuse_conflicts(whole, claims, limits, high)
    held: dict[str, int] = {}
    while True:
        free = {name: claim for name, claim in claims.items() if name not in held}
        rest, units = whole - sum(held.values()), sum(free.values())
        over = {k: by for k, claim in free.items() if (by := claim * rest - high[k] * units) > 0}
        under = {k: by for k, claim in free.items() if (by := low[k] * units - claim * rest) > 0}
        excess = sum(over.values()) - sum(under.values())
        if excess >= 0:
            held |= {name: high[name] for name in over}
        if excess <= 0:
            held |= {name: low[name] for name in under}
        if excess == 0:
            return Fraction(rest, units), held


def largest_remainders(cents: int, weights: Mapping[str, int]) -> dict[str, int]:
    """Whole cents in proportion: rounded down, and the spare ones to the largest remainders.

    Equal remainders go by name.

    >>> largest_remainders(100, {"a": 1, "b": 1, "c": 1, "d": 0})
    {'a': 34, 'b': 33, 'c': 33, 'd': 0}
    """
    units = sum(weights.values()) or 1
    quotas = {name: divmod(cents * weights[name], units) for name in sorted(weights)}
    given = {name: quota for name, (quota, _) in quotas.items()}
    for name in sorted(quotas, key=lambda name: -quotas[name][1])[: cents - sum(given.values())]:
        given[name] += 1
    return given


def _refuse_conflicts(
    whole: int, claims: Mapping[str, int], limits: Mapping[str, Limits], high: Mapping[str, int]
) -> None:
    """Raise `InputError` if the limits need more than the sum, cross, or cannot take all of it."""
    if (least := sum(it.low for it in limits.values())) > whole:
        raise InputError.coded(
            "budgets.too_little",
            sum=money(whole),
            needed=money(least),
            short=money(least - whole),
            limits=_totals([(it.lower_name, it.low) for it in limits.values() if it.low]),
        )
    crossed = [
        Message(
            "budgets.crossed_limits",
            department=name,
            lower=it.lower_name,
            low=money(it.low),
            upper=it.upper_name,
            high=money(high[name]),
        )
        for name, it in limits.items()
        if it.low > high[name]
    ]
    if crossed:
        raise InputError.coded("budgets.conflict", conflicts=crossed)
    # No factor lifts a claim of 0 above its lower limit.
    ends = [
        (it.upper_name, high[name]) if claims[name] else ("no_claim", it.low)
        for name, it in limits.items()
    ]
    if (most := sum(cents for _, cents in ends)) < whole:
        raise InputError.coded(
            "budgets.too_much",
            sum=money(whole),
            allowed=money(most),
            left=money(whole - most),
            limits=_totals(ends),
        )


def _totals(ends: Sequence[tuple[str, int]]) -> list[Message]:
    """For each kind of limit, how many departments it binds and what that comes to."""
    kinds = {kind: [cents for other, cents in ends if other == kind] for kind, _ in ends}
    return [
        Message("budgets.limit_total", limit=kind, count=len(all_), amount=money(sum(all_)))
        for kind, all_ in kinds.items()
    ]
