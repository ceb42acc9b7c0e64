"""What a run keeps of the check of a PhD committee. It counts people, and names none."""

import math
from dataclasses import dataclass
from typing import Literal

Requirement = Literal["members", "professors", "coordinator", "seats", "thresholds"]
Status = Literal["met", "failed", "unknown"]


@dataclass(frozen=True, slots=True)
class Finding:
    """One requirement, as a number of members who must qualify and the number who do.

    >>> half_of_13 = Finding("professors", needed=6.5, found=4, unknown=1)
    >>> half_of_13.status, half_of_13.short
    ('failed', 2)
    """

    requirement: Requirement
    needed: float
    """How many must qualify. It has a fraction where it is a share of the members."""
    found: int
    unknown: int = 0
    """How many may qualify, but lack a role or indicators."""
    remark: Literal["none_named", "with_reasons"] | None = None
    """A remark on the coordinator: there is none, or their role needs stated reasons."""

    @property
    def status(self) -> Status:
        """Whether it is met or failed whatever the missing data turn out to be, or else unknown."""
        if self.found >= self.needed:
            return "met"
        return "failed" if self.short else "unknown"

    @property
    def short(self) -> int:
        """How many more must qualify, even if all the unknown ones do."""
        return max(0, math.ceil(self.needed) - self.found - self.unknown)
