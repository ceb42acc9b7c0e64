"""Reading a rule set: one of the TOML files beside this module, or a user's own."""

import tomllib
from dataclasses import fields, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from coshare.assessment.rules.model import Pool, Rules, Sharing, Tier
from coshare.assessment.rules.validation import check_rules, fault
from coshare.causes import Uncapitalised, invalid_cause, message_of, os_cause, syntax_cause
from coshare.errors import InputError

DEFAULT_RULES = "vqr-2011-2014"

_TABLES: dict[str, type[Pool | Sharing]] = {"pool": Pool, "sharing": Sharing}
_USUAL_CUTS = {4: (50.0, 60.0, 80.0), 5: (20.0, 50.0, 70.0, 90.0)}
"""The default cuts by the number of classes: those of VQR 2004-2010 and of VQR 2011-2014."""


def built_in() -> list[str]:
    """The names that `load_rules` knows without a path."""
    entries = (entry.name for entry in files(__package__).iterdir())
    return sorted(name.removesuffix(".toml") for name in entries if name.endswith(".toml"))


@cache
def provisional_names() -> frozenset[str]:
    """The names of the built-in rule sets whose round has no decree yet."""
    return frozenset(name for name in built_in() if load_rules(name).provisional)


def load_rules(name_or_path: str | Path) -> Rules:
    """The built-in rule set of this name, or the one in the TOML file at this path.

    A file's rules are named after it unless they have a `name`. Raises `InputError`, which names
    the key at fault.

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
    source = files(__package__) / f"{name}.toml" if name in built_in() else Path(name)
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
        raise fault(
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
    """The rules that a document states, once its keys and values have been checked."""
    _refuse_unknown_keys(document, Rules)
    for key, kind in _TABLES.items():
        if isinstance(document.get(key), dict):
            _refuse_unknown_keys(document[key], kind)
    sharing = document.get("sharing")
    tiers = sharing.get("tiers") if isinstance(sharing, dict) else None
    if tiers == []:
        raise fault("settings.rules.bad_tiers")
    for tier in tiers if isinstance(tiers, list) else ():
        if isinstance(tier, dict):
            _refuse_unknown_keys(tier, Tier)
    try:
        rules = _adapter().validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise fault(
            "settings.invalid", key=key, reason=Uncapitalised(invalid_cause(first))
        ) from error
    check_rules(rules)
    return rules if "class_percentiles" in document else with_default_cuts(rules)


@cache
def _adapter() -> TypeAdapter[Rules]:
    return TypeAdapter(Rules)


def _refuse_unknown_keys(table: dict[str, Any], kind: type[Rules | Pool | Sharing | Tier]) -> None:
    known = [field.name for field in fields(kind)]
    if unknown := table.keys() - known:
        raise fault("settings.rules.unknown_key", key=min(unknown), known=", ".join(known))
