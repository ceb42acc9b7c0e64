"""Step 2: take files from the browser or from the inbox's rejects, and remove them again.

`preview` shows what they would change, and imports them.
"""

from contextlib import ExitStack

from fastapi import APIRouter, HTTPException, Response, UploadFile

from coshare.ingest import limits
from coshare.service.desk.addresses import address
from coshare.service.desk.paging import paged
from coshare.service.desk.routes.preview import preview_page
from coshare.service.desk.sessions import Notice
from coshare.service.desk.uploads import Upload, UploadOptions
from coshare.service.desk.visit import Text, TheVisit, Visit

router = APIRouter()


@router.get("/upload")
def show_upload(visit: TheVisit, page: int = 1) -> Response:
    """The page that takes files, or the preview of those that wait."""
    service, upload = visit.service, visit.desk.uploads.of(visit.session.key)
    if upload is None:
        return visit.step_page(
            "upload",
            "upload",
            limit=limits.FILE_BYTES,
            mirrors=service.config.service.replace,
            rejected=paged(service.rejected(), page, 10),
            failures={
                it: service.jobs[it].state.error for it in ("pull", "inbox") if it in service.jobs
            },
        )
    return preview_page(visit, upload)


@router.post("/upload")
def add_files(visit: TheVisit, files: list[UploadFile]) -> Response:
    if visit.service.config.service.replace:
        return visit.refuse(visit.text("upload.mirrors"))
    named = [(file.filename, file.file) for file in files if file.filename]
    if not named:
        return visit.refuse(visit.text("upload.none_chosen"))
    _open(visit).add(named)
    return visit.back(to=address("upload"))


@router.post("/upload/rejected")
def take_rejected(visit: TheVisit, id: Text) -> Response:
    """Open what the inbox refused as an upload, where it can be mapped and mended."""
    if visit.service.config.service.replace:
        return visit.refuse(visit.text("upload.mirrors"))
    rejection = next((one for one in visit.service.rejected() if one.id == id), None)
    if rejection is None:
        raise HTTPException(404)
    paths = [path for path in rejection.files() if not path.name.startswith((".", "~$"))]
    if not paths:
        return visit.refuse(visit.text("upload.no_plain_file"))
    with ExitStack() as opened:
        _open(visit).add((path.name, opened.enter_context(path.open("rb"))) for path in paths)
    return visit.back()


@router.post("/upload/remove")
def remove_file(visit: TheVisit, name: Text) -> Response:
    visit.desk.uploads.remove(visit.session.key, [name])
    return visit.back(to=address("upload"))


@router.post("/upload/discard")
def discard(visit: TheVisit) -> Response:
    visit.desk.uploads.discard(visit.session.key)
    return visit.back(Notice("done", visit.text("upload.discarded")))


def _open(visit: Visit) -> Upload:
    uploads, read = visit.desk.uploads, visit.service.read_options
    configured = UploadOptions(estimate_scores=read.estimating, match_names=read.matching_names)
    return uploads.of(visit.session.key) or uploads.begin(visit.session.key, configured)
