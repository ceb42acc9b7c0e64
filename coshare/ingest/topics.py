"""What each row of the office's own tables is about. A new row replaces the one about the same.

Every door goes by this, so a table of decisions and a command agree on what gives way.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from operator import attrgetter
from typing import Any

from coshare.graph_store.answers import Approval, Claim, Ranking
from coshare.graph_store.matches import MatchVerdict
from coshare.graph_store.office import (
    Assumption,
    Chances,
    Coordinator,
    Correction,
    Decision,
    Filed,
    Grade,
    Indicator,
    Journal,
    Mean,
    Review,
    Setting,
)
from coshare.graph_store.sharing import Link
from coshare.graph_store.users import Grant
from coshare.text import spelling

OWN_TABLES = (
    *("decisions", "grades", "filed", "means"),
    *("verdicts", "corrections", "links", "settings"),
    *("reviews", "chances", "assumptions", "journals", "indicators", "coordinators"),
    *("grants", "rankings", "claims", "approvals"),
)
"""The tables that the office writes, the log apart. The others are derived."""

_KEYS: Mapping[type, Callable[[object], Hashable]] = {
    Grade: attrgetter("publication_id"),
    Chances: attrgetter("publication_id"),
    Filed: attrgetter("publication_id", "researcher_id"),
    Correction: attrgetter("researcher_id", "publication_id", "column"),
    Assumption: attrgetter("assumption", "guess", "grade"),
    Coordinator: attrgetter("committee"),
    Grant: attrgetter("login", "role", "department"),
    Ranking: attrgetter("researcher_id"),
    Claim: attrgetter("number"),
    Approval: attrgetter("department"),
    Link: attrgetter("digest"),
    Setting: attrgetter("key"),
}
"""The columns that say what a row is about, where they do so just as they stand."""


def topic(row: object) -> Hashable:
    """A key for what a row is about: of two rows with the same topic, only one can stand.

    >>> topic(Decision("P1", "pin")) == topic(Decision("P1", "exclude"))
    True
    """
    match row:
        case Decision(decision="move"):
            return "move", row.publication_id
        case Decision():
            kind = "steering" if row.steers else "eligibility"
            return kind, row.publication_id, row.researcher_id
        case Mean():
            return (
                "mean",
                spelling(row.sector or ""),
                "" if row.sector else spelling(row.area or ""),
            )
        case MatchVerdict(kind="duplicate"):
            return "duplicate", *sorted((row.subject, row.candidate))
        case MatchVerdict():
            return "author", row.subject, row.candidate
        case Review():
            by = spelling(row.reviewer) if row.reviewer else (row.made_on, row.number)
            return "review", row.publication_id, by
        case Journal():
            return "journal", row.issn, spelling(row.area or "")
        case Indicator():
            about = row.researcher_id, spelling(row.department or "")
            return "indicator", spelling(row.indicator), about
    return type(row).__name__, _KEYS[type(row)](row)


def with_rows(table: Iterable[Any], rows: Iterable[Any]) -> frozenset[Any]:
    """A table with these rows added, each in place of any row on the same topic."""
    new = {topic(row): row for row in rows}
    return frozenset((*(row for row in table if topic(row) not in new), *new.values()))
