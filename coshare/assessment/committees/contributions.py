"""What each member or candidate adds to a committee: to its requirements, and to its value.

A committee's Shapley value is the sum of its members', and no seat changes a person's. So what
somebody adds to the value is their own, from whichever run is given.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import Literal, NamedTuple

from coshare.assessment.committees.checking import Checker, CommitteeCheck, IndicatorReading
from coshare.assessment.committees.requirements import Requirements
from coshare.assessment.committees.roles import Role
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.committees import Finding, Requirement, Status
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.results import Results, Value
from coshare.messages import Message
from coshare.text import spelled_as_known, spelling

BEST_LISTED = 10
"""How many candidates are listed where the office asks about nobody in particular."""
Outcome = Literal["mends", "helps", "doubts", "worsens", "breaks"]
"""A requirement becomes met, comes closer, can no longer be told, moves further off, or fails."""

_STATUS: Mapping[bool | None, Status] = {True: "met", False: "failed", None: "unknown"}


class ChangedOutcome(NamedTuple):
    """What one member less, or one candidate more, would do to one requirement."""

    requirement: Requirement
    outcome: Outcome

    def worded(self, language: str) -> str:
        code = f"committees.outcome.{self.outcome}"
        return Message(code, requirement=self.requirement).worded(language)


@dataclass(frozen=True)
class Contribution:
    """One person on one committee, as a member or as a candidate."""

    person: Researcher
    role: Role | None
    is_coordinator: bool
    other_seats: Sequence[str]
    thresholds: Status | None
    """Whether the person reaches their thresholds. None where the office has supplied none."""
    readings: Sequence[IndicatorReading]
    changes: Sequence[ChangedOutcome]
    """What would become of the requirements without this member, or with this candidate."""
    status: Status
    """The status that the committee would then have."""
    value: Value | None
    """The person's Shapley value. None for an external member, and without a run that has them."""

    @property
    def remarks(self) -> list[Message]:
        """What the office should know of this person: what is missing, and what counts against."""
        person, said = self.person, list[Message]()
        if self.role is None:
            code = "unknown_role" if person.role else "no_role"
            said.append(Message(f"committees.remark.{code}"))
        if person.former:
            said.append(Message("committees.remark.former"))
        if self.other_seats:
            said.append(Message("committees.remark.other_seats", names=self.other_seats))
        if self.thresholds == "unknown" and not self.readings:
            said.append(Message("committees.remark.no_threshold"))
        for name, value, minimum in self.readings if self.thresholds != "met" else ():
            if value is None or value < minimum:
                code = f"committees.remark.{'no_value' if value is None else 'below'}"
                said.append(Message(code, name=name, value=value, minimum=minimum))
        return said


@dataclass(frozen=True)
class Examination:
    """One committee in full. It holds people's indicators, so it is for the office alone."""

    name: str
    check: CommitteeCheck
    value: Value | None
    """Its value in the run. None without one, or if its members on the staff have changed."""
    members: Sequence[Contribution]
    candidates: Sequence[Contribution]


