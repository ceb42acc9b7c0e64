"""Two selections side by side, with what the panel may award to each."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from coshare.assessment.committees import check_committees
from coshare.assessment.membership import gather
from coshare.assessment.scenarios.comparison import (
    FiledUnder,
    Outlook,
    Pair,
    Refiling,
    Seating,
    SelectionEffect,
)
from coshare.assessment.scenarios.forecasts import Filings, change_spreads
from coshare.assessment.selection.choice import Choice
from coshare.graph_store.selection import Forecast


def selection_effect(sides: Pair[Choice], mergers: Mapping[str, str]) -> SelectionEffect:
    """What differs between the selections before and after a change.

    `mergers` gives, for each department that is merged away, the one that it ends up in.
    """
    before, after = sides
    names = sorted({*before.departments, *after.departments})
    merged = merged_departments(mergers, names)
    units = [*({name} for name in names), *merged.values(), set(names)]
    filings = Pair(*map(_filings, sides))
    spreads = change_spreads(sides, filings, units).tolist()
    forecasts: list[Pair[Forecast | None]] = [
        *(Pair(*(it.forecast.departments.get(name) for it in sides)) for name in names),
        *(Pair(None, after.forecast.departments.get(name)) for name in merged),
        Pair(*(it.forecast.institution for it in sides)),
    ]
    outlooks = [_outlook(sides, *each) for each in zip(units, forecasts, spreads, strict=True)]
    both = (
        (key, Pair(*(it.get(key, ()) for it in filings)))
        for key in sorted({*filings[0], *filings[1]})
    )
    return SelectionEffect(
        datasets=Pair(before.dataset, after.dataset),
        institution=outlooks[-1],
        departments=dict(zip(names, outlooks, strict=False)),
        mergers=dict(zip(merged, outlooks[len(names) :], strict=False)),
        refilings=tuple(Refiling(key, it) for key, it in both if _is_refiled(it, mergers)),
        committees=_committees(sides),
        margin=max(before.shortfall, after.shortfall),
    )


def merged_departments(mergers: Mapping[str, str], names: Collection[str]) -> dict[str, set[str]]:
    """By the name of each merged department: those among `names` that it is made of."""
    parts = gather((target, name) for name, target in mergers.items() if name in names)
    return {target: {target, *joining} for target, joining in parts.items()}


def _outlook(
    sides: Pair[Choice],
    names: Collection[str],
    forecast: Pair[Forecast | None],
    spread: Sequence[float],
) -> Outlook:
    """The outlook of these departments together. `spread` is their row of `change_spreads`."""
    old, new = ([side.departments[it] for it in names if it in side.departments] for side in sides)
    staff = (sum(len(side.assessment.departments.get(it, ())) for it in names) for side in sides)
    owed = Pair(sum(it.minimum for it in old), sum(it.minimum for it in new))
    filled = Pair(sum(it.filled for it in old), sum(it.filled for it in new))
    score = Pair(*(round(math.fsum(it.score for it in slots), 9) + 0.0 for slots in (old, new)))
    # A skewed change can have its mean outside its middle nine tenths, as a forecast can.
    ends = (score.after - score.before + it for it in (min(0, spread[0]), max(0, spread[1])))
    low, high = (round(end, 9) + 0.0 for end in ends)
    return Outlook(Pair(*staff), owed, filled, score, forecast, (low, high))


def _is_refiled(filings: Pair[tuple[FiledUnder, ...]], mergers: Mapping[str, str]) -> bool:
    """Whether a product is filed otherwise. Following its department into a merger is no change."""
    merged = (it._replace(department=mergers.get(it[1], it[1])) for it in filings.before)
    return filings.before != filings.after and tuple(merged) != filings.after


def _filings(selection: Choice) -> Filings:
    found, placement = defaultdict(list), selection.assessment.placement
    for key, person, _, weight in selection.submissions:
        found[key].append(FiledUnder(person, placement.department(key, person), weight))
    return {key: tuple(sorted(filings)) for key, filings in found.items()}


def _seatings(selection: Choice) -> dict[str, Seating]:
    members = gather(selection.dataset.seats)
    return {
        name: Seating(
            members[name],
            it.status if it.findings else None,
            tuple(reason for finding, reason in it.lines if finding.status != "met"),
        )
        for name, it in check_committees(selection.dataset, selection.rules).items()
    }


def _committees(sides: Pair[Choice]) -> dict[str, Pair[Seating]]:
    (old, new), nobody = map(_seatings, sides), Seating(frozenset(), None)
    return {name: Pair(old.get(name, nobody), new.get(name, nobody)) for name in sorted(old | new)}
