"""What the holder of a share link sees: one page, which leads nowhere else."""

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.membership import Kind
from coshare.assessment.sharing import find_link
from coshare.campaign.sharing import subject_in
from coshare.reports.explanation import explanation_page
from coshare.reports.site import group_page
from coshare.service.api.explanations import explained
from coshare.service.desk.banner import with_banner
from coshare.service.desk.visit import TheReader

router = APIRouter()


class NotInRunError(HTTPException):
    """The link's subject came after the run that is shown, or had left before it."""

    def __init__(self) -> None:
        super().__init__(503)


@router.get("/{secret}")
def read_shared(reader: TheReader, secret: str) -> Response:
    office = reader.campaign.dataset.office
    link = find_link(office, secret)
    if link is None:
        raise HTTPException(404)
    view = reader.service.current.shown
    if view is None:
        raise HTTPException(503)
    results, options = view.results, reader.desk.report_options(reader.lang)
    if (subject := subject_in(results, link, office)) is None:
        raise NotInRunError
    if link.kind == "researcher":
        explanation = explained(view, "researcher", subject)
        page = explanation_page(explanation, results, options, shared=True)
    else:
        kind: Kind = "departments" if link.kind == "department" else "committees"
        page = group_page(results, kind, subject, options, values=link.with_values)
    return with_banner(reader, page, results.run, for_office=False)
