"""What researchers and directors say of the selection: rankings, claims and approvals."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self


@dataclass(frozen=True, slots=True)
class Ranking:
    """A researcher's own order of their products, which stands over delivered preferences."""

    researcher_id: str
    publications: str
    """JSON: their ids, the first choice first."""

    @property
    def ids(self) -> list[str]:
        ids: list[str] = json.loads(self.publications)
        return ids


@dataclass(frozen=True, slots=True)
class Claim:
    """A researcher's report that a product is missing from their list, or is not theirs."""

    number: int
    researcher_id: str
    kind: Literal["missing", "not_theirs"]
    status: Literal["open", "accepted", "declined", "withdrawn"] = "open"
    publication_id: str | None = None


@dataclass(frozen=True, slots=True)
class Approval:
    """What a department's director has approved. The selection keeps to it until it is reopened."""

    department: str
    submissions: str
    """JSON: a publication's id, a researcher's id and the weight, for each product filed."""

    @classmethod
    def of(cls, department: str, rows: Iterable[tuple[str, str, int]]) -> Self:
        return cls(department, json.dumps(sorted(rows), separators=(",", ":")))

    @property
    def rows(self) -> list[tuple[str, str, int]]:
        return [(key, name, weight) for key, name, weight in json.loads(self.submissions)]
