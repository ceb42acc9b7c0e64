"""Choose among a person's posts, where a staff list dates its rows.

A date is ISO or day first, with the month in figures, English or Italian, or is a spreadsheet's
serial number. The month comes first in the whole list if some date can be read only that way.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.problems import Findings
from coshare.ingest.records.rows import Record, joined_ids

_DATE = re.compile(r"(\d{1,4})(?:st|nd|rd|th)?[-/. ](\d\d?|[a-z]{3,9})\.?[-/. ](\d{1,4})")
_MONTHS = {
    name: number
    for language in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "gen feb mar apr mag giu lug ago set ott nov dic",
    )
    for number, name in enumerate(language.split(), 1)
}
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class _Post(NamedTuple):
    start: date
    end: date
    row: Record


def current_posts(
    source: str, people: Sequence[tuple[str, Record]], census: date | None, findings: Findings
) -> list[tuple[str, Record]]:
    """Of each person's rows, those valid on the census date, or else the latest.

    Somebody who had left by the census date is former staff.

    Those who joined after it are named in a warning. The first row that is kept gets the author ids
    of all the person's rows.
    """
    kept: list[tuple[str, Record]] = []
    remarks = defaultdict(list)
    for key, posts in _posts(source, people, findings).items():
        rows = [post.row for post in _held(posts, census)]
        if len(rows) < len(posts):
            remarks["rows_on_census_date" if census else "latest_rows"].append(key)
            for column in rows[0].values.keys() & AUTHOR_ID_COLUMNS:
                rows[0].values[column] = joined_ids(*(post.row.values[column] for post in posts))
        if census and rows[0].values.get("former") is None:
            rows[0].values["former"] = all(post.end < census for post in posts) or None
            if rows[0].values["former"]:
                remarks["left_before_census"].append(key)
        if census and all(post.start > census for post in posts):
            remarks["joined_after_census"].append(key)
        kept += ((key, row) for row in rows)
    for code, ids in remarks.items():
        findings.note(source, code, count=len(ids), ids=ids, date=str(census))
    return kept


def _held(posts: Sequence[_Post], census: date | None) -> list[_Post]:
    """The posts held on the census day, or else the latest.

    Of two posts that have no end, or the same one, the later start supersedes the earlier.
    """
    valid = [post for post in posts if census and post.start <= census <= post.end] or posts
    latest = max((post.end, post.start) for post in valid)
    if census and valid is not posts:
        return [post for post in valid if post.end != latest[0] or post.start == latest[1]]
    return [post for post in valid if (post.end, post.start) == latest]


def _posts(
    source: str, people: Sequence[tuple[str, Record]], findings: Findings
) -> dict[str, list[_Post]]:
    """Each person's posts. This takes the dates out of the rows."""
    cells = [
        (row.values.pop("start_date", None) or "", row.values.pop("end_date", None) or "")
        for _, row in people
    ]
    texts = {text for pair in cells for text in pair}
    month_first = any(map(_month_comes_first, texts))
    dates = {text: _date(text, month_first) for text in texts}
    # Words alone, such as "in servizio", leave a post open.
    if unread := sorted(text for text in texts if not dates[text] and re.search(r"\d", text)):
        findings.note(source, "dates_unread", texts=unread)
    posts = defaultdict(list)
    for (key, row), (start, end) in zip(people, cells, strict=True):
        posts[key].append(_Post(dates[start] or date.min, dates[end] or date.max, row))
    return posts


def _month_comes_first(cell: str) -> bool:
    found = _DATE.match(cell)
    return bool(found and len(found[1]) < 3 and found[2].isdecimal() and int(found[2]) > 12)


def _date(cell: str, month_first: bool) -> date | None:
    """The date in a cell, if it holds one.

    >>> {str(_date(cell, False)) for cell in ("31/3/21", "31-Mar-2021", "31 marzo 2021", "44286")}
    {'2021-03-31'}
    """
    if len(cell) == 5 and cell.isdecimal():
        return _SPREADSHEET_EPOCH + timedelta(int(cell))
    if not (found := _DATE.match(cell.lower())):
        return None
    numeric = found[2].isdecimal()
    year, day = int(found[1]), int(found[3])
    month = int(found[2]) if numeric else _MONTHS.get(found[2][:3], 0)
    if len(found[1]) < 3:
        year, day = day, year
        month, day = (day, month) if month_first and numeric else (month, day)
        year += 0 if year > 99 else 2000 if year < 60 else 1900
    with suppress(ValueError):
        return date(year, month, day)
    return None