class Examiner:
    """Examines an institution's committees as they are now, with the values of a run, if any."""

    def __init__(
        self, dataset: Dataset, rules: Rules | None = None, results: Results | None = None
    ) -> None:
        self._checker, self._results = Checker(dataset, rules), results
        self.requirements: Requirements = self._checker.requirements
        self.names = list(self._checker.members)

    def examine(
        self, name: str, candidates: Sequence[str] = (), best: int = BEST_LISTED
    ) -> Examination:
        """Examine a committee, with the `candidates` of these ids or else the `best` there are.

        The best are among the people with no seat who are external or in a member's department. Who
        harms no requirement comes first, then who mends or helps most, then who has fewer missing
        facts, then the higher value.
        """
        name = self._committee(name)
        members = self._checker.members[name]
        check, asked = self._checker.check(name, members), list(dict.fromkeys(candidates))
        for key in asked:
            if key not in self._checker.people:
                raise InputError.coded("committees.no_candidate", id=key)
            if key in members:
                raise InputError.coded("committees.member_already", id=key, name=name)
        seated = sorted(self._contributions(name, check, members), key=_coordinator_first)
        others = self._contributions(
            name, check, asked or (self._unseated(members) if best else ())
        )
        chosen = list(others) if asked else nsmallest(best, others, key=_best_first)
        return Examination(name, check, self._value(name), seated, chosen)

    def unrecognised_roles(self) -> Mapping[str, int]:
        """The words for a post that stand for no role, each with the number of people."""
        people = self._checker.people.values()
        words = (it.role for it in people if it.role and not self._checker.role(it.id))
        return dict(Counter(words).most_common())

    def _committee(self, name: str) -> str:
        """The committee's name as it is stored. Raises `InputError` if there is none such."""
        if (found := spelled_as_known(name, self.names)) in self.names:
            return found
        raise InputError.coded("committees.no_committee", name=name, known=self.names)

    def _unseated(self, members: Iterable[str]) -> list[str]:
        people = self._checker.people
        near = {people[key].department for key in members if not people[key].external}
        free = (it for it in people.values() if not (it.former or it.id in self._checker.seats))
        return [it.id for it in free if it.external or it.department in near]

    def _contributions(
        self, name: str, now: CommitteeCheck, ids: Iterable[str]
    ) -> Iterator[Contribution]:
        """What each of these people would change by leaving the committee, or by joining it."""
        checker, values = self._checker, self._results.researchers if self._results else {}
        checks: dict[object, CommitteeCheck] = {}
        for key in ids:
            person, role = checker.people[key], checker.role(key)
            leads, elsewhere = checker.coordinators.get(name) == key, checker.other_seats(key, name)
            reaches = checker.reaches_thresholds(key)
            # Thousands of candidates differ in only a few ways that the requirements can see.
            if (traits := (role, leads, len(elsewhere), reaches)) not in checks:
                checks[traits] = checker.check(name, checker.members[name] ^ {key})
            pairs = zip(now.findings, checks[traits].findings, strict=True)
            yield Contribution(
                person,
                role,
                leads,
                elsewhere,
                _STATUS[reaches] if self.requirements.thresholds else None,
                checker.readings(key) or (),
                [
                    ChangedOutcome(old.requirement, it)
                    for old, new in pairs
                    if (it := _outcome(old, new))
                ],
                checks[traits].status,
                values[key].value if key in values and not person.external else None,
            )

    def _value(self, name: str) -> Value | None:
        if not self._results or name not in self._results.committees:
            return None
        then = {key for committee, key in self._results.dataset.seats if committee == name}
        now = {key for key in self._checker.members[name] if not self._checker.people[key].external}
        return self._results.committees[name].value if then == now else None


def _outcome(old: Finding, new: Finding) -> Outcome | None:
    """How a requirement changes. Only who surely qualifies brings a failing one closer."""
    if old.status != new.status:
        outcomes: Mapping[Status, Outcome] = {"met": "mends", "failed": "breaks"}
        return outcomes.get(new.status, "doubts")
    gap_before, gap_after = (it.needed - it.found for it in (old, new))
    if old.status == "met" or old.unknown != new.unknown or gap_before == gap_after:
        return None
    return "helps" if gap_after < gap_before else "worsens"


def _coordinator_first(member: Contribution) -> tuple[bool, str, str]:
    person = member.person
    return not member.is_coordinator, spelling(person.name or person.id), person.id


def _best_first(candidate: Contribution) -> tuple[object, ...]:
    counts = Counter(change.outcome for change in candidate.changes)
    unknowns = (candidate.role is None) + (candidate.thresholds == "unknown")
    value = candidate.value.shapley if candidate.value else 0.0
    harm = counts["breaks"], counts["worsens"]
    return *harm, -counts["mends"], -counts["helps"], unknowns, -value, candidate.person.id
