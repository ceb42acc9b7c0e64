"""Step 2: take files, show what they would change, and import them once that is confirmed."""

from collections import defaultdict
from contextlib import ExitStack
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Form, HTTPException, Response, UploadFile

from coshare.assessment.profile import profile_of, under_rules
from coshare.campaign.deliveries import import_delivery, preview_files
from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Dataset
from coshare.ingest import limits
from coshare.ingest.config import ReadOptions, parse_years
from coshare.ingest.problems import BadDataError, as_csv, by_cause
from coshare.ingest.wording import label
from coshare.service.desk.addresses import address
from coshare.service.desk.campaign import same_graph
from coshare.service.desk.paging import paged
from coshare.service.desk.sessions import Notice
from coshare.service.desk.uploads import Checked, Choices, Upload
from coshare.service.desk.visit import TheVisit, Visit, download
from coshare.service.desk.wording import worth_telling

router = APIRouter()

Flag = Annotated[bool, Form()]
Texts = Annotated[list[str], Form(default_factory=list)]


class _OvertakenError(Exception):
    """The store has changed since the preview, in a way that bears on the import."""


@router.get("/upload")
def show_upload(visit: TheVisit, page: int = 1) -> Response:
    service, upload = visit.service, visit.desk.uploads.of(visit.session.key)
    if upload is None:
        return visit.step_page(
            "upload",
            "upload",
            limit=limits.FILE_BYTES,
            mirrors=service.config.service.replace,
            rejected=paged(service.rejected(), page, 10),
        )
    checked = _checked(visit, upload)
    return visit.step_page(
        "upload",
        "preview",
        limit=limits.FILE_BYTES,
        upload=upload,
        stamp=checked.stamp,
        preview=checked.preview,
        changed=_changed_tables(checked.preview.changes),
        notes=worth_telling(checked.preview.notes),
        causes=by_cause(checked.preview.problems),
        label=lambda group, key: label(group, key, visit.lang),
    )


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
def take_rejected(visit: TheVisit, id: Annotated[str, Form()]) -> Response:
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
def remove_file(visit: TheVisit, name: Annotated[str, Form()]) -> Response:
    upload = _pending(visit)
    upload.remove(name)
    if not upload.paths:
        visit.desk.uploads.discard(visit.session.key)
    return visit.back()


@router.post("/upload/options")
def choose_options(
    visit: TheVisit,
    years: Annotated[str, Form()] = "",
    estimate_scores: Flag = False,
    match_names: Flag = False,
    mirror: Flag = False,
) -> Response:
    upload = _pending(visit)
    try:
        window = parse_years(years) if years.strip() else None
    except ValueError:
        return visit.refuse(visit.text("upload.bad_years", years=years))
    upload.choices = Choices(window, estimate_scores, match_names, mirror, upload.choices.columns)
    upload.checked = None
    return visit.back()


@router.post("/upload/columns")
def map_columns(
    visit: TheVisit, source: Annotated[str, Form()], header: Texts, column: Texts
) -> Response:
    """Each header of one table comes with the column that it is said to mean, or with none."""
    upload, headers = _pending(visit), defaultdict(list)
    for given, meaning in zip(header, column, strict=False):
        if meaning:
            headers[meaning].append(given)
    for first, *others in headers.values():
        if others:
            return visit.refuse(visit.text("upload.mapped_twice", first=first, second=others[0]))
    mapping = {meaning: given[0] for meaning, given in headers.items()}
    upload.choices = replace(upload.choices, columns=upload.choices.columns | {source: mapping})
    upload.checked = None
    return visit.back()


@router.get("/upload/problems.csv")
def download_problems(visit: TheVisit) -> Response:
    problems = _checked(visit, _pending(visit)).preview.problems
    return download("problems.csv", as_csv(problems, visit.lang).encode("utf-8-sig"))


@router.post("/upload/confirm")
def confirm(visit: TheVisit, stamp: Annotated[str, Form()], force: Flag = False) -> Response:
    upload = _pending(visit)
    checked = upload.checked
    if checked is None or checked.stamp != stamp or checked.preview.delivery is None:
        return visit.refuse(visit.text("upload.changed"))
    preview = checked.preview
    if preview.refusal and not force:
        return visit.refuse(visit.text("upload.needs_force"))

    def check(before: Dataset, changes: Changes) -> None:
        if not _is_as_previewed(checked, before, changes):
            raise _OvertakenError

    try:
        effect = import_delivery(
            visit.service.store,
            checked.preview.delivery,
            visit.editor,
            replace=upload.choices.replace,
            force=force,
            check=check,
        )
    except (_OvertakenError, BadDataError):
        upload.checked = None
        return visit.refuse(visit.text("upload.changed"))
    visit.desk.uploads.discard(visit.session.key)
    stored = visit.desk.campaigns.current()
    following = "review" if preview.proposed else "select" if stored.can_select else "upload"
    waiting = visit.text("upload.waiting", count=preview.proposed)
    state = waiting if preview.proposed else visit.words.holdings(stored.dataset)
    notice = Notice("done", visit.text("upload.imported"), (state,), effect.number)
    return visit.back(notice, to=address(following))


@router.post("/upload/discard")
def discard(visit: TheVisit) -> Response:
    visit.desk.uploads.discard(visit.session.key)
    return visit.back(Notice("done", visit.text("upload.discarded")))


def _is_as_previewed(checked: Checked, before: Dataset, changes: Changes) -> bool:
    """A colleague's decision in between is no obstacle, unless the files would undo it."""
    seen = checked.campaign
    if profile_of(before.office).rules != seen.profile.rules:
        return False
    same_changes = _changed_tables(changes) == _changed_tables(checked.preview.changes)
    return same_changes and same_graph(under_rules(before, seen.rules), seen.dataset)


def _changed_tables(changes: Changes | None) -> dict[str, TableChanges[Any]]:
    tables = changes.by_table() if changes else {}
    return {
        name: table
        for name, table in tables.items()
        if table and name not in ("settings", "verdicts")
    }


def _open(visit: Visit) -> Upload:
    uploads, options = visit.desk.uploads, visit.service.read_options
    configured = Choices(options.window, options.estimating, options.matching_names)
    return uploads.of(visit.session.key) or uploads.begin(visit.session.key, configured)


def _pending(visit: Visit) -> Upload:
    if upload := visit.desk.uploads.of(visit.session.key):
        return upload
    raise HTTPException(410)


def _checked(visit: Visit, upload: Upload) -> Checked:
    campaign = visit.campaign
    if upload.checked is None or upload.checked.campaign.revision != campaign.revision:
        preview = preview_files(
            visit.service.store,
            upload.paths,
            _read_options(visit, upload.choices),
            root=upload.folder,
            replace=upload.choices.replace,
        )
        upload.checked = Checked(preview, campaign)
    return upload.checked


def _read_options(visit: Visit, choices: Choices) -> ReadOptions:
    configured = visit.service.read_options
    return replace(
        configured,
        columns={**configured.columns, **choices.columns},
        years=choices.years,
        estimate_scores=choices.estimate_scores,
        match_names=choices.match_names,
    )
