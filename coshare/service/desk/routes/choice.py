"""The page for a director's workbook that was uploaded: its faults, its cost, and applying it."""

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.selection.department import department_of
from coshare.campaign.choices import apply_choice, appraise_choice
from coshare.errors import InputError
from coshare.ingest import limits
from coshare.ingest.hand_made import HandMade, read_hand_made
from coshare.ingest.problems import BadDataError, Note
from coshare.messages import worded
from coshare.service.desk.addresses import address
from coshare.service.desk.outcomes import decided
from coshare.service.desk.previews import pending
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()


@router.get("/choice")
def show_choice(visit: TheVisit, file: str = "", department: str | None = None) -> Response:
    campaign, choice = visit.campaign, None
    problems: list[str] = []
    warnings: list[Note] = []
    try:
        rows, _, warnings = _read(visit, file)
        if not campaign.can_select:
            raise InputError.coded("desk.choice.no_data")
        name = department_of(campaign.selection.assessment, rows, department)
        choice = appraise_choice(campaign.selection, name, rows)
    except BadDataError as error:
        problems = [problem.worded(visit.lang) for problem in error.problems[:20]]
    except InputError as error:
        problems = [worded(error, visit.lang)]
    return visit.step_page(
        "upload",
        "choice",
        limit=limits.FILE_BYTES,
        file=file,
        choice=choice,
        problems=problems,
        warnings=warnings,
    )


@router.post("/choice")
def apply(visit: TheVisit) -> Response:
    """Apply the workbook, unless the log has grown since its page worked out the cost."""
    campaign, file = visit.campaign, visit.field("file")
    rows = _read(visit, file).rows
    if visit.editor.seen != campaign.last_entry:
        return visit.refuse(visit.text("choice.changed"))
    name = department_of(campaign.selection.assessment, rows, visit.form.get("department"))
    outcome = visit.desk.campaigns.act(apply_choice, visit.editor, name, rows)
    visit.desk.uploads.remove(visit.session.key, [file])
    more_files = visit.desk.uploads.of(visit.session.key)
    return decided(
        visit, outcome, address("upload") if more_files else address("department", name=name)
    )


def _read(visit: Visit, name: str) -> HandMade:
    upload, service, dataset = pending(visit), visit.service, visit.campaign.dataset
    read = service.isolated(read_hand_made)
    for path in upload.paths:
        if path.name == name:
            return read(path, service.read_options, dataset, root=upload.folder)
    raise HTTPException(410)
