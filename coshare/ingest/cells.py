"""From the text of a cell to its value. An empty cell is None in every column."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

from coshare.assessment.rules.model import Rules
from coshare.ingest import limits
from coshare.ingest.sources.sheet import UNCALCULATED
from coshare.text import CONTROL, listed, printable, spelling


class CellError(Exception):
    """What is wrong with a value, worded to follow it, and the remedy."""

    def __init__(self, fault: str, remedy: str) -> None:
        super().__init__(fault, remedy)
        self.fault, self.remedy = fault, remedy


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_SHEET_ERROR = re.compile(r"#(N/[AD]|(DIV/0|REF|RIF|VALUE|VALORE|NUM|NULL|SPILL)!|N[AO]ME\?)")
_PLAIN_ID = re.compile(r"[\w./:-]+", re.ASCII)
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?![.,]000$)([., ]\d{3})+")  # 2.000 could also be two
_PLACEHOLDERS = {"na", "n/a", "n.a", "n.d", "nd", "null", "none", "-"}
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "vero", "si", "sì", "s"}
_NO = {"0", "0.0", "false", "f", "no", "n", "falso"}

# Each scheme's pattern, whose group is the bare id, and an example.
_AUTHOR_IDS = {
    "orcid": (r"(?:\S*orcid\.org/)?(\d{4}-?\d{4}-?\d{4}-?\d{3}[\dx])/?", "0000-0000-0000-0001"),
    "scopus_id": (r"(\d+)(?:\.0)?", "57000000001"),
    "openalex_id": (r"(?:\S*openalex\.org/(?:authors/)?)?(a\d+)", "A5000000001"),
}


def parser(
    column: str, cells: Iterable[str], delimiter: str | None, rules: Rules
) -> Callable[[str], Any]:
    """The function that reads the cells of this column, or raises `CellError`."""
    if column in _PLAIN:
        return _PLAIN[column]
    marks = _decimal_marks(cells, delimiter)
    if column == "score":
        classes = {spelling(name): float(score) for name, score in rules.classes.items()}
        return partial(_score, marks=marks, classes=classes, rules=rules)
    if column == "fte":
        return partial(_share, marks=marks)
    most, whole = _RANGES[column]
    return partial(_number, marks=marks, most=most, whole=whole)


def names_classes(cells: Iterable[str], rules: Rules) -> bool:
    """Whether some of these scores are classes, whose worth depends on the rules."""
    return not set(map(spelling, rules.classes)).isdisjoint(map(spelling, cells))


def text(cell: str, longest: int = limits.TEXT) -> str | None:
    """Free text, with its accents composed and each run of white space as one space."""
    if len(cell) > longest:
        raise CellError(f"is longer than {longest:,} characters", "Shorten it")
    if not (cell.isascii() and cell.isprintable()):
        if control := CONTROL.search(cell):
            raise CellError(f"holds the control character U+{ord(control[0]):04X}", "Remove it")
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    if cell.startswith("#") and _SHEET_ERROR.fullmatch(cell):
        raise CellError("is a spreadsheet's error", "Mend the formula, or type the value")
    if cell == UNCALCULATED:
        raise CellError("is a formula without a value", "Open the workbook and save it again")
    return cell or None


def _title(cell: str) -> str | None:
    # Titles pasted from PDFs reach the exports with control characters, and decide nothing.
    return text(printable(cell))


def _identifier(cell: str) -> str | None:
    if len(cell) <= limits.ID and _PLAIN_ID.fullmatch(cell):
        return cell
    value = text(cell, limits.ID)
    if re.search(r"[\t\r\n]", cell.strip()):
        raise CellError("holds a tab or a line break", "Give one id in a row")
    _refuse_rounded(value or "")
    return value


def _refuse_rounded(value: str) -> None:
    if _ROUNDED_ID.fullmatch(value):
        raise CellError(
            "is an id that a spreadsheet has rounded", "Format the column as text and fill it again"
        )


def _unless_placeholder(cell: str, longest: int = limits.TEXT) -> str | None:
    value = text(cell, longest)
    return None if value is None or spelling(value) in _PLACEHOLDERS else value


def _decimal_marks(cells: Iterable[str], delimiter: str | None) -> Collection[str]:
    """The decimal marks that a column shows beyond doubt, or else its format's own."""
    clear = "".join(cell for cell in cells if not _MAYBE_THOUSANDS.fullmatch(cell.strip()))
    return {mark for mark in ".," if mark in clear} or (set() if delimiter == ";" else {"."})


