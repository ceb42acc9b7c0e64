"""Amending a rule set at the desk: which of its figures are in doubt, and rules with others.

A figure goes by its key in a rules file, except for the three that make up two tiers of sharing.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from coshare.assessment.rules.classes import classes_of
from coshare.assessment.rules.loading import built_in, load_rules, with_default_cuts
from coshare.assessment.rules.model import AMENDED, DoubleWeight, Rules, Sharing, Tier
from coshare.assessment.rules.validation import check_rules
from coshare.causes import message_of
from coshare.errors import InputError
from coshare.messages import Message

CLASS = "classes."
"""The prefix of the key of a class's score."""
MOST = 1000
"""The largest figure that may be typed."""

Figure = int | float | str | None

_POOL_KEYS = "maximum", "former_maximum", "no_volume_maximum"
_LEAST = {"few_authors": 1, "few_departments": 1, "many_departments": 1}


def doubtful_figures(rules: Rules) -> dict[str, Figure]:
    """By key, the figures that `amended` can change. `many_departments` is None while assumed.

    >>> list(doubtful_figures(load_rules("vqr-2020-2024")).items())[:3]
    [('few_authors', 5), ('few_departments', 2), ('many_departments', None)]
    """
    figures: dict[str, Figure] = {}
    if rules.sharing and len(tiers := rules.sharing.limits) == 2 and tiers[0].departments:
        figures["few_authors"] = tiers[0].max_authors
        figures["few_departments"] = tiers[0].departments
        figures["many_departments"] = tiers[1].departments if rules.sharing.tiers else None
    if rules.pool:
        figures |= {key: getattr(rules.pool, key) for key in _POOL_KEYS}
    figures |= {"missing_penalty": rules.missing_penalty, "double_weight": rules.double_weight}
    return figures | {CLASS + names[0]: rules.classes[names[0]] for names in classes_of(rules)}


def amended(rules: Rules, typed: Mapping[str, str]) -> Rules:
    """The rules with some of their `doubtful_figures` replaced by what somebody has typed.

    Raises `InputError` for figures that make no sense. With the figures of the built-in set that
    the rules came from, the result is that very set.

    >>> amended(load_rules("vqr-2020-2024"), {"many_departments": "3"}).sharing.most_departments(9)
    3
    """
    present = doubtful_figures(rules)
    figures = present | {key: _figure(key, typed[key]) for key in present if key in typed}
    if figures == present:
        return rules
    new, origin = _with_figures(rules, figures), rules.name.removesuffix(AMENDED)
    try:
        check_rules(new)
    except ValueError as error:
        raise InputError.coded("settings.amend.refused", fault=message_of(error)) from error
    if origin not in built_in():
        return replace(new, name=origin + AMENDED)
    base = load_rules(origin)
    if replace(new, name=base.name, extends=base.extends) == base:
        return base
    return replace(new, name=origin + AMENDED, extends=origin)


def label_of(key: str) -> str:
    """What a figure is called, for a reader who has seen no rules file."""
    if key.startswith(CLASS):
        return Message("settings.amend.class", name=key.removeprefix(CLASS))
    return Message(f"settings.amend.label.{key}")


def _figure(key: str, text: str) -> Figure:
    """A typed figure, read as the kind of value that its key holds."""
    text = text.strip()
    if key == "double_weight":
        if text not in get_args(DoubleWeight):
            raise InputError.coded("settings.amend.no_choice", label=label_of(key), given=text)
        return text
    if key == "many_departments" and not text:
        return None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    is_count, least = key in (*_LEAST, *_POOL_KEYS), _LEAST.get(key, 0)
    if not least <= number <= MOST or (is_count and number % 1):
        code = "settings.amend.no_count" if is_count else "settings.amend.no_number"
        raise InputError.coded(code, label=label_of(key), given=text, least=least, most=MOST)
    return int(number) if is_count else number + 0.0


def _with_figures(rules: Rules, figures: Mapping[str, Any]) -> Rules:
    rules = replace(rules, **{key: figures[key] for key in ("missing_penalty", "double_weight")})
    if pool := rules.pool:
        if figures["maximum"] < rules.products:
            raise InputError.coded("settings.amend.low_maximum", products=rules.products)
        rules = replace(rules, pool=replace(pool, **{key: figures[key] for key in _POOL_KEYS}))
    if "few_authors" in figures:
        few, many = Tier(figures["few_departments"], figures["few_authors"]), "many_departments"
        stated = Sharing(tiers=(few, Tier(figures[many])))
        assumed = Sharing(few.departments, few.max_authors)
        rules = replace(rules, sharing=stated if figures[many] else assumed)
    return _with_class_scores(rules, figures)


def _with_class_scores(rules: Rules, figures: Mapping[str, Any]) -> Rules:
    """The rules with each class's new score under all its names. The classes keep their order."""
    classes = classes_of(rules)
    scores = [figures[CLASS + names[0]] for names in classes]
    if scores != sorted(scores, reverse=True):
        raise InputError.coded("settings.amend.class_order")
    by_name = {name: score for names, score in zip(classes, scores, strict=True) for name in names}
    if by_name == rules.classes:
        return rules
    ladder = tuple(reversed(scores)) if len(set(scores)) < len(scores) else ()
    new = replace(rules, classes=by_name, ladder=ladder)
    return new if len(scores) == len(rules.class_scores) else with_default_cuts(new)
