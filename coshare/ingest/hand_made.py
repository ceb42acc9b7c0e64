"""Read a selection that somebody has made or edited by hand, to check it and not to import it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from coshare.export.cells import keep_apostrophes, restore
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Filed
from coshare.ingest.basis import Basis, Delivered
from coshare.ingest.config import ReadOptions
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.office import office_rows
from coshare.ingest.problems import BadDataError, Findings, Note
from coshare.ingest.records.gathering import gather
from coshare.ingest.sources.files import checked_sheets
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.table_names import is_selection, table_named
from coshare.ingest.tables.own_files import is_directors_sheet, is_informative_sheet
from coshare.ingest.tables.recognition import recognise
from coshare.ingest.vocabulary import HEADER_DEPTH
from coshare.text import spelling

_NEEDED = "researcher_id", "name", "publication_id", "title"
"""The columns of a director's sheet that are put back, empty, if they were deleted."""
_WHOLE_NAME: Mapping[str | None, str] = {"given_name": "name"}
"""The Italian workbook heads its names "Nome", which in a staff list is the given name."""


class HandMade(NamedTuple):
    """The products that a hand-made selection files, and for whom."""

    rows: list[Filed]
    """The rows in the file's order, with any repeats and unknown ids."""
    is_directors: bool
    """Whether it is a director's workbook, and so is about one department."""
    warnings: list[Note]


def read_hand_made(
    path: str | Path, options: ReadOptions, dataset: Dataset, *, root: Path | None = None
) -> HandMade:
    """The selection in a file, with its products under their ids in `dataset`.

    Of a workbook, the sheet called "filed" or "selection" is read, or else the first. A row may
    also give a publication's DOI or one of its other ids, and in a director's workbook a name or a
    title. Raises `BadDataError`.
    """
    findings = Findings()
    sheets = checked_sheets(Path(path), options, findings, root)
    own = [
        it for it in sheets if any(is_directors_sheet(it, row) for row in it.rows[:HEADER_DEPTH])
    ]
    is_directors = bool(own)
    if not Path(path).is_dir():
        named = [it for it in sheets if table_named(it.name) == "filed" or is_selection(it.title)]
        sheets = named or sheets[:1]
    if unread := [
        it.title for it in own if it not in sheets and not is_informative_sheet(it.title)
    ]:
        findings.note(sheets[0].source, "sheets_unread", names=unread)
    if is_directors:
        sheets = [_with_ids(sheet, dataset, options, findings) for sheet in sheets]
    records = gather(recognise(sheets, options, findings, "filed"), options, findings)
    draft = Draft(
        records,
        Basis(Delivered(publications=dataset.publications)),
        options,
        findings,
        whole=True,
    )
    rows = [row for _, row in office_rows(draft, "filed")]
    if findings.problems:
        raise BadDataError(findings.problems, findings)
    return HandMade(rows, is_directors, [note for note in findings.notes if note.warning])


def _with_ids(sheet: Sheet, dataset: Dataset, options: ReadOptions, findings: Findings) -> Sheet:
    """The sheet with an id in each row that gives only a name or a title which one record has.

    A row whose product was cleared is an empty slot, and goes. Where an id and its label are of
    two records the id counts, with a warning.
    """
    vocabulary = options.vocabulary(sheet.name, sheet.source)
    start = vocabulary.find_header(sheet.rows)[0] + 1
    header = [*sheet.rows[start - 1]]
    meanings = [_WHOLE_NAME.get(it, it) for it in map(vocabulary.meaning, header)]
    missing = [it for it in _NEEDED if it not in meanings]
    header += missing
    at = {it: place for place, it in reversed(list(enumerate([*meanings, *missing])))}
    people = _Labels({key: it.name for key, it in dataset.researchers.items()})
    products = _Labels({key: it.title for key, it in dataset.publications.items()})
    rows = [[*row, *[""] * (len(header) - len(row))] for row in sheet.rows[start:]]
    at_odds = set()
    for number, row in enumerate(rows, start + 1):
        if not any(row[at[it]].strip() for it in at.keys() & {"publication_id", "title", "doi"}):
            row.clear()
            continue
        for key, label, known in (
            (at["researcher_id"], at["name"], people),
            (at["publication_id"], at["title"], products),
        ):
            typed = restore(row[label])
            found = known.id_of(restore(row[key]).strip(), typed)
            row[key] = keep_apostrophes(found)  # the sheet has yet to be read
            if known.is_anothers(typed, found):
                at_odds.add(number)
    if at_odds:
        findings.note(sheet.source, "labels_at_odds", count=len(at_odds), rows=sorted(at_odds))
    return replace(sheet, rows=[*sheet.rows[: start - 1], header, *rows])


class _Labels:
    """Finds records by their names or titles."""

    def __init__(self, labels: Mapping[str, str | None]) -> None:
        self._known = labels.keys()
        self._ids = defaultdict(list)
        for key, label in labels.items():
            if label:
                self._ids[spelling(label)].append(key)

    def id_of(self, key: str, label: str) -> str:
        """The id that two cells mean. The first may be empty, or hold the label itself."""
        found = [] if key in self._known else self._ids.get(spelling(key or label), [])
        return found[0] if len(found) == 1 else key

    def is_anothers(self, label: str, key: str) -> bool:
        """Whether the name or title beside a known id is that of a different record."""
        return key in self._known and key not in self._ids.get(spelling(label), [key])
