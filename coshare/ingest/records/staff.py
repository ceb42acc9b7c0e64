"""The people of a staff list, which may have no ids, and several rows for one person."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.problems import Findings
from coshare.ingest.records.rows import Record, joined_ids, split_ids

_DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})")


def with_one_name(person: Record) -> Record:
    """The same record, with a name in two columns put together."""
    values = person.values
    if "given_name" in values or "surname" in values:
        given, surname = values.pop("given_name", None), values.pop("surname", None)
        name = values.get("name") or given or ""
        if surname and f" {surname} " not in f" {name.replace(',', ' ')} ":
            name = f"{name} {surname}"
        values["name"] = name.strip() or None
    return person


def stand_in_keys(source: str, people: Sequence[Record], findings: Findings) -> list[str | None]:
    """For a list without ids: an author id that everybody has, or else the name."""
    for column in AUTHOR_ID_COLUMNS:
        if people and all(person.values.get(column) for person in people):
            findings.note(source, "staff_keyed_by", column=column)
            return [split_ids(person.values[column])[0] for person in people]
    findings.note(source, "staff_keyed_by", column="name")
    names = [person.values.get("name") for person in people]
    for person, name in zip(people, names, strict=True):
        if not name:
            findings.problem(person.place, "person_without_key")
    if repeated := sorted(name for name, rows in Counter(names).items() if name and rows > 1):
        findings.note(source, "repeated_names", names=repeated)
    return names


def current_rows(
    source: str, people: Iterable[tuple[str, Record]], census: date | None, findings: Findings
) -> list[tuple[str, Record]]:
    """Of each person's dated rows, those valid on the census date, or else the latest.

    Without a valid row, somebody who had left by the census date is former staff.
    """
    by_person = defaultdict(list)
    for key, person in people:
        by_person[key].append(person)
    cells = [
        it.values.get(column)
        for rows in by_person.values()
        for it in rows
        for column in ("start_date", "end_date")
    ]
    month_first = any(_month_comes_first(cell) for cell in cells)
    kept: list[tuple[str, Record]] = []
    moved, left = [], []
    for key, rows in by_person.items():
        spans = [
            (
                _date(row.values.pop("start_date", None), month_first) or date.min,
                _date(row.values.pop("end_date", None), month_first) or date.max,
            )
            for row in rows
        ]
        latest = max(end for _, end in spans)
        valid = [census is not None and start <= census <= end for start, end in spans]
        if not any(valid):
            valid = [end == latest for _, end in spans]
        chosen = [row for row, is_valid in zip(rows, valid, strict=True) if is_valid]
        if len(chosen) < len(rows):
            moved.append(key)
            for column in chosen[0].values.keys() & AUTHOR_ID_COLUMNS:
                chosen[0].values[column] = joined_ids(*(row.values[column] for row in rows))
        if census and chosen[0].values.get("former") is None:
            chosen[0].values["former"] = latest < census or None
            left += [key] * (latest < census)
        kept += ((key, row) for row in chosen)
    if moved:
        code = "rows_on_census_date" if census else "latest_rows"
        findings.note(source, code, count=len(moved), ids=moved, date=str(census))
    if left:
        findings.note(source, "left_before_census", count=len(left), ids=left, date=str(census))
    return kept


def _month_comes_first(cell: str | None) -> bool:
    found = _DATE.match(cell or "")
    return bool(found and len(found[1]) < 3 and int(found[2]) > 12)


def _date(cell: str | None, month_first: bool) -> date | None:
    """None for what is no date, such as "in servizio"."""
    if not (found := _DATE.match(cell or "")):
        return None
    year, month, day = map(int, found.groups())
    if len(found[1]) < 3:
        year, day = day, year
        month, day = (day, month) if month_first else (month, day)
        year += 0 if year > 99 else 2000 if year < 60 else 1900
    try:
        return date(year, month, day)
    except ValueError:
        return None
