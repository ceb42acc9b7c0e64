"""What researchers and directors say of the selection: rankings, claims and approvals."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

ClaimKind = Literal["missing", "not_theirs"]
ClaimStatus = Literal["open", "accepted", "declined", "withdrawn"]


@dataclass(frozen=True, slots=True)
class Ranking:
    """A researcher's own order of their products, which stands over delivered preferences."""

    researcher_id: str
    publications: str
    """The products' ids as JSON, the first choice first. None at all accepts things as they are."""

    @classmethod
    def of(cls, researcher_id: str, ids: Iterable[str]) -> Self:
        return cls(researcher_id, json.dumps(list(ids), separators=(",", ":")))

    @property
    def ids(self) -> list[str]:
        ids: list[str] = json.loads(self.publications)
        return ids


@dataclass(frozen=True, slots=True)
class Claim:
    """A researcher's report that a product is missing from their list, or is not theirs."""

    number: int
    """The number of the log's entry that made it, so no two claims ever have the same."""
    researcher_id: str
    kind: ClaimKind
    status: ClaimStatus = "open"
    publication_id: str | None = None
    """The product in question. A missing one has no id until the claim is accepted."""
    title: str | None = None
    """The title, like the year and the DOI, as the researcher gave it or their list showed it."""
    year: int | None = None
    doi: str | None = None
    note: str | None = None
    """The researcher's own words."""
    answer: str | None = None
    """The office's words to the researcher."""
    made: str | None = None
    """When it was made, in ISO 8601 and UTC."""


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
