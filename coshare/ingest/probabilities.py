"""The chances that the office states for a product, whether it types them or delivers a table."""

import math
from collections.abc import Iterable

from coshare.assessment.grades.chances import encoded, normalised
from coshare.assessment.grades.reliability import SLACK
from coshare.assessment.grades.scale import Scale
from coshare.errors import InputError
from coshare.graph_store.office import Chances


def as_chances(key: str, stated: Iterable[tuple[str, float | str]], scale: Scale) -> Chances:
    """A product's row for these classes with their probabilities, which may be percentages.

    A blank one is 0. Where one class is at fault, the `InputError` has it in the field `name`.

    They must add up to 1 or to 100, within the relative `SLACK`, and are then scaled to add up to
    1.
    """
    weights: dict[int, float] = {}
    for name, given in stated:
        fields = {"id": key, "name": name, "given": given, "classes": scale.names[::-1]}
        if (place := scale.place(str(name))) is None:
            raise InputError.coded("campaign.chance_of_no_class", **fields)
        if place in weights:
            raise InputError.coded("campaign.chance_twice", **fields)
        weights[place] = as_fraction(given)
        if not 0 <= weights[place] <= 100:
            raise InputError.coded("campaign.no_probability", **fields)
    total = math.fsum(weights.values())
    if not any(round(abs(total / whole - 1), 9) <= SLACK for whole in (1, 100)):
        raise InputError.coded("campaign.chances_sum", id=key, total=round(total, 4))
    return Chances(key, encoded(normalised(weights.get(at, 0) for at in range(len(scale))), scale))


def as_fraction(given: float | str) -> float:
    """The number in a text, with a decimal comma or a per cent sign allowed. NaN if there is none.

    >>> as_fraction("0,6"), as_fraction("60 %"), as_fraction(""), as_fraction("most")
    (0.6, 0.6, 0.0, nan)
    """
    text = str(given).strip().replace(",", ".") or "0"
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return math.nan
