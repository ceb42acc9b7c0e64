"""Give roles to logins, and take them away."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, get_args

from coshare.assessment.logins import LONGEST_LOGIN, as_login, plain_login
from coshare.campaign.core.access import Directory
from coshare.campaign.core.edit import Edit, commit, commit_slow
from coshare.campaign.core.identities import identities, release
from coshare.campaign.core.log import Action, Editor
from coshare.campaign.storage.replay import rederive
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Correction, LogEntry
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.graph_store.users import Grant, Role
from coshare.ingest.topics import with_rows
from coshare.text import spelled_as_known, spelling

ROLES: tuple[Role, ...] = get_args(Role)


class User(NamedTuple):
    """One role of one login, as the office's list shows it."""

    login: str
    role: Role
    department: str | None
    researcher_id: str | None
    name: str | None
    """The researcher's name, for a login that is one."""
    source: str
    """`office` for a grant, or `staff_list`."""
    fault: str | None = None
    """Why the role opens nothing, if so: `shared_login`, `no_department` or `no_researcher`."""


def users_of(dataset: Dataset) -> list[User]:
    """Every role of every login, by role and then by login."""
    directory, people = Directory(dataset), dataset.staff_only().researchers
    departments, found = {it.department for it in people.values()}, []
    for login in directory.logins:
        grants, listed = list(directory.grants_of(login)), directory.listed.get(login, ())
        is_shared = len(listed) > 1 and all(it.role != "researcher" for it in grants)
        grants += [Grant(login, "researcher", None, key) for key in listed if is_shared]
        for grant in grants:
            person = people.get(grant.researcher_id or "")
            faults = {
                "no_department": grant.department and grant.department not in departments,
                "no_researcher": grant.researcher_id and not person,
                "shared_login": grant.researcher_id and is_shared,
            }
            user = User(
                login=login,
                role=grant.role,
                department=grant.department,
                researcher_id=grant.researcher_id,
                name=person.name if person else None,
                source="office" if grant in dataset.office.grants else "staff_list",
                fault=next(filter(faults.get, faults), None),
            )
            found.append(user)
    return sorted(found, key=lambda it: (ROLES.index(it.role), it.login, it.department or ""))


def add_user(
    store: Store,
    editor: Editor,
    login: str,
    role: str,
    department: str | None = None,
    researcher_id: str | None = None,
) -> LogEntry:
    """Give a login one more role. A login is one researcher, so a second replaces the first."""
    login, kind = _as_login(login), _as_role(role)
    for value, needed_by, code in (
        (department, "director", "department"),
        (researcher_id, "researcher", "researcher"),
    ):
        if bool(value) != (kind == needed_by):
            raise InputError.coded(f"users.{code}_{'unused' if value else 'needed'}")

    def action(edit: Edit) -> LogEntry:
        graph = edit.graph
        name = _known_department(graph, department) if department else None
        if researcher_id and researcher_id not in graph.staff_only().researchers:
            raise InputError.coded("campaign.no_researcher", id=researcher_id)
        grant = Grant(login, kind, name, researcher_id or None)
        if grant in Directory(graph).grants_of(login):
            raise InputError.coded("users.has_role", login=login)
        edit.set_tables(replace(graph.office, grants=with_rows(graph.office.grants, [grant])))
        return edit.log(editor, _logged(f"grant_{kind}", login, [grant]))

    return commit_slow(store, action)


def remove_user(
    store: Store, editor: Editor, login: str, role: str | None = None, department: str | None = None
) -> LogEntry:
    """Take away one role, or without `role` all of them.

    Where the staff list makes them a researcher, a correction clears that login. It stands over
    later lists until it is lifted.
    """
    login, kind = as_login(login), role and _as_role(role)

    def is_meant(grant: Grant) -> bool:
        is_role = not kind or grant.role == kind
        is_there = not department or spelling(grant.department or "") == spelling(department)
        return grant.login == login and is_role and is_there

    def action(edit: Edit) -> LogEntry:
        graph, tables = edit.graph, edit.tables
        listed = Directory(graph).listed.get(login, ())
        implied = list(filter(is_meant, (Grant(login, "researcher", None, it) for it in listed)))
        granted = frozenset(filter(is_meant, tables.grants))
        if not granted and not implied:
            raise InputError.coded("users.lacks_role", login=login)
        staying = tables.grants - granted
        refuse_lockout(editor, staying)
        cleared = (Correction("login", "null", it.researcher_id) for it in implied)
        corrections = with_rows(tables.corrections, cleared)
        if implied:
            rederive(edit, replace(tables, grants=staying, corrections=corrections))
        else:
            edit.set_tables(replace(graph.office, grants=staying))
        return edit.log(editor, _logged("revoke_role", login, [*granted, *implied]))

    return commit_slow(store, action)


def release_login(store: Store, editor: Editor, login: str | None) -> LogEntry:
    """Free a login, or with None every login, for the provider's account that next bears it."""

    def action(edit: Edit) -> LogEntry:
        logins = [it.login for it in identities(edit.source)] if login is None else [login]
        if not (count := sum(release(edit, it) for it in logins)):
            raise InputError.coded(
                "users.none_bound" if login is None else "users.not_bound", login=login
            )
        if login is None:
            return edit.log(editor, Action("release_logins", detail={"count": count}))
        return edit.log(editor, Action("release_login", detail={"name": as_login(login)}))

    return commit(store, action, SETTINGS_ONLY)


def refuse_lockout(editor: Editor, grants: Iterable[Grant]) -> None:
    """Refuse to let somebody who is signed in leave the office without any login."""
    if editor.login and not any(grant.role == "office" for grant in grants):
        raise InputError.coded("users.last_of_office")


def _as_login(login: str) -> str:
    if (plain := plain_login(login.strip())) is None:
        raise InputError.coded("users.bad_login", most=LONGEST_LOGIN)
    return plain


def _as_role(role: str) -> Role:
    for known in ROLES:
        if known == role.strip().lower():
            return known
    raise InputError.coded("users.no_role", given=role, known=ROLES)


def _known_department(graph: Dataset, given: str) -> str:
    known = {it.department for it in graph.researchers.values() if it.department}
    if not known:
        raise InputError.coded("users.no_departments")
    if (name := spelled_as_known(given, known)) not in known:
        raise InputError.coded("assessment.no_department", name=given, known=sorted(known))
    return name


def _logged(action: str, login: str, grants: list[Grant]) -> Action:
    detail = {
        "name": login,
        "roles": [role for role in ROLES if any(it.role == role for it in grants)],
        "department": sorted(it.department for it in grants if it.department),
    }
    researcher_id = next((it.researcher_id for it in grants if it.researcher_id), None)
    return Action(action, None, researcher_id, detail)
