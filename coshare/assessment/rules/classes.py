"""The order of the classes of merit, where weights such as the REF's for funding hide it.

Under those weights 2*, 1* and U all score 0, though a unit would still rather file the 2*. The
order of the classes is that of the built-in rule set which has them all and scores them apart.
"""

from collections.abc import Iterable, Mapping
from functools import cache

from coshare.assessment.rules.loading import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Publication
from coshare.text import spelling


def classes_of(rules: Rules) -> list[list[str]]:
    """The names of each class, the top class first."""
    plain, classes = plain_scores(rules), dict[tuple[float, float], list[str]]()
    known = load_rules(rules.extends).classes if rules.extends else ()
    # A store keeps the names in alphabetical order, in which "A" would come first.
    for name in (it for it in {**dict.fromkeys(known), **rules.classes} if it in rules.classes):
        classes.setdefault((rules.classes[name], plain.get(spelling(name), 0)), []).append(name)
    return [classes[standing] for standing in sorted(classes, reverse=True)]


def ranks_among_equals(rules: Rules) -> dict[str, int]:
    """By the spelling of a class: how many lower classes have the same score, if any do.

    >>> sorted(ranks_among_equals(load_rules("ref-2029-funding")).values())
    [1, 2]
    >>> ranks_among_equals(load_rules("vqr-2020-2024"))
    {}
    """
    scores, plain = _by_spelling(rules), plain_scores(rules)
    ranks = {
        name: len({plain[it] for it in plain if scores[it] == scores[name] and plain[it] < own})
        for name, own in plain.items()
    }
    return {name: rank for name, rank in ranks.items() if rank}


def unweighted(products: Iterable[Publication], rules: Rules) -> list[str]:
    """The ids of the products scored by a plain number, under rules that weigh the REF's stars.

    A number that means the same with and without the weights, as 4 and 0 do, is no fault.
    """
    scores = _by_spelling(rules)
    if "4*" not in scores or not (plain := plain_scores(rules)) or scores == plain:
        return []
    harmless = {0, *(own for name, own in plain.items() if own == scores[name])}
    given = (it for it in products if it.grade_source in (None, "grade") and not it.awarded)
    numbered = (it for it in given if not (it.merit_class or it.score_estimated))
    return sorted(it.id for it in numbered if it.score not in harmless)


def plain_scores(rules: Rules) -> dict[str, float]:
    """By the spelling of a class: its score without weights. Empty for a user's own classes."""
    names = _by_spelling(rules).keys()
    known = next((scores for scores in _plain_scales() if names <= scores.keys()), {})
    return {name: known[name] for name in names & known.keys()}


@cache
def _plain_scales() -> list[Mapping[str, float]]:
    """The classes of each built-in rule set that gives them all different scores."""
    return [_by_spelling(rules) for rules in map(load_rules, built_in()) if not rules.ladder]


def _by_spelling(rules: Rules) -> dict[str, float]:
    return {spelling(name): score for name, score in rules.classes.items()}
