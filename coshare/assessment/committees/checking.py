"""Check committees against the requirements.

Each requirement counts the members who qualify, and apart from them those of whom nobody can tell.
It is met or failed only if that holds whatever is missing turns out to be.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coshare.assessment.committees.requirements import (
    Requirements,
    Threshold,
    requirements_of,
)
from coshare.assessment.committees.roles import PROFESSORS, Role, role_of
from coshare.assessment.membership import gather
from coshare.assessment.rules.model import Rules
from coshare.assessment.settings import Settings
from coshare.graph_store.committees import Finding, Requirement, Status
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.results import Results
from coshare.messages import Message
from coshare.text import spelling


@dataclass(frozen=True)
class CommitteeCheck:
    """How one committee stands. It names nobody, so any page can be given one."""

    findings: tuple[Finding, ...]
    """A finding for each requirement that is in force."""

    @property
    def status(self) -> Status:
        """Failed if any requirement is, met if all are, and otherwise or with none unknown."""
        statuses = {finding.status for finding in self.findings}
        return "failed" if "failed" in statuses else "met" if statuses == {"met"} else "unknown"

    @property
    def lines(self) -> Sequence[tuple[Finding, Message]]:
        """Each finding with its sentence: first what fails, and last what is met."""
        ordered = sorted(self.findings, key=lambda it: (it.status == "met", it.status != "failed"))
        return [(finding, sentence(finding)) for finding in ordered]


def check_committees(dataset: Dataset, rules: Rules | None = None) -> Mapping[str, CommitteeCheck]:
    """How each committee stands against the office's requirements, in the order of their names.

    An office that has stated none has those that go with the `rules`: by default, the store's.

    >>> from coshare.graph_store.model import Seat
    >>> alone = Dataset({"A": Researcher("A", role="PO")}, seats=frozenset([Seat("Law", "A")]))
    >>> check = check_committees(alone)["Law"]
    >>> check.status, [(it.requirement, it.short) for it in check.findings if it.short]
    ('failed', [('members', 11)])
    """
    checker = Checker(dataset, rules)
    return {name: checker.check(name, members) for name, members in checker.members.items()}


def checks_in(results: Results) -> Mapping[str, CommitteeCheck]:
    """How the committees stood when a run was made.

    A run of an earlier release kept no findings, and is held to those that go with its rules.
    """
    if results.findings or not results.committees:
        return {name: CommitteeCheck(findings) for name, findings in results.findings.items()}
    return check_committees(results.dataset, Settings.from_record(results.run.settings).rules)


def sentence(finding: Finding) -> Message:
    """A finding in words, with how far it falls short or what is missing."""
    case = finding.remark or finding.status
    return Message(
        f"committees.finding.{finding.requirement}.{case}",
        needed=math.ceil(finding.needed),
        found=finding.found,
        unknown=finding.unknown,
        count=finding.short or finding.unknown,
    )


class IndicatorReading(NamedTuple):
    """One of a person's indicators beside its minimum. `value` is None if it is missing."""

    indicator: str
    value: float | None
    minimum: float


class Checker:
    """Checks any set of people as one of an institution's committees."""

    def __init__(self, dataset: Dataset, rules: Rules | None = None) -> None:
        office, self.people = dataset.office, dataset.researchers
        self.requirements: Requirements = requirements_of(office, rules)
        self.members = gather(dataset.seats)
        """By committee: the ids of its members."""
        self.seats = gather((key, name) for name, key in dataset.seats)
        """By researcher id: the committees that they sit on."""
        self.coordinators = {row.committee: row.researcher_id for row in office.coordinators}
        self._indicators = {
            (row.researcher_id, spelling(row.indicator)): row.value for row in office.indicators
        }
        self._thresholds: dict[str, dict[Role | None, Threshold]] = defaultdict(dict)
        for row in self.requirements.thresholds:
            self._thresholds[spelling(row.sector or "")][row.role] = row

    def check(self, name: str, members: Collection[str]) -> CommitteeCheck:
        """How the committee of this name would stand with just these members."""
        return CommitteeCheck(tuple(self._findings(name, members)))

    def role(self, key: str) -> Role | None:
        """The role of the person with this id. None if their post is missing or unrecognised."""
        return role_of(self.people[key].role, self.requirements.roles)

    def is_professor(self, key: str) -> bool | None:
        return None if (role := self.role(key)) is None else role in PROFESSORS

    def other_seats(self, key: str, name: str) -> list[str]:
        """The committees that a person sits on, besides the one of this name."""
        return sorted(self.seats.get(key, frozenset()) - {name})

    def readings(self, key: str) -> list[IndicatorReading] | None:
        """A person's indicators beside their minimums. None if it is not known which apply."""
        if (threshold := self._threshold_for(self.people[key])) is None:
            return None
        return [
            IndicatorReading(indicator, self._indicators.get((key, spelling(indicator))), minimum)
            for indicator, minimum in threshold.minimums.items()
        ]

    def reaches_thresholds(self, key: str) -> bool | None:
        """Whether a person reaches enough of their minimums, or None if nobody can tell."""
        if (readings := self.readings(key)) is None:
            return None
        needed = min(self.requirements.thresholds_needed or len(readings), len(readings))
        reached = (None if it.value is None else it.value >= it.minimum for it in readings)
        status = _counted("thresholds", needed, reached).status
        return None if status == "unknown" else status == "met"

    def _findings(self, name: str, members: Collection[str]) -> Iterator[Finding]:
        asked, size = self.requirements, len(members)
        if asked.members:
            yield Finding("members", asked.members, size)
        if asked.professor_share:
            needed = round(asked.professor_share * size, 9)
            yield _counted("professors", needed, map(self.is_professor, members))
        if asked.coordinator or asked.coordinator_with_reasons:
            yield self._on_coordinator(name, members)
        if most := asked.seats:
            is_free = (len(self.other_seats(key, name)) < most for key in members)
            yield _counted("seats", size, is_free)
        if asked.thresholds:
            yield _counted("thresholds", size, map(self.reaches_thresholds, members))

    def _on_coordinator(self, name: str, members: Collection[str]) -> Finding:
        if (key := self.coordinators.get(name, "")) not in members:
            return Finding("coordinator", 1, 0, unknown=1, remark="none_named")
        role, asked = self.role(key), self.requirements
        if role not in asked.coordinator and role in asked.coordinator_with_reasons:
            return Finding("coordinator", 1, 1, remark="with_reasons")
        return _counted("coordinator", 1, [None if role is None else role in asked.coordinator])

    def _threshold_for(self, person: Researcher) -> Threshold | None:
        """The threshold that fits a person most closely. A sector counts for more than a role.

        None if there is none, or if a missing sector or role might call for a closer one.
        """
        role = self.role(person.id)
        if not person.sector and any(self._thresholds):
            return None
        for sector in (spelling(person.sector or ""), ""):
            by_role = self._thresholds.get(sector, {})
            if role is None and any(by_role):
                return None
            if found := by_role.get(role) or by_role.get(None):
                return found
        return None


def _counted(requirement: Requirement, needed: float, answers: Iterable[bool | None]) -> Finding:
    """The finding from each member's answer to a requirement: yes, no, or None for not known."""
    given = list(answers)
    return Finding(requirement, needed, given.count(True), given.count(None))
