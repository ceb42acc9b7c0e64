"""Who may do what. Every door asks here, and so does every write as it enters the log.

A person is known by a login, which the institution has verified. Their roles follow from the staff
list and the office's grants as those stand now, so a role that is taken away ends at once.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from coshare.assessment.logins import as_login, by_login
from coshare.errors import NotPermittedError
from coshare.graph_store.model import Dataset
from coshare.graph_store.users import Grant, Role


class Need(NamedTuple):
    """The role that an action or a page takes. The office may do whatever another role may."""

    role: Role
    subject: str | None = None
    """The department that one must direct, or the researcher that one must be. None for any."""


OFFICE, READER = Need("office"), Need("reader")
DIRECTOR, RESEARCHER = Need("director"), Need("researcher")


@dataclass(frozen=True)
class Roles:
    """All the roles of one person, or of one token.

    >>> director = Roles(departments=("Law",))
    >>> director.meet(Need("director", "Law")), director.meet(Need("director", "Music"))
    (True, False)
    """

    office: bool = False
    reader: bool = False
    """Whether they may see the aggregates of the run on show, as the read-only token may."""
    departments: tuple[str, ...] = ()
    """The departments that they direct. One that has gone comes last."""
    researcher_id: str | None = None

    def __bool__(self) -> bool:
        return self != Roles()

    def meet(self, need: Need) -> bool:
        """Whether these roles are enough for a need."""
        own = {
            "director": self.departments,
            "researcher": () if self.researcher_id is None else (self.researcher_id,),
        }.get(need.role, ())
        has_role = bool(own) if need.subject is None else need.subject in own
        return self.office or has_role or (self.reader and need == READER)

    def require(self, need: Need) -> None:
        """Raise `NotPermittedError` unless the need is met. The error never names its subject."""
        if not self.meet(need):
            raise NotPermittedError.coded(f"access.needs.{need.role}")


class Directory:
    """The roles of every login.

    A `login` in the staff list makes a researcher, unless two people have the same one, or its
    bearer has left or is external. A grant stands over the list.
    """

    def __init__(self, dataset: Dataset) -> None:
        self._staff = {key for key, it in dataset.researchers.items() if not it.external}
        self._departments = {it.department for it in dataset.researchers.values()}
        self._granted: dict[str, list[Grant]] = defaultdict(list)
        for grant in dataset.office.grants:
            self._granted[grant.login].append(grant)
        self.listed = by_login(dataset.researchers.values())
        """By login: the present members of staff whom the staff list gives it to."""

    def roles_of(self, login: str) -> Roles:
        """The roles of a login, whatever the case of its letters A to Z. It may have none."""
        grants = list(self.grants_of(as_login(login)))
        roles = {it.role for it in grants}
        directed = (it.department for it in grants if it.department)
        return Roles(
            office="office" in roles,
            reader="reader" in roles,
            departments=tuple(sorted(directed, key=lambda it: (it not in self._departments, it))),
            researcher_id=next(
                (it.researcher_id for it in grants if it.researcher_id in self._staff), None
            ),
        )

    def grants_of(self, login: str) -> Iterator[Grant]:
        """What the office has granted a login, and then what the staff list implies."""
        granted, listed = self._granted.get(login, ()), self.listed.get(login, ())
        yield from granted
        if len(listed) == 1 and not any(it.role == "researcher" for it in granted):
            yield Grant(login, "researcher", researcher_id=listed[0])

    @property
    def logins(self) -> list[str]:
        return sorted({*self._granted, *self.listed})


def permit(login: str | None, need: Need, dataset: Dataset) -> Roles:
    """The roles of a login in this data. Raises `NotPermittedError` unless they meet the need.

    No login stands for whoever holds the store itself or the service's token, and may do anything.
    """
    roles = Roles(office=True) if login is None else Directory(dataset).roles_of(login)
    roles.require(need)
    return roles
