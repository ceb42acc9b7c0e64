"""What the holder of a share link sees: one page, which leads nowhere else."""

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse

from coshare.assessment.sharing import find_link
from coshare.reports.explanation import explanation_page
from coshare.reports.site import department_page
from coshare.service.api.explanations import explained
from coshare.service.desk.visit import TheReader

router = APIRouter()


@router.get("/{secret}")
def read_shared(reader: TheReader, secret: str) -> Response:
    link = find_link(reader.desk.campaigns.current().dataset.office, secret)
    if link is None:
        raise HTTPException(404)
    view = reader.service.current.shown
    if view is None:
        raise HTTPException(503)
    results, options = view.results, reader.desk.report_options(reader.lang)
    if link.kind == "department" and link.subject in results.departments:
        return HTMLResponse(
            department_page(results, link.subject, options, values=link.with_values)
        )
    if link.kind == "researcher" and link.subject in results.researchers:
        explanation = explained(view, "researcher", link.subject)
        return HTMLResponse(explanation_page(explanation, results, options, shared=True))
    raise HTTPException(503)  # they joined after the run that is shown, or have left
