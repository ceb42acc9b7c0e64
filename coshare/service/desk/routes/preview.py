"""Step 2, continued: show what an upload would change, take its options, and import it.

An import goes ahead only if it still makes the changes that its preview showed.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Form, Response

from coshare.assessment.scenarios.model import scenarios_of
from coshare.campaign.core.edit import Effect
from coshare.campaign.deliveries import import_delivery
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset
from coshare.ingest import limits
from coshare.ingest.columns import OWN_HEADERS, WHOLE_LISTS
from coshare.ingest.config import parse_years
from coshare.ingest.problems import BadDataError, as_csv, by_cause
from coshare.ingest.review import scores_to_fill_in
from coshare.ingest.wording import label
from coshare.service.desk import previews
from coshare.service.desk.addresses import address
from coshare.service.desk.routes.start import rule_sets
from coshare.service.desk.sessions import Notice
from coshare.service.desk.uploads import Upload, UploadOptions
from coshare.service.desk.visit import Flag, Text, TheVisit, Visit, download
from coshare.service.desk.wording.uploads import worth_telling

router = APIRouter()
_TURNOVER = (
    "staff_joined",
    "staff_moved",
    "departments_new",
    "staff_left",
    "staff_omitted",
    "renumbered",
)
"""The notes on who comes and goes, which are repeated once the import is made."""


class _OvertakenError(Exception):
    """The store has changed since the preview, in a way that bears on the import."""


def preview_page(visit: Visit, upload: Upload) -> Response:
    """The preview of an upload. A director's workbook alone opens as a department's choice."""
    checked = previews.checked(visit, upload)
    preview = checked.preview
    if preview is None and len(checked.workbooks) == 1:
        return visit.redirect(address("choice", file=checked.workbooks[0]))
    notes = worth_telling(preview.notes) if preview else []
    return visit.step_page(
        "upload",
        "preview",
        limit=limits.FILE_BYTES,
        upload=upload,
        stamp=checked.stamp,
        preview=preview,
        workbooks=checked.workbooks,
        waits_for_demo=previews.waits_for_demo(preview, visit.campaign),
        rule_sets=rule_sets(visit),
        window=previews.read_options(visit, upload.options).window,
        whole_lists=preview
        and previews.whole_lists(preview, upload.options, visit.campaign.dataset),
        changed=preview and previews.changed_tables(preview.changes),
        turnover=[note for note in notes if note.code in _TURNOVER],
        notes=[note for note in notes if note.code not in _TURNOVER],
        scenario_names=list(scenarios_of(visit.campaign.dataset.office)),
        causes=preview and by_cause(preview.problems),
        label=lambda group, key: label(group, key, visit.lang),
    )


@router.post("/upload/options")
def choose_options(
    visit: TheVisit,
    years: Text = "",
    estimate_scores: Flag = False,
    match_names: Flag = False,
    mirror: Flag = False,
) -> Response:
    """Set how the files are read. The years follow the rules until their field is edited."""
    options = previews.pending(visit).options
    try:
        window = parse_years(years) if years.strip() else None
    except ValueError:
        return visit.refuse(visit.text("upload.bad_years", years=years))
    if window != previews.read_options(visit, options).window:
        options = replace(options, years=window)
    whole = frozenset(WHOLE_LISTS.keys() & visit.fields("whole"))
    options = replace(options, estimate_scores=estimate_scores, match_names=match_names)
    return _choose(visit, replace(options, replace=mirror, whole=whole))


@router.post("/upload/header")
def choose_header_row(visit: TheVisit, source: Text, row: Annotated[int, Form(gt=0)]) -> Response:
    """Say which row has a table's headers. That drops what was said of its columns."""
    options = previews.pending(visit).options
    columns = {name: it for name, it in options.columns.items() if name != source}
    rows = options.header_rows | {source: row}
    return _choose(visit, replace(options, columns=columns, header_rows=rows))


