"""Read-only links, each to the page of one department, researcher or PhD committee."""

from dataclasses import dataclass
from typing import Literal

LinkKind = Literal["department", "researcher", "committee"]


@dataclass(frozen=True, slots=True)
class Link:
    digest: str
    """SHA-256 of the link's secret, which is not stored."""
    kind: LinkKind
    subject: str
    """A department's or a committee's name, or a researcher's id."""
    created: str
    """In ISO 8601, UTC, as is `revoked`."""
    revoked: str | None = None
    with_values: bool = False
    """A department's or a committee's page also shows the Shapley value of each member."""

    @property
    def id(self) -> str:
        """Names the link in a list, and does not open it."""
        return self.digest[:12]
