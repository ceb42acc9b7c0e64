"""How the number of products that a department owes follows from its staff."""

from dataclasses import dataclass
from typing import Self

from coshare.assessment.game import Assessment


@dataclass(frozen=True)
class Owed:
    """The products that a department owes, term by term in the order that the rules add them."""

    volume: float
    """The heads, or the full-time equivalents, of whom the rules' usual number is expected."""
    usual: float
    """The products expected of that volume."""
    with_own_quota: int
    """How many people have a quota of their own."""
    own_quotas: float
    """The sum of those quotas."""
    former: int
    """People who have left. They add nothing."""
    reduction: float
    minimums: int
    """The slots that people must fill themselves. No reduction takes the total below them."""
    total: int

    @classmethod
    def of(cls, assessment: Assessment, department: str) -> Self:
        members, pool = assessment.departments[department], assessment.rules.pool
        people = [assessment.dataset.researchers[key] for key in members]
        present = [person for person in people if not person.former]
        quotas = [person.quota for person in present if person.quota is not None]
        volume = sum(
            person.fte if pool and pool.per_fte and person.fte is not None else 1
            for person in present
            if person.quota is None
        )
        agents = assessment.agents(members)
        return cls(
            volume=round(volume, 9),
            usual=round(volume * assessment.rules.products, 9),
            with_own_quota=len(quotas),
            own_quotas=round(sum(quotas), 9),
            former=len(people) - len(present),
            reduction=pool.reductions.get(department, 0) if pool else 0,
            minimums=int(assessment.quota[agents].sum()),
            total=int(assessment.owed(agents)),
        )

    @property
    def unrounded(self) -> float:
        """The total before it is rounded, or raised to the `minimums`."""
        return round(self.usual + self.own_quotas - self.reduction, 9)
