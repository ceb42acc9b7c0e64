"""Checks that the values of a rule set make sense together."""

import math
from itertools import pairwise

from coshare.assessment.rules.model import Rules, Sharing, Tier
from coshare.messages import Message

MOST_PRODUCTS = 1000
MOST_REDUCTION = 1_000_000


def check_rules(rules: Rules) -> None:
    """Raise `ValueError`, with a message that names the key, if the values make no sense."""
    _check_scores(rules)
    _check_cuts(rules)
    _check_products(rules)
    if rules.years and not 1000 <= rules.years[0] <= rules.years[1] <= 9999:
        raise fault("settings.rules.bad_years", years=list(rules.years))
    if rules.sharing:
        _check_sharing(rules.sharing, pooled=rules.pool is not None)


def _check_scores(rules: Rules) -> None:
    """Scores and the penalty are finite and not negative, and a ladder lists all the scores."""
    scores = {f"classes.{name}": score for name, score in rules.classes.items()}
    for key, score in (scores | {"missing_penalty": rules.missing_penalty}).items():
        if not 0 <= score < math.inf:
            raise fault("settings.rules.too_small", key=key, value=score, least=0)
    ladder = list(rules.ladder)
    if ladder and (ladder != sorted(ladder) or set(ladder) != set(rules.classes.values())):
        raise fault("settings.rules.bad_ladder", ladder=ladder)


def _check_cuts(rules: Rules) -> None:
    """The cuts rise strictly within 0 to 100, and one lies between each two classes."""
    cuts, classes = rules.class_percentiles, len(rules.class_scores)
    if not all(low < high for low, high in pairwise((0, *cuts, 100))):
        raise fault("settings.rules.bad_cuts", cuts=list(cuts))
    if cuts and len(cuts) != classes - 1:
        raise fault("settings.rules.cuts_and_classes", count=len(cuts), classes=classes)


def _check_products(rules: Rules) -> None:
    """The numbers of products are in range. Only a pool allows a fraction a head."""
    if not 0 <= rules.products <= MOST_PRODUCTS:
        raise fault(
            "settings.rules.out_of_range", key="products", value=rules.products, most=MOST_PRODUCTS
        )
    pool = rules.pool
    if pool is None:
        if not float(rules.products).is_integer():
            raise fault("settings.rules.fraction", value=rules.products)
        return
    if not 0 <= pool.minimum <= rules.products <= pool.maximum <= MOST_PRODUCTS:
        raise fault("settings.rules.bad_pool", most=MOST_PRODUCTS)
    for key in ("former_maximum", "no_volume_maximum"):
        if not 0 <= (value := getattr(pool, key)) <= MOST_PRODUCTS:
            raise fault(
                "settings.rules.out_of_range", key=f"pool.{key}", value=value, most=MOST_PRODUCTS
            )
    for name, reduction in pool.reductions.items():
        if not 0 <= reduction <= MOST_REDUCTION:
            raise fault(
                "settings.rules.bad_reduction",
                department=name,
                value=reduction,
                most=MOST_REDUCTION,
            )


def _check_sharing(sharing: Sharing, *, pooled: bool) -> None:
    """The tiers rise and end with an open one. Only a pool allows a limit on departments."""
    if sharing.tiers and (sharing.departments, sharing.max_authors) != (None, None):
        raise fault("settings.rules.tiers_and_keys")
    table = "sharing.tiers" if sharing.tiers else "sharing"
    for tier in sharing.tiers or [Tier(sharing.departments, sharing.max_authors)]:
        for key, limit in vars(tier).items():
            if limit is not None and limit < 1:
                raise fault("settings.rules.too_small", key=f"{table}.{key}", value=limit, least=1)
        if tier.departments is not None and not pooled:
            raise fault("settings.rules.sharing_needs_pool", key=f"{table}.departments")
    ends = [tier.max_authors or math.inf for tier in sharing.limits]
    if ends[-1] < math.inf or any(one >= following for one, following in pairwise(ends)):
        raise fault("settings.rules.bad_tiers")


def fault(code: str, /, **fields: object) -> ValueError:
    """The error for a fault within a rule set. `load_rules` adds which one it is."""
    return ValueError(Message(code, **fields))
