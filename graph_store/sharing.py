"""Read-only links, each to the page of one department or one researcher."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Link:
    digest: str
    """Of the link's secret, which is not stored."""
    kind: Literal["department", "researcher"]
    subject: str
    created: str
    revoked: str | None = None
