"""What the holder of a share link sees: one page of the run on show, which leads nowhere else.

No such page shows a reviewer, a mark, a product's chances or a line of the log. A group's page is
not held to `report.min_group`, so a department of one shows that person's value.

A link's address is its secret, so it is kept out of the service's log, its metrics and `Referer`.
"""

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.membership import GroupKind
from coshare.assessment.sharing import find_link
from coshare.campaign.sharing import subject_in
from coshare.graph_store.sharing import LinkKind
from coshare.reports.explanation import explanation_page
from coshare.reports.site import group_page
from coshare.service.api.explanations import explained
from coshare.service.desk.addresses import SHARED, within
from coshare.service.desk.banner import with_banner
from coshare.service.desk.visit import PageReader, TheReader

router = APIRouter()


class NoResultsError(HTTPException):
    """No run is on show."""


class NotInRunError(HTTPException):
    """The person or the group came after the run that is shown, or had left before it."""


@router.get("/{secret}")
def read_shared(reader: TheReader, secret: str) -> Response:
    link = find_link(reader.campaign.dataset.office, secret)
    if link is None:
        raise HTTPException(404)
    return shown_page(reader, link.kind, link.subject, with_values=link.with_values)


def shown_page(
    reader: PageReader, kind: LinkKind, subject: str, *, with_values: bool = False
) -> Response:
    """The page of the run on show for one researcher or group, with nobody else's figures.

    `with_values` adds the Shapley values of a group's members.
    """
    view = reader.service.current.shown
    status = 503 if within(reader.request.scope["path"], SHARED) else 404  # a link is worth keeping
    if view is None:
        raise NoResultsError(status)
    results, options = view.results, reader.desk.report_options(reader.lang)
    if (name := subject_in(results, kind, subject, reader.campaign.dataset.office)) is None:
        raise NotInRunError(status)
    if kind == "researcher":
        explanation = explained(view, "researcher", name)
        page = explanation_page(explanation, results, options, shared=True)
    else:
        groups: GroupKind = "departments" if kind == "department" else "committees"
        page = group_page(results, groups, name, options, values=with_values)
    return with_banner(reader, page, results.run, for_office=False)
