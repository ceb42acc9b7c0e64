"""Who has had their say on the selection, and who has yet to answer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from coshare.assessment.selection.choice import Choice
from coshare.campaign.approvals import department_in
from coshare.campaign.core.access import Directory
from coshare.campaign.core.history import History
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import LogEntry, Office

Status = Literal["waiting", "reopened", "approved", "lapsed", "void"]
"""Where a department's approval stands.

It has `lapsed` if some of its rows cannot be filed, and is `void` if nobody is in the department.
"""


@dataclass(frozen=True)
class DepartmentAnswer:
    """How far one department's director and researchers have got with their answers."""

    department: str
    status: Status
    by: str | None
    at: str | None
    """Who approved or reopened it, and when."""
    lapsed: tuple[str, ...]
    """The ids of the approved products that cannot be filed any more."""
    directors: tuple[str, ...]
    """The logins of its directors."""
    asked: int
    """How many of its present staff have a product to rank."""
    ranked: int
    open_claims: int

    @property
    def is_approved(self) -> bool:
        return self.status in ("approved", "lapsed")


@dataclass(frozen=True)
class Answers:
    """The answers of every department, and the researchers who still owe one."""

    departments: dict[str, DepartmentAnswer]
    """In the order of their names. A department that has gone stays while its approval stands."""
    unranked: list[tuple[Researcher, str | None]]
    """The people who can still rank and have not, each with their login if they have one."""

    def tables(self) -> dict[str, list[Sequence[object]]]:
        """The departments and the unranked people as rows under a header, for a mail merge."""
        columns = "department", "status", "by", "at", "directors", "asked", "ranked", "open_claims"
        departments = (
            (
                *(it.department, it.status, it.by, it.at),
                *("; ".join(it.directors), it.asked, it.ranked, it.open_claims),
            )
            for it in self.departments.values()
        )
        people = ((it.id, it.name, it.department, login) for it, login in self.unranked)
        return {
            "departments": [columns, *departments],
            "researchers": [("researcher_id", "name", "department", "login"), *people],
        }


def answers_to(selection: Choice) -> Answers:
    """Who has answered a selection: a researcher by saving a ranking, a director by approving."""
    assessment, office = selection.assessment, selection.dataset.office
    home, logins = assessment.placement.home, _logins(Directory(selection.dataset))
    authors = {name for name, _ in assessment.dataset.authorships}
    asked = [it for it in assessment.researchers if it.id in authors and not it.former]
    ranked = {it.researcher_id for it in office.rankings}
    claimants = (it.researcher_id for it in office.claims if it.status == "open")
    claims = Counter(home(key) for key in claimants if key in assessment.agent)
    counts = Counter((home(it.id), it.id in ranked) for it in asked)
    approved, entries = {it.department for it in office.approvals}, _last_entries(office)
    departments = {}
    for name in sorted({*assessment.departments, *approved}):
        lapsed = tuple(row[0] for row in assessment.approved.lapsed.get(name, ()))
        status: Status = "reopened" if name in entries else "waiting"
        if name in approved:
            status = "void" if name not in assessment.pool else "lapsed" if lapsed else "approved"
        departments[name] = DepartmentAnswer(
            department=name,
            status=status,
            by=entry.by if (entry := entries.get(name)) else None,
            at=entry.at if entry else None,
            lapsed=lapsed,
            directors=tuple(sorted(it.login for it in office.grants if it.department == name)),
            asked=counts[name, True] + counts[name, False],
            ranked=counts[name, True],
            open_claims=claims[name],
        )
    waiting = [it for it in asked if it.id not in ranked and home(it.id) not in approved]
    waiting.sort(key=lambda it: (home(it.id), it.name or it.id))
    return Answers(departments, [(it, min(logins[it.id], default=None)) for it in waiting])


def _logins(directory: Directory) -> dict[str | None, list[str]]:
    """The logins of each researcher, by id."""
    found = defaultdict(list)
    for login in directory.logins:
        found[directory.roles_of(login).researcher_id].append(login)
    return found


def _last_entries(office: Office) -> dict[str, LogEntry]:
    """By department: the newest approval or reopening that stands."""
    entries = (it for it in History(office).standing_after(0) if it.action in ("approve", "reopen"))
    return {department_in(entry): entry for entry in reversed(list(entries))}
