"""The roles that the office has given to the people who sign in."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["office", "reader", "director", "researcher"]


@dataclass(frozen=True, slots=True)
class Grant:
    """One role of one login. A person may have several, and may direct several departments."""

    login: str
    role: Role
    department: str | None = None
    """The department that a director directs."""
    researcher_id: str | None = None
    """Who a researcher is on the staff list."""