@router.post("/upload/columns")
def map_columns(visit: TheVisit) -> Response:
    """Say what each header of one table means. The form pairs each `header` with a `column`."""
    options, headers = previews.pending(visit).options, defaultdict(list)
    for given, meaning in zip(visit.fields("header"), visit.fields("column"), strict=False):
        if meaning:
            headers[meaning].append(given)
    for first, *others in headers.values():
        if others:
            return visit.refuse(visit.text("upload.mapped_twice", first=first, second=others[0]))
    mapping = {meaning: given[0] for meaning, given in headers.items()}
    columns = options.columns | {visit.field("source"): mapping}
    return _choose(visit, replace(options, columns=columns))


@router.get("/upload/problems.csv")
def download_problems(visit: TheVisit) -> Response:
    preview = previews.checked(visit, previews.pending(visit)).preview
    table = as_csv(preview.problems if preview else (), visit.lang)
    return download("problems.csv", table.encode("utf-8-sig"))


@router.get("/upload/scores.xlsx")
def download_unscored(visit: TheVisit) -> Response:
    preview = previews.checked(visit, previews.pending(visit)).preview
    table = scores_to_fill_in(preview.unscored if preview else ())
    return download("scores.xlsx", sheets_bytes({"scores": table}))


@router.post("/upload/confirm")
def confirm(visit: TheVisit, stamp: Text, force: Flag = False) -> Response:
    """Import the files of the preview that `stamp` names. `force` allows a large deletion."""
    upload = previews.pending(visit)
    seen = upload.checked
    preview = seen.preview if seen and seen.stamp == stamp else None
    if previews.waits_for_demo(preview, visit.campaign):
        return visit.refuse(visit.text("start.is_demo"))
    if seen is None or preview is None or preview.delivery is None:
        return visit.refuse(visit.text("upload.changed"))
    if preview.refusal and not force:
        return visit.refuse(visit.text("upload.needs_force"))

    def check(before: Dataset, changes: Changes) -> None:
        if not previews.is_as_previewed(seen, before, changes):
            raise _OvertakenError

    try:
        effect = import_delivery(
            visit.service.store,
            previews.with_mappings(preview.delivery, upload.options),
            visit.editor,
            replace=upload.options.replace,
            force=force,
            check=check,
        )
    except (_OvertakenError, BadDataError):
        upload.checked = None
        return visit.refuse(visit.text("upload.changed"))
    imported = [path.name for path in upload.paths if path.name not in seen.workbooks]
    visit.desk.uploads.remove(visit.session.key, imported)
    return _imported(visit, effect, preview.proposed, more_files=bool(seen.workbooks))


def _choose(visit: Visit, options: UploadOptions) -> Response:
    upload = previews.pending(visit)
    upload.options, upload.checked = options, None
    return visit.back()


def _imported(visit: Visit, effect: Effect, proposed: int, *, more_files: bool) -> Response:
    """Say what is stored now, and lead on to what is next."""
    stored, words = visit.desk.campaigns.current(), visit.words
    following = "review" if proposed else "select" if stored.can_select else "upload"
    changed = previews.changed_tables(effect.changes)
    if changed.keys() - {"publications"} == {"assumptions"}:
        following = "assumptions"
    state = (
        visit.text("upload.waiting", count=proposed) if proposed else words.holdings(stored.dataset)
    )
    details = [state, *(words.import_note(it) for it in effect.notes if it.code in _TURNOVER)]
    details += (
        visit.text(f"upload.stored_rows.{name}", count=len(getattr(stored.dataset.office, name)))
        for name in OWN_HEADERS
        if name in changed
    )
    if stored.ungraded:
        details.append(visit.text("upload.ungraded", count=len(stored.ungraded)))
    text = visit.text("upload.imported" if effect.entry else "upload.nothing_new")
    notice = Notice("done", text, tuple(details), effect.number)
    return visit.back(notice, to=address("upload" if more_files else following))
