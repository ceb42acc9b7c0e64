"""A list of filed products that somebody has typed over, made fit to be read by its ids."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from coshare.export.cells import keep_apostrophes, restore
from coshare.graph_store.model import Dataset
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import Findings
from coshare.ingest.sources.sheet import Sheet
from coshare.text import spelling

_NEEDED = "researcher_id", "name", "publication_id", "title"
"""One that was deleted is put back, empty."""
_WHOLE_NAME: Mapping[str | None, str] = {"given_name": "name"}
"""The Italian workbook heads its names "Nome", which in a staff list is the given name."""


def with_ids(sheet: Sheet, dataset: Dataset, options: ReadOptions, findings: Findings) -> Sheet:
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
        return key in self._known and key not in self._ids.get(spelling(label), [key])
