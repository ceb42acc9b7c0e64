"""Everything besides the data that decides the values of a run."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from pydantic import TypeAdapter

from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset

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

    def tolerance_on(self, dataset: Dataset) -> float:
        top = max((item.score for item in dataset.publications.values()), default=0.0)
        return self.tolerance or 0.001 * (top or self.rules.missing_penalty or 1.0)

    def record(self) -> dict[str, Any]:
        """The form that a run's history keeps."""
        return asdict(self) | {"rules": rules_record(self.rules)}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{**record, "rules": rules_from_record(record["rules"])})


def rules_record(rules: Rules) -> dict[str, Any]:
    return dict(json.loads(json.dumps(asdict(rules))))


def rules_from_record(record: Mapping[str, Any]) -> Rules:
    return TypeAdapter(Rules).validate_python(record)
