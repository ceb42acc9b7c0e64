"""The requirements in sentences."""

from collections.abc import Iterator, Sequence

from coshare.assessment.committees.requirements import Requirements
from coshare.assessment.committees.roles import Role
from coshare.messages import Message


def in_words(asked: Requirements) -> Iterator[Message]:
    """A sentence for each requirement that is in force, and one if thresholds are not."""
    if not asked.in_force:
        yield Message("committees.asks.nothing")
        return
    if asked.members:
        yield Message("committees.asks.members", count=asked.members)
    if asked.professor_share:
        yield Message("committees.asks.professors", percent=100 * asked.professor_share)
    if asked.coordinator:
        yield Message("committees.asks.coordinator", roles=_named(asked.coordinator))
    if roles := asked.coordinator_with_reasons:
        yield Message("committees.asks.coordinator_with_reasons", roles=_named(roles))
    if asked.seats:
        yield Message("committees.asks.seats", count=asked.seats)
    if not asked.thresholds:
        yield Message("committees.asks.no_thresholds")
    else:
        code = f"committees.asks.{'some' if asked.thresholds_needed else 'all'}_thresholds"
        fields = {"names": asked.indicators, "rows": len(asked.thresholds)}
        yield Message(code, needed=asked.thresholds_needed, **fields)


def _named(roles: Sequence[Role]) -> list[Message]:
    return [Message(f"committees.role.{role}") for role in roles]
