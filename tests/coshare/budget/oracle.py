"""A budget divided the slow way, from its plain record. It shares no code with coshare.

The common factor is found among the factors at which some department meets a limit.
"""

from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, prod


def claims(record, figures):
    """Each department's cents before any limit, or None if a part has nobody to go to."""
    whole = Fraction(record["sum"]) * 100
    found = dict.fromkeys(figures, Fraction(0))
    for part in record["parts"]:
        points = {name: _points(part, own) for name, own in figures.items()}
        if not any(points.values()):
            return None
        money = whole * part["weight"] / sum(it["weight"] for it in record["parts"])
        for name in found:
            found[name] += money * points[name] / sum(points.values())
    return found


def limits(record, names, previous):
    """The least and the most cents of each department."""
    whole = int(Fraction(record["sum"]) * 100)
    references = _in_proportion(whole, previous) if record.get("compare") == "shares" else previous
    found = {}
    for name in names:
        lows = [0, _cents(record.get("floor", "0"), whole)]
        highs = [whole, _cents(record.get("cap", "100%"), whole)]
        if previous.get(name) and "max_fall" in record:
            lows.append(references[name] - _cents(record["max_fall"], references[name]))
        if previous.get(name) and "max_rise" in record:
            highs.append(references[name] + _cents(record["max_rise"], references[name]))
        found[name] = ceil(max(lows)), floor(min(highs))
    return found


def exact_cents(record, figures, previous):
    """The amounts before rounding, or None if there are none."""
    claimed, ends = claims(record, figures), limits(record, figures, previous)
    if claimed is None or any(low > high for low, high in ends.values()):
        return None

    def at(factor):
        return {k: min(max(factor * claimed[k], ends[k][0]), ends[k][1]) for k in figures}

    whole = Fraction(record["sum"]) * 100
    corners = {end / claimed[name] for name in figures if claimed[name] for end in ends[name]}
    for one, other in pairwise([0, *sorted(corners)]):
        first, second = sum(at(one).values()), sum(at(other).values())
        if first == whole:
            return at(one)
        if first < whole <= second:
            return at(one + (other - one) * (whole - first) / (second - first))
    return None


def _points(part, figures):
    mean = sum(Fraction(figures[it]) * weight for it, weight in part["by"].items())
    mean /= sum(part["by"].values())
    mean = min(max(mean, Fraction(part.get("at_least", 0))), Fraction(part.get("at_most", 10**9)))
    return round(mean * prod(Fraction(figures[it]) for it in part["times"]), 9)


def _cents(limit, whole):
    return Fraction(limit[:-1]) * whole / 100 if limit.endswith("%") else Fraction(limit) * 100


def _in_proportion(whole, cents):
    quotas = {name: Fraction(whole * it, sum(cents.values()) or 1) for name, it in cents.items()}
    spare = whole - sum(map(floor, quotas.values()))
    lucky = sorted(quotas, key=lambda name: (-(quotas[name] % 1), name))[:spare]
    return {name: floor(quota) + (name in lucky) for name, quota in quotas.items()}
