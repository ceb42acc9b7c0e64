"""Rule sets: the built-in TOML files beside this one, or a user's own copy of one."""

import math
import tomllib
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from coshare.assessment.rules.model import Pool, Rules
from coshare.errors import InputError

MOST_PRODUCTS = 1000


def built_in() -> list[str]:
    """The names that `load_rules` knows without a path."""
    entries = (entry.name for entry in files(__name__).iterdir())
    return sorted(name.removesuffix(".toml") for name in entries if name.endswith(".toml"))


def load_rules(name_or_path: str | Path) -> Rules:
    """Read a rule set.

    >>> load_rules("vqr-2004-2010").missing_penalty
    0.5
    """
    name = str(name_or_path)
    source = files(__name__) / f"{name}.toml" if name in built_in() else Path(name)
    try:
        document = tomllib.loads(source.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"Cannot read the rules {name!r} ({error.strerror}). "
            f"Give a TOML file, or one of {', '.join(built_in())}."
        ) from error
    except ValueError as error:
        raise InputError(f"{name} is not TOML in UTF-8: {error}. Correct the file.") from error
    try:
        return _parse({"name": Path(name).stem} | document)
    except ValueError as error:
        raise InputError(f"{name}: {error}. Compare with a built-in rule set.") from error


def _parse(document: dict[str, Any]) -> Rules:
    _refuse_unknown_keys(document, Rules)
    if isinstance(document.get("pool"), dict):
        _refuse_unknown_keys(document["pool"], Pool)
    try:
        rules = TypeAdapter(Rules).validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, first['loc']))}: {first['msg'].lower()}") from error
    _check_ranges(rules)
    return rules


def _refuse_unknown_keys(table: dict[str, Any], kind: type[Rules | Pool]) -> None:
    known = [field.name for field in fields(kind)]
    for key in sorted(table.keys() - known):
        raise ValueError(f"unknown key {key!r}; the keys here are {', '.join(known)}")


def _check_ranges(rules: Rules) -> None:
    scores = {f"classes.{name}": score for name, score in rules.classes.items()}
    for key, score in (scores | {"missing_penalty": rules.missing_penalty}).items():
        if not 0 <= score < math.inf:
            raise ValueError(f"{key} is {score}, but must be 0 or more")
    if not 0 <= rules.products <= MOST_PRODUCTS:
        raise ValueError(f"products is {rules.products}, but must be 0 to {MOST_PRODUCTS}")
    if rules.pool is None:
        if not float(rules.products).is_integer():
            raise ValueError(f"products is {rules.products}, but only a [pool] allows a fraction")
    elif not 0 <= rules.pool.minimum <= rules.products <= rules.pool.maximum <= MOST_PRODUCTS:
        raise ValueError(
            f"0 <= pool.minimum <= products <= pool.maximum <= {MOST_PRODUCTS} does not hold"
        )
