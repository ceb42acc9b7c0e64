"""Measuring things in turns, so that a slow spell of the machine hits them all alike."""

from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import TypeVar

Figures = TypeVar("Figures")


def in_turns(
    steps: Sequence[Callable[[], Figures]],
    turns: int,
    *,
    warm_up: bool = False,
    swapping: bool = False,
) -> list[list[Figures]]:
    """Call every step once in each turn, and return each step's figures from all the turns.

    With `warm_up` there is one more turn at first, which does not count. With `swapping`, every
    other turn goes backwards, so that no step always has the advantage of its place.
    """
    figures: list[list[Figures]] = [[] for _ in steps]
    forwards = list(zip(steps, figures, strict=True))
    for turn in range(warm_up + turns):
        for step, own in reversed(forwards) if swapping and turn % 2 else forwards:
            own.append(step())
    return [own[warm_up:] for own in figures]


def medians(turns: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """The median of each figure, for a step that gives several by name."""
    return {name: median(turn[name] for turn in turns) for name in turns[0]}
