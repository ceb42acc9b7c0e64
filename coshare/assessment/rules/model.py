"""The rules of an assessment, as far as they shape the game."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Pool:
    """A department owes a total, and shares it out within these limits a person."""

    minimum: int
    maximum: int
    rounding: Literal["down", "nearest", "up"] = "down"
    per_fte: bool = False


@dataclass(frozen=True)
class Rules:
    name: str
    products: float
    """Expected a head: each person's own quota, or with a pool their part of its total."""
    classes: Mapping[str, float] = field(default_factory=dict)
    """The score of each class of merit, under every name that it goes by."""
    missing_penalty: float = 0.0
    """Points lost for each expected product that is not submitted."""
    pool: Pool | None = None
