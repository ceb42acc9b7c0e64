"""The page of one person's data: where it is stored, a copy for them, and its erasure."""

from fastapi import APIRouter, Response

from coshare.campaign.personal.dossier import dossier_of, table_title
from coshare.campaign.personal.erasure import plan_erasure
from coshare.errors import InputError
from coshare.messages import worded
from coshare.service.desk.addresses import address
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, download

router = APIRouter()


@router.get("/personal-data")
def show_personal_data(visit: TheVisit, id: str = "") -> Response:
    plan, refusal = None, None
    try:
        plan = plan_erasure(visit.service.store, id) if id.strip() else None
    except InputError as error:
        refusal = error.worded(visit.lang)
    places = plan.places.items() if plan else ()
    return visit.step_page(
        "users",
        "personal-data",
        called=id.strip(),
        refusal=refusal,
        known_as=plan and plan.person.known_as,
        places=[(table_title(name).worded(visit.lang), count) for name, count in places],
        warnings=[worded(it, visit.lang) for it in plan.warnings] if plan else (),
    )


@router.get("/personal-data.xlsx")
def download_personal_data(visit: TheVisit, id: str = "") -> Response:
    try:
        dossier = dossier_of(visit.service.store, id)
    except InputError:  # the page says why
        return visit.redirect(address("personal-data", id=id))
    return download("personal-data.xlsx", dossier.workbook(visit.lang))


@router.post("/personal-data/erase")
def erase_person(visit: TheVisit) -> Response:
    called = visit.field("id")
    if visit.form.get("confirm", "").strip() != called.strip():
        return visit.refuse(visit.language.text("personal.not_confirmed"))
    entry, notes = visit.service.erase(visit.editor, called)
    text = visit.language.text("personal.erased", number=entry.number)
    notice = Notice("done", text, tuple(worded(it, visit.lang) for it in notes))
    return visit.back(notice, address("personal-data"))
