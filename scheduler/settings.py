"""Everything besides the data that decides the values of a run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from scheduler.rules import Pool, Rules

MethodName = Literal["auto", "exact", "bounds", "fpras"]
"""As in `analytics.plan`, which takes too long to import for reading a setting."""


@dataclass(frozen=True)
class Settings:
    rules: Rules
    method: MethodName = "auto"
    epsilon: float = 0.01
    delta: float = 0.01
    seed: int = 0
    time_limit: float | None = None
    tolerance: float | None = None
    """An error of so many points is always accepted. None: a thousandth of the top score."""

    def record(self) -> dict[str, Any]:
        """The form that a run's history keeps."""
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        pool = record["rules"]["pool"]
        rules = Rules(**{**record["rules"], "pool": pool and Pool(**pool)})
        return cls(**{**record, "rules": rules})