def _number(cell: str, marks: Collection[str], most: float, whole: bool) -> float | None:
    if (value := text(cell)) is None:
        return None
    value = spelling(value).replace("−", "-")
    if whole and _GROUPED.fullmatch(value):
        value = re.sub(r"\D", "", value)
    remedy = f"Give a {'whole ' * whole}number from 0 to {most}"
    if not _NUMBER.fullmatch(value):
        raise CellError("is not a number", remedy)
    if (doubtful := _MAYBE_THOUSANDS.fullmatch(value)) and marks != {doubtful[1]}:
        raise CellError(
            "could have a decimal mark or a thousands separator",
            f"Write {value}0 for the one, or {value.replace(doubtful[1], '')} for the other",
        )
    number = float(value.replace(",", "."))
    if not 0 <= number <= most:
        raise CellError("is negative" if number < 0 else "is too large", remedy)
    if whole and not number.is_integer():
        raise CellError("is not a whole number", remedy)
    return int(number) if whole else abs(number)  # no negative zero


def _share(cell: str, marks: Collection[str]) -> float | None:
    figure = cell.strip().removesuffix("%")
    if figure in (cell.strip(), ""):
        return _number(cell, marks, most=1, whole=False)
    return round((_number(figure, marks, most=100, whole=False) or 0) / 100, 12)


def _score(
    cell: str, marks: Collection[str], classes: Mapping[str, float], rules: Rules
) -> float | None:
    name = spelling(text(cell) or "")
    if name in classes:
        return classes[name]
    if name and classes and not _NUMBER.fullmatch(name.replace("−", "-")):
        raise CellError(
            f"is neither a number nor a class of the rules {rules.name}",
            f"Give a number such as 0.7, or one of {listed(list(rules.classes), most=12)}",
        )
    return _number(cell, marks, limits.SCORE, whole=False)


def _year(cell: str) -> int | None:
    if (value := _unless_placeholder(cell)) is None:
        return None
    value = spelling(value)
    if date := re.match(r"(\d{4})-\d\d-\d\d", value):
        value = date[1]
    year = float(value.replace(",", ".")) if _NUMBER.fullmatch(value) else 0.0
    if year.is_integer() and 1000 <= year < 3000:
        return int(year)
    raise CellError("is not a year", "Give four digits, or leave it empty")


def _flag(cell: str) -> bool | None:
    if (value := text(cell)) is None:
        return None
    if spelling(value) not in _YES | _NO:
        raise CellError("is neither yes nor no", "Give true or false, or leave it empty")
    return spelling(value) in _YES


def _author_id(scheme: str, written: str) -> str:
    pattern, example = _AUTHOR_IDS[scheme]
    _refuse_rounded(written)
    if not (match := re.fullmatch(pattern, written, re.ASCII | re.IGNORECASE)):
        raise CellError(f"holds something that is no {scheme}", f"Write each like {example}")
    bare = match[1].upper()
    return "-".join(re.findall("....", bare.replace("-", ""))) if scheme == "orcid" else bare


def _own_ids(scheme: str, cell: str) -> str | None:
    """One person's ids, in their bare form and separated by semicolons."""
    value = _unless_placeholder(cell) or ""
    _refuse_rounded(value)
    ids = [_author_id(scheme, part) for part in re.split(r"[;,| ]+", value) if part]
    return ";".join(dict.fromkeys(ids)) or None


def _author_list(scheme: str, cell: str) -> tuple[str | None, ...]:
    """The id of each author of a publication, or None where the export has none."""
    value = text(cell, limits.RAW_FIELD) or ""
    if not value or value.lower() == "[no author id available]":
        return ()
    parts = (_unless_placeholder(part) for part in re.split("[;|]", value.removesuffix(";")))
    read = _exported_orcid if scheme == "orcid" else partial(_author_id, scheme)
    return tuple(part and read(part) for part in parts)


def _exported_orcid(cell: str) -> str | None:
    """Authors type their own ORCID. A garbled one matches nobody, and is not ours to mend."""
    try:
        return _own_ids("orcid", cell)
    except CellError:
        return None


_PLAIN: Mapping[str, Callable[[str], Any]] = {
    **dict.fromkeys(("researcher_id", "publication_id", "iris_author", "iris_number"), _identifier),
    **dict.fromkeys(("name", "given_name", "surname", "sector"), text),
    "title": _title,
    **dict.fromkeys(("department", "committee"), partial(text, longest=limits.GROUP_NAME)),
    **{scheme: partial(_own_ids, scheme) for scheme in _AUTHOR_IDS},
    "iris_orcid": _exported_orcid,
    "scopus_authors": partial(_author_list, "scopus_id"),
    "openalex_authors": partial(_author_list, "openalex_id"),
    "openalex_orcids": partial(_author_list, "orcid"),
    "doi": _unless_placeholder,
    "year": _year,
    "new_hire": _flag,
}
# The largest value of each numeric column, and whether it must be whole.
_RANGES = {
    "quota": (limits.QUOTA, True),
    "citations": (10**9, True),
    "openalex_percentile": (1, False),
}
