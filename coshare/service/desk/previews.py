"""The preview of an upload: what its files would change, read with the options chosen for it."""

from collections.abc import Collection, Sized
from dataclasses import replace
from typing import Any

from fastapi import HTTPException

from coshare.assessment.profile import ColumnMapping, profile_of
from coshare.assessment.scoring import under_rules
from coshare.campaign.deliveries import Preview, preview_files
from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Dataset
from coshare.ingest.columns import OWN_HEADERS, WHOLE_LISTS
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery
from coshare.ingest.reading import read
from coshare.service.desk.campaign import CampaignView, same_graph
from coshare.service.desk.uploads import CheckedUpload, Upload, UploadOptions
from coshare.service.desk.visit import Visit

UNLISTED_TABLES = "settings", "verdicts", "corrections", "links"
"""The office's tables that an import only keeps in step, and that its preview leaves out."""


def pending(visit: Visit) -> Upload:
    """The upload that this session has yet to confirm. Answers 410 if it has gone."""
    if upload := visit.desk.uploads.of(visit.session.key):
        return upload
    raise HTTPException(410)


def checked(visit: Visit, upload: Upload) -> CheckedUpload:
    """The upload's preview, made again if the files, the options or the store have changed.

    Directors' workbooks are set aside: each is a department's choice, and is never imported.
    """
    campaign = visit.campaign
    if upload.checked is None or upload.checked.campaign.revision != campaign.revision:
        preview = _preview(visit, upload, without=())
        problems = preview.problems if preview else ()
        books = [it.place.source for it in problems if it.code == "directors_workbook"]
        if books:
            preview = _preview(visit, upload, without=books)
        upload.checked = CheckedUpload(preview, books, campaign)
    return upload.checked


def read_options(visit: Visit, options: UploadOptions) -> ReadOptions:
    """The service's options for reading files, with the upload's own laid over them.

    Unless the user says otherwise, the years are the configured ones, or else the rules'. A
    publication with no year is kept.
    """
    configured, rules = visit.service.read_options, visit.campaign.rules
    usual = configured.window or rules.years
    return replace(
        configured,
        rules=rules,
        columns={**configured.columns, **options.columns},
        warehouse=configured.warehouse.model_copy(update={"years": None}),
        years=usual if isinstance(options.years, str) else options.years,
        keep_undated=True,
        estimate_scores=options.estimate_scores,
        match_names=options.match_names,
        whole=options.whole,
        header_rows=options.header_rows,
    )


def with_mappings(delivery: Delivery, options: UploadOptions) -> Delivery:
    """The delivery with what the user has said about its tables, for the store to remember."""
    mappings = (
        ColumnMapping(table.headers, options.columns.get(table.source, table.mapped))
        for table in delivery.findings.tables
        if table.source in options.columns or table.source in options.header_rows
    )
    return replace(delivery, mappings=tuple(mappings))


def whole_lists(preview: Preview, options: UploadOptions, stored: Dataset) -> list[str]:
    """The lists that the user may declare whole: those that are both uploaded and stored."""
    kinds = {table.kind for table in preview.tables}
    tables: dict[str, Sized] = {
        "researchers": stored.researchers,
        "publications": stored.publications,
        "committees": stored.seats,
        "filed": stored.office.filed,
        "decisions": stored.office.decisions,
        **{name: getattr(stored.office, name) for name in ("means", *OWN_HEADERS)},
    }
    offered = (name for name, sheets in WHOLE_LISTS.items() if tables[name] and kinds & sheets)
    return list(dict.fromkeys((*offered, *sorted(options.whole))))


def waits_for_demo(preview: Preview | None, campaign: CampaignView) -> bool:
    """Whether these files must wait until the demo is removed.

    Real people must not mix with invented ones. Grades, awards, reviews, chances, assumptions,
    journals and indicators may be added to the demo.
    """
    kinds = {table.kind for table in preview.tables} if preview else set()
    return campaign.is_demo and not (kinds and kinds <= {"scores", *OWN_HEADERS})


def is_as_previewed(seen: CheckedUpload, before: Dataset, changes: Changes) -> bool:
    """Whether an import still makes the changes that its preview showed, to the same data.

    A colleague's decision in between is no obstacle, unless the files would undo it.
    """
    campaign = seen.campaign
    if seen.preview is None or profile_of(before.office).rules != campaign.profile.rules:
        return False
    same_changes = changed_tables(changes) == changed_tables(seen.preview.changes)
    return same_changes and same_graph(under_rules(before, campaign.rules), campaign.dataset)


def changed_tables(changes: Changes | None) -> dict[str, TableChanges[Any]]:
    """The changes of each table that a preview lists, by the table's name."""
    tables = changes.by_table() if changes else {}
    return {name: table for name, table in tables.items() if table and name not in UNLISTED_TABLES}


def _preview(visit: Visit, upload: Upload, without: Collection[str]) -> Preview | None:
    """The preview of the files that `without` does not name. None if no file is left."""
    if not (paths := [path for path in upload.paths if path.name not in without]):
        return None
    return preview_files(
        visit.service.store,
        paths,
        read_options(visit, upload.options),
        root=upload.folder,
        replace=upload.options.replace,
        reader=visit.service.isolated(read),
    )
