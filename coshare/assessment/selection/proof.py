"""How far a selection may be from the best, where the search for it has reached its limits."""

from collections.abc import Iterable

from coshare.graph_store.selection import Remark

UNPROVEN = "not_proven_best", "costs_not_proven"
"""The codes of the notes which say that a selection or its costs are not proven."""


def optimality_gap(score: float, shortfall: float) -> float:
    """The shortfall as a share of the proven bound, which is the score plus the shortfall.

    Where penalties make the score negative and it is further from 0, the share is of the score.

    >>> optimality_gap(99, 1), optimality_gap(0, 0), optimality_gap(-4, 4)
    (0.01, 0.0, 1.0)
    """
    return shortfall / max(score + shortfall, -score) if shortfall else 0.0


def shortfall_in(notes: Iterable[Remark]) -> float:
    """The most points that the best selection may score above the one with these notes."""
    return next((note.points or 0.0 for note in notes if note.code == "not_proven_best"), 0.0)
