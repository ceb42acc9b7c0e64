"""The Answers page: which departments have approved, and which researchers have yet to rank."""

from fastapi import APIRouter, HTTPException, Response

from coshare.campaign import approvals
from coshare.export.workbook import sheets_bytes
from coshare.service.desk.outcomes import acted
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.visit import TheVisit, download

router = APIRouter()


@router.get("/answers")
def show_answers(visit: TheVisit, q: str = "", page: int = 1, people: int = 1) -> Response:
    if not visit.campaign.can_select:
        return visit.step_page("answers", "answers", answers=None)
    answers, search = visit.campaign.answers, WordSearch(q)
    found = [
        (it, login)
        for it, login in answers.unranked
        if not q or search.finds(searchable(it.id, it.name, it.department, login))
    ]
    departments = sorted(answers.departments.values(), key=lambda it: it.status == "approved")
    return visit.step_page(
        "answers",
        "answers",
        answers=answers,
        query=q,
        departments=paged(departments, page),
        people=paged(found, people, 20),
    )


@router.post("/reopen")
def reopen(visit: TheVisit) -> Response:
    return acted(visit, approvals.reopen, visit.form.get("name", ""))


@router.get("/files/answers.xlsx")
def download_answers(visit: TheVisit) -> Response:
    if not visit.campaign.can_select:
        raise HTTPException(404)
    return download("answers.xlsx", sheets_bytes(visit.campaign.answers.tables()))
