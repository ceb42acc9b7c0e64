"""The form for a budget's terms: what it offers, and the record that its fields add up to.

It needs no script, so it has spare rows, which count only once they are filled in. A row's fields
are numbered from 0: `part-1-by-0` is the first figure of the second part.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from coshare.assessment.budget.figures import indicator_names
from coshare.assessment.budget.model import BUDGET, INDICATOR, MEASURES, Budget, label
from coshare.assessment.budget.records import MOST_FIGURES, MOST_PARTS, budgets_of
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.reports.language import Language

_Options = list[tuple[str, str]]

_MONEY_FIELDS = ("sum", "floor", "cap")
_NUMBER_FIELD = re.compile(r"max_\w+|stand-in-\d+|part-\d+-(weight|mix-\d+|at_least|at_most)")
_NUMBER = re.compile(r"(\d+|[1-9]\d{0,2}(,\d{3})+)(\.(?P<decimals>\d+))? *%?")
_ONE_GROUP = re.compile(r"[1-9]\d{0,2},\d{3} *%?")


class BudgetOptions(NamedTuple):
    """The options of the form's lists, each a value with its text."""

    own: _Options
    factors: _Options
    """Those of coshare's own figures that a part may be multiplied by."""
    indicators: _Options
    earlier: _Options
    """The budgets that may hold last time's amounts."""


def budget_options(office: Office, budget: Budget | None) -> BudgetOptions:
    """What the form's lists offer: coshare's figures, the indicators and the settled budgets.

    Whatever `budget` names is offered even if it has gone since, or saving would drop it.
    """
    named = [*budget.figures, budget.previous or ""] if budget else []
    sources = [INDICATOR + name for name in indicator_names(office)]
    sources += [BUDGET + name for name, it in budgets_of(office).items() if it.settled]

    def options(prefix: str) -> _Options:
        found = (it for it in dict.fromkeys([*sources, *named]) if it.startswith(prefix))
        return [(source, source.removeprefix(prefix)) for source in found]

    own = [(figure, label(figure)) for figure in MEASURES]
    factors = [option for option in own if not MEASURES[option[0]].is_score]
    return BudgetOptions(own, factors, options(INDICATOR), options(BUDGET))


def typed_terms(form: Mapping[str, str], language: Language) -> dict[str, Any]:
    """The terms that were typed into the form, as a record for `budget_from` to check."""
    fields = {key: text.strip() for key, text in form.items() if text.strip()}
    for key, text in fields.items():
        if key in _MONEY_FIELDS or _NUMBER_FIELD.fullmatch(key):
            is_money = key in _MONEY_FIELDS and not text.endswith("%")
            fields[key] = _plain_number(text, language, is_money=is_money)
    return {
        **{key: fields.get(key) for key in ("sum", "floor", "cap", "previous", "compare")},
        **{key: _percentage(fields.get(key)) for key in ("max_fall", "max_rise")},
        "parts": list(_parts(fields)),
        "missing": _numbered(fields, "missing", "stand-in", MOST_PARTS * 2 * MOST_FIGURES),
        "without": [name for key, name in fields.items() if key.startswith("without-")],
    }


def _plain_number(text: str, language: Language, *, is_money: bool) -> str:
    """A number in the reader's own notation as `budget_from` reads it. Other text stays as it is.

    In Italian, 1.200 can only be 1200 if it is money. An index may have three decimals, and come
    from somebody who types a point, so there it is refused.

    >>> [_plain_number(it, Language("it"), is_money=True) for it in ("1.500.000,50", "2.5")]
    ['1500000.50', '2.5']
    """
    thousands, decimal = language.text("format.thousands"), language.text("format.decimal")
    english = text.translate({ord(thousands): ",", ord(decimal): "."})
    if not is_money and _ONE_GROUP.fullmatch(english):
        readings = {"whole": text.replace(thousands, ""), "part": text.replace(thousands, decimal)}
        raise InputError.coded("budgets.form.two_meanings", text=text, **readings)
    number = _NUMBER.fullmatch(english)
    if number and not (is_money and len(number["decimals"] or "") > 2):
        return english.replace(",", "")
    return text


def _parts(fields: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    for number in range(MOST_PARTS):
        prefix = f"part-{number}-"
        if own := {k.removeprefix(prefix): it for k, it in fields.items() if k.startswith(prefix)}:
            by = _numbered(own, "by", "mix", MOST_FIGURES)
            yield {
                **{key: own.get(key) for key in ("name", "at_least", "at_most")},
                "weight": own.get("weight", "").removesuffix("%"),
                "by": next(iter(by)) if len(by) == 1 else by,
                "times": [own.get(f"times-{at}", "") for at in range(MOST_FIGURES)],
            }


def _numbered(fields: Mapping[str, str], key: str, number_key: str, most: int) -> dict[str, str]:
    """By figure, the number typed beside it, from the fields `key-N` and `number_key-N`."""
    found: dict[str, str] = {}
    for at in range(most):
        figure, number = fields.get(f"{key}-{at}"), fields.get(f"{number_key}-{at}", "")
        if figure in found:
            raise InputError.coded("budgets.form.twice", figure=label(figure))
        if figure:
            found[figure] = number
        elif number:
            raise InputError.coded("budgets.form.no_figure", number=number)
    return found


def _percentage(text: str | None) -> str | None:
    """The text with a per cent sign, which the field's label shows and so need not be typed."""
    return text and text.removesuffix("%") + "%"
