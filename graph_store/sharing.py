"""Read-only links, each to the page of one department, researcher or PhD committee."""

from dataclasses import dataclass
from typing import Literal

LinkKind = Literal["department", "researcher", "committee"]


@dataclass(frozen=True, slots=True)
class Link:
    """A share link, which opens one page to whoever holds its secret."""

    digest: str
    """SHA-256 of the link's secret, which is not stored."""
    kind: LinkKind
    subject: str
    """A department's or a committee's name, or a researcher's id."""
    created: str
    """When it was made. Like `revoked`, it is in ISO 8601 and UTC."""
    revoked: str | None = None
    with_values: bool = False
    """Whether a department's or a committee's page also shows each member's Shapley value."""

    @property
    def id(self) -> str:
        """The name of the link in a list, which does not open it."""
        return self.digest[:12]
