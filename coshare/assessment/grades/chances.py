"""A distribution over the classes, in the form that a product keeps: JSON, by the classes' names.

Names, unlike positions or scores, mean the same under other weights.
"""

import json
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from coshare.assessment.grades.scale import Scale
from coshare.graph_store.model import Publication

Distribution = tuple[float, ...]
"""The probability of each class of a `Scale`, the lowest first."""


def encoded(chances: Sequence[float], scale: Scale) -> str:
    """A distribution as JSON. The top class comes first, and one with no chance is left out.

    >>> from coshare.assessment.rules import load_rules
    >>> encoded([0, 0, 0, 2 / 3, 1 / 3], Scale(load_rules("ref-2021")))
    '{"4*": 0.333333, "3*": 0.666667}'
    """
    pairs = [(name, round(chance, 6)) for name, chance in zip(scale.names, chances, strict=True)]
    return json.dumps({name: chance for name, chance in pairs[::-1] if chance}, ensure_ascii=False)


@lru_cache(maxsize=4096)
def by_name(text: str) -> tuple[tuple[str, float], ...]:
    """The classes and probabilities of an encoded distribution.

    Raises `ValueError` if the text is none, or if its probabilities do not add up to 1.
    """
    try:
        pairs = tuple((str(name), float(chance)) for name, chance in json.loads(text).items())
    except (AttributeError, TypeError, OverflowError) as error:
        raise ValueError(text) from error
    if not all(0 <= it <= 1 for _, it in pairs) or abs(sum(it for _, it in pairs) - 1) > 0.001:
        raise ValueError(text)
    return pairs


def decoded(text: str, scale: Scale) -> Distribution | None:
    """An encoded distribution over this scale, or None if it names a class that the scale lacks."""
    chances = [0.0] * len(scale)
    for name, chance in by_name(text):
        if (place := scale.named(name)) is None:
            return None
        chances[place] += chance
    return normalised(chances)


def normalised(weights: Iterable[float]) -> Distribution:
    """The weights, scaled to add up to 1."""
    weights = tuple(weights)
    total = math.fsum(weights)
    return tuple(weight / total for weight in weights)


def std_of(chances: Sequence[float], scale: Scale) -> float:
    """The standard deviation of the score under these chances."""
    pairs = list(zip(chances, scale.scores, strict=True))
    mean = math.fsum(chance * score for chance, score in pairs)
    return math.sqrt(math.fsum(chance * (score - mean) ** 2 for chance, score in pairs))


def is_guess(product: Publication) -> bool:
    """Whether a product's score is the mean of its chances: it has some, and no award yet."""
    return product.chances is not None and product.awarded is None
