"""Rule sets: the built-in TOML files beside this one, or a user's own copy of one."""

import math
import tomllib
from dataclasses import fields, replace
from functools import cache
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from coshare.assessment.rules.model import Pool, Rules, Sharing, Tier
from coshare.causes import Uncapitalised, invalid_cause, message_of, os_cause, syntax_cause
from coshare.errors import InputError
from coshare.messages import Message

DEFAULT_RULES = "vqr-2011-2014"
MOST_PRODUCTS = 1000
MOST_REDUCTION = 1_000_000

_TABLES: dict[str, type[Pool | Sharing]] = {"pool": Pool, "sharing": Sharing}
_USUAL_CUTS = {4: (50.0, 60.0, 80.0), 5: (20.0, 50.0, 70.0, 90.0)}
"""By the number of classes: those of VQR 2004-2010 and of VQR 2011-2014."""


def built_in() -> list[str]:
    """The names that `load_rules` knows without a path."""
    entries = (entry.name for entry in files(__name__).iterdir())
    return sorted(name.removesuffix(".toml") for name in entries if name.endswith(".toml"))


@cache
def provisional_names() -> frozenset[str]:
    """Those of `built_in` whose round has no decree yet."""
    return frozenset(name for name in built_in() if load_rules(name).provisional)


def load_rules(name_or_path: str | Path) -> Rules:
    """Read a rule set.

    >>> load_rules("vqr-2004-2010").missing_penalty
    0.5
    """
    name = str(name_or_path)
    try:
        return _parse({"name": Path(name).stem} | _extended(_read(name)))
    except ValueError as error:
        raise InputError.coded("settings.rules.bad", rules=name, fault=message_of(error)) from error


def with_default_cuts(rules: Rules) -> Rules:
    """The rules with the `class_percentiles` that they get when they state none.

    Those are the cuts of the built-in set that they extend or are named after, if that has as
    many classes. Otherwise they are the usual ones for four or five classes, or none.
    """
    count, origin = len(rules.class_scores), rules.extends or rules.name
    cuts = load_rules(origin).class_percentiles if origin in built_in() else ()
    fitting = cuts if len(cuts) == count - 1 else _USUAL_CUTS.get(count, ())
    return replace(rules, class_percentiles=fitting)


