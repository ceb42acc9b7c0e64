"""The Access page: who may sign in, and with which roles."""

from fastapi import APIRouter, Response

from coshare.campaign import users
from coshare.graph_store.office import LogEntry
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter(prefix="/users")


@router.get("")
def show_users(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    every, search = users.users_of(visit.campaign.dataset), WordSearch(q)
    found = [
        it
        for it in every
        if not q
        or search.finds(searchable(it.login, it.role, it.department, it.researcher_id, it.name))
    ]
    options = visit.service.config.service
    return visit.step_page(
        "users",
        "users",
        query=q,
        any_users=bool(every),
        page=paged(sorted(found, key=lambda it: not it.fault), page),
        knows_people=options.knows_people,
        binds_logins=bool(options.oidc.issuer),
    )


@router.post("/add")
def add_user(visit: TheVisit) -> Response:
    role, form = visit.field("role"), visit.form
    typed = form.get("person", "").strip()
    person = visit.campaign.index.person_meant(typed) if typed else None
    store, login = visit.service.store, form.get("login", "")
    return _done(
        visit, users.add_user(store, visit.editor, login, role, form.get("department"), person)
    )


@router.post("/remove")
def remove_user(visit: TheVisit) -> Response:
    meant = visit.field("login"), visit.field("role"), visit.form.get("department")
    return _done(visit, users.remove_user(visit.service.store, visit.editor, *meant))


@router.post("/release")
def release_login(visit: TheVisit) -> Response:
    entry = users.release_login(visit.service.store, visit.editor, visit.field("login"))
    return visit.back(Notice("done", visit.words.entry(entry)))


def _done(visit: Visit, entry: LogEntry) -> Response:
    return visit.back(Notice("done", visit.words_now().entry(entry), (), entry.number))