def _read(name: str) -> dict[str, Any]:
    source = files(__name__) / f"{name}.toml" if name in built_in() else Path(name)
    try:
        return tomllib.loads(source.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError.coded(
            "settings.rules.cannot_read",
            rules=name,
            reason=os_cause(error),
            built_in=", ".join(built_in()),
        ) from error
    except ValueError as error:
        raise InputError.coded(
            "settings.not_toml", file=name, reason=syntax_cause(error)
        ) from error


def _extended(document: dict[str, Any]) -> dict[str, Any]:
    """The keys of the document over those of the rule set that it extends.

    `pool` and `sharing` are merged key by key. `classes` is replaced whole, or a class would
    keep its old score under its other names. So is `sharing` if it has tiers.
    """
    if "extends" not in document:
        return document
    if document["extends"] not in built_in():
        raise _fault(
            "settings.rules.bad_base", value=document["extends"], built_in=", ".join(built_in())
        )
    base = _extended(_read(document["extends"]))
    if "classes" in document:
        base.pop("ladder", None)
    if "classes" in document or "ladder" in document:
        base.pop("class_percentiles", None)  # they come back if the classes are as many
    if isinstance(document.get("sharing"), dict) and "tiers" in document["sharing"]:
        base.pop("sharing", None)
    merged = {
        key: base[key] | document[key]
        for key in _TABLES
        if key in base and isinstance(document.get(key), dict)
    }
    return base | document | merged


def _parse(document: dict[str, Any]) -> Rules:
    _refuse_unknown_keys(document, Rules)
    for key, kind in _TABLES.items():
        if isinstance(document.get(key), dict):
            _refuse_unknown_keys(document[key], kind)
    sharing = document.get("sharing")
    tiers = sharing.get("tiers") if isinstance(sharing, dict) else None
    if tiers == []:
        raise _fault("settings.rules.bad_tiers")
    for tier in tiers if isinstance(tiers, list) else ():
        if isinstance(tier, dict):
            _refuse_unknown_keys(tier, Tier)
    try:
        rules = _adapter().validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise _fault(
            "settings.invalid", key=key, reason=Uncapitalised(invalid_cause(first))
        ) from error
    check_rules(rules)
    return rules if "class_percentiles" in document else with_default_cuts(rules)


@cache
def _adapter() -> TypeAdapter[Rules]:
    return TypeAdapter(Rules)


def check_rules(rules: Rules) -> None:
    """Raise `ValueError`, with a message that names the key, if the values make no sense."""
    _check_scores(rules)
    _check_cuts(rules)
    _check_products(rules)
    if rules.years and not 1000 <= rules.years[0] <= rules.years[1] <= 9999:
        raise _fault("settings.rules.bad_years", years=list(rules.years))
    if rules.sharing:
        _check_sharing(rules.sharing, pooled=rules.pool is not None)


def _refuse_unknown_keys(table: dict[str, Any], kind: type[Rules | Pool | Sharing | Tier]) -> None:
    known = [field.name for field in fields(kind)]
    for key in sorted(table.keys() - known):
        raise _fault("settings.rules.unknown_key", key=key, known=", ".join(known))


def _check_scores(rules: Rules) -> None:
    scores = {f"classes.{name}": score for name, score in rules.classes.items()}
    for key, score in (scores | {"missing_penalty": rules.missing_penalty}).items():
        if not 0 <= score < math.inf:
            raise _fault("settings.rules.too_small", key=key, value=score, least=0)
    ladder = list(rules.ladder)
    if ladder and (ladder != sorted(ladder) or set(ladder) != set(rules.classes.values())):
        raise _fault("settings.rules.bad_ladder", ladder=ladder)


def _check_cuts(rules: Rules) -> None:
    cuts, classes = rules.class_percentiles, len(rules.class_scores)
    if not all(low < high for low, high in pairwise((0, *cuts, 100))):
        raise _fault("settings.rules.bad_cuts", cuts=list(cuts))
    if cuts and len(cuts) != classes - 1:
        raise _fault("settings.rules.cuts_and_classes", count=len(cuts), classes=classes)


def _check_products(rules: Rules) -> None:
    if not 0 <= rules.products <= MOST_PRODUCTS:
        raise _fault(
            "settings.rules.out_of_range", key="products", value=rules.products, most=MOST_PRODUCTS
        )
    pool = rules.pool
    if pool is None:
        if not float(rules.products).is_integer():
            raise _fault("settings.rules.fraction", value=rules.products)
        return
    if not 0 <= pool.minimum <= rules.products <= pool.maximum <= MOST_PRODUCTS:
        raise _fault("settings.rules.bad_pool", most=MOST_PRODUCTS)
    for key in ("former_maximum", "no_volume_maximum"):
        if not 0 <= (value := getattr(pool, key)) <= MOST_PRODUCTS:
            raise _fault(
                "settings.rules.out_of_range", key=f"pool.{key}", value=value, most=MOST_PRODUCTS
            )
    for name, reduction in pool.reductions.items():
        if not 0 <= reduction <= MOST_REDUCTION:
            raise _fault(
                "settings.rules.bad_reduction",
                department=name,
                value=reduction,
                most=MOST_REDUCTION,
            )


def _check_sharing(sharing: Sharing, *, pooled: bool) -> None:
    if sharing.tiers and (sharing.departments, sharing.max_authors) != (None, None):
        raise _fault("settings.rules.tiers_and_keys")
    table = "sharing.tiers" if sharing.tiers else "sharing"
    for tier in sharing.tiers or [Tier(sharing.departments, sharing.max_authors)]:
        for key, limit in vars(tier).items():
            if limit is not None and limit < 1:
                raise _fault("settings.rules.too_small", key=f"{table}.{key}", value=limit, least=1)
        if tier.departments is not None and not pooled:
            raise _fault("settings.rules.sharing_needs_pool", key=f"{table}.departments")
    ends = [tier.max_authors or math.inf for tier in sharing.limits]
    if ends[-1] < math.inf or any(one >= following for one, following in pairwise(ends)):
        raise _fault("settings.rules.bad_tiers")


def _fault(code: str, /, **fields: object) -> ValueError:
    """What is wrong within a rule set. `load_rules` adds which one it is."""
    return ValueError(Message(code, **fields))
