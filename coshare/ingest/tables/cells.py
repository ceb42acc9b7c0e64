"""Turn the text of a cell into its value. An empty cell is None in every column.

`parser` follows a column's declaration. Only columns with a syntax of their own are named here.
Whatever would have to be guessed is refused: a number such as 1,250 whose column does not show the
decimal mark, a mark that a spreadsheet has made a date, an id that it has rounded, an error cell,
and a formula that was never calculated. Ids stay as typed: 00123 is not 123, and NA is an id.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.assessment.rules.model import Rules
from coshare.ingest import limits
from coshare.ingest.columns import AUTHOR_ID_COLUMNS, BYLINE_COLUMNS, COLUMNS
from coshare.ingest.sources.sheet import UNCALCULATED
from coshare.ingest.tables.issns import issns
from coshare.text import CONTROL, printable, spelling


class CellError(Exception):
    """A cell that cannot be read, with the code of the problem and its fields."""

    def __init__(self, code: str, /, **fields: Any) -> None:
        super().__init__(code)
        self.code, self.fields = code, fields


class ParsedScore(NamedTuple):
    """What a cell of scores says: the points, and the class or mark if it was written as one."""

    value: float
    merit_class: str | None = None


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_SHEET_ERROR = re.compile(r"#(N/[AD]|(DIV/0|REF|RIF|VALUE|VALORE|NUM|NULL|SPILL)!|N[AO]ME\?)")
_PLAIN_ID = re.compile(r"[\w./:-]+", re.ASCII)
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_FIGURE = re.compile(r"[+−-]?\d[\d., '’]{0,40}%?")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?![.,]000$)([., '’]\d{3})+")  # 2.000 could also be two
_COMPACT_DATE = re.compile(r"([12]\d{3})(0\d|1[0-2])[0-3]\d")
_YEAR_OF_DATE = re.compile(r"(?<![\d:+])[12]\d{3}(?!\d)")
_DATE = re.compile(r"\d{1,4}([-/])\d\d?\1\d{1,4}( [\d:]+)?|\d\d?[- ][a-z]{3}|[a-z]{3}-\d\d")
_RUNS_ON = re.compile(r",$|(^| )(and|&)( |$)")
_PLACEHOLDERS = {"na", "n/a", "n.a", "n.d", "nd", "null", "none", "-"}
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "vero", "si", "sì", "s"}
_NO = {"0", "0.0", "false", "f", "no", "n", "falso"}
_OTHER_WORDS = {
    "pin": "pinned, fissa, fissato, vincola",
    "exclude": "excluded, escludi, escluso",
    "move": "moved, sposta, spostato",
    "ineligible": "not eligible, non ammissibile, inammissibile",
    "eligible": "ammissibile",
    "hit_rate": "hit rate, tasso di successo",
    "chance": "chances, probability, probabilità",
    "correlation": "correlazione",
    "author": "autore",
    "duplicate": "duplicato",
    "proposed": "proposto",
    "accepted": "accettato",
    "confirmed": "confirm, yes, y, true, confermato, conferma, sì, si",
    "rejected": "reject, no, n, false, respinto, rifiutato, rifiuta",
}

# Each scheme's pattern, whose group is the bare id, and an example.
_AUTHOR_IDS = {
    "orcid": (r"(?:\S*orcid\.org/)?(\d{4}-?\d{4}-?\d{4}-?\d{3}[\dx])/?", "0000-0000-0000-001X"),
    "scopus_id": (
        r"(?:\S{0,200}[?&]authorid=|\S{0,200}/authors?/|9-s2\.0-)?(\d+)(?:\.0|[&#]\S*)?",
        "57000000001",
    ),
    "openalex_id": (r"(?:\S*openalex\.org/(?:authors/|people/)?)?(a\d+)/?", "A5000000001"),
}


def parser(
    column: str, cells: Iterable[str], delimiter: str | None, rules: Rules
) -> Callable[[str], Any]:
    """The function that reads one cell of this column, and raises `CellError` if it cannot.

    All the column's `cells`, and the file's `delimiter`, are the evidence for its decimal mark.
    """
    if column in _OWN_SYNTAX:
        return _OWN_SYNTAX[column]
    if column in _OF_THE_SCALE:
        return partial(_OF_THE_SCALE[column], scale=Scale(rules))
    if column == "figure":  # an indicator's value
        return partial(_figure, marks=_decimal_marks(cells, delimiter), most=10**12)
    declared = COLUMNS[column]
    most = declared.input.most if declared.input else None
    if declared.choices:
        return partial(_choice, choices=declared.choices)
    if declared.kind is bool:
        return _flag
    if declared.kind is str:
        return partial(text, longest=int(most or limits.TEXT))
    whole = declared.kind is int or (column == "quota" and rules.pool is None)
    marks = _decimal_marks(cells, delimiter)
    number = partial(_number, marks=marks, most=int(most or 10**9), whole=whole)
    if column == "score":
        return partial(_score, number=number, scale=Scale(rules))
    if column == "percentile":
        return partial(_figure, marks=marks, most=100)
    if most == 1 and not whole:
        return partial(_share, marks=marks)
    return partial(_plain_number, number=number, kind=declared.kind, counted=column == "citations")


def text(cell: str, longest: int = limits.TEXT) -> str | None:
    """Free text, with its accents composed and each run of white space as one space."""
    if len(cell) > longest:
        raise CellError("text_too_long", most=longest)
    if not (cell.isascii() and cell.isprintable()):
        if control := CONTROL.search(cell):
            raise CellError("control_character", character=ord(control[0]))
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    if cell.startswith("#") and _SHEET_ERROR.fullmatch(cell):
        raise CellError("spreadsheet_error")
    if cell == UNCALCULATED:
        raise CellError("uncalculated")
    return cell or None


def are_plain_ids(column: str, texts: Sequence[str]) -> bool:
    """Whether these cells are ids just as they stand, which spares reading them one by one."""
    return (
        _OWN_SYNTAX.get(column) is _identifier
        and all(texts)
        and _PLAIN_ID.fullmatch("".join(texts)) is not None
        and max(map(len, texts)) <= limits.ID
    )


def is_placeholder(value: str) -> bool:
    """Whether a text only says that there is no value, as "n/a" and "-" do."""
    return len(value) < 6 and spelling(value) in _PLACEHOLDERS


def is_awaited(value: str | None) -> bool:
    """Whether a cell for a grade says only that there is none yet."""
    return not value or is_placeholder(value) or means_ungraded(value)


def is_figure(cell: str) -> bool:
    """Whether a cell is meant as a number, be it well written or not."""
    return bool(_FIGURE.fullmatch(cell) or _NUMBER.fullmatch(cell))


def is_assumption(cell: str) -> bool:
    """Whether a cell names one of the assumptions about grades, such as the hit rate."""
    return _chosen(cell, COLUMNS["assumption"].choices) is not None


def author_id(scheme: str, written: str) -> str:
    """The bare form of an id or of its URL.

    >>> author_id("scopus_id", "https://www.scopus.com/authid/detail.uri?authorId=571&origin=x")
    '571'
    >>> author_id("orcid", "909")  # a spreadsheet took it for a number
    '0000-0000-0000-0909'
    """
    pattern, example = _AUTHOR_IDS[scheme]
    _refuse_rounded(written)
    if scheme == "orcid" and written.isascii() and written.isdecimal():
        written = written.zfill(16) if has_check_digit(written) else written
    if not (match := re.fullmatch(pattern, written, re.ASCII | re.IGNORECASE)):
        raise CellError("bad_author_id", scheme=scheme, example=example)
    bare = match[1].upper()
    return "-".join(re.findall("....", bare.replace("-", ""))) if scheme == "orcid" else bare


def has_check_digit(orcid: str) -> bool:
    """Whether an ORCID ends in the check character of ISO 7064 MOD 11-2."""
    *digits, last = list(orcid.replace("-", ""))
    total = 0
    for digit in digits:
        total = 2 * (total + int(digit)) % 11
    return last == "0123456789X"[(12 - total) % 11]


def _pasted(cell: str, longest: int = limits.TEXT) -> str | None:
    """Free text whose control characters become spaces, as exports have those from PDFs."""
    # What is pasted from PDFs reaches the exports with control characters.
    if cell.isascii() and cell.isprintable() and len(cell) <= longest and "#" not in cell:
        return " ".join(cell.split()) or None
    return text(printable(cell), longest)


def _author_list(cell: str) -> str | None:
    """The text of a list of authors, with semicolons for line breaks that part two of them.

    A line break does not if it only wraps a list that has other separators.
    """
    if "\n" in cell and ";" not in cell and "|" not in cell:
        lines = [line.strip() for line in cell.splitlines() if line.strip()]
        if all(" " in line and line.count(",") < 2 and not _RUNS_ON.search(line) for line in lines):
            cell = "; ".join(lines)
    return _pasted(cell, limits.RAW_FIELD)


def _identifier(cell: str) -> str | None:
    if len(cell) <= limits.ID and _PLAIN_ID.fullmatch(cell):
        return cell
    value = text(cell, limits.ID)
    if re.search(r"[\t\r\n]", cell.strip()):
        raise CellError("id_with_line_break")
    _refuse_rounded(value or "")
    return value


def _refuse_rounded(value: str) -> None:
    if _ROUNDED_ID.fullmatch(value):
        raise CellError("rounded_id")


def _unless_placeholder(cell: str) -> str | None:
    value = text(cell)
    return None if value is None or is_placeholder(value) else value


def _decimal_marks(cells: Iterable[str], delimiter: str | None) -> Collection[str]:
    """The decimal marks that a column shows beyond doubt, or else its format's own."""
    clear = "".join(cell for cell in cells if not _MAYBE_THOUSANDS.fullmatch(cell.strip()))
    return {mark for mark in ".," if mark in clear} or (set() if delimiter == ";" else {"."})


def _number(cell: str, marks: Collection[str], most: int, whole: bool) -> float | None:
    """A number from 0 to `most`. A whole one may have thousands separators.

    One with three digits after a mark is refused, unless that is the only one of the column's
    decimal `marks`.
    """
    if (value := text(cell)) is None:
        return None
    value = spelling(value).replace("−", "-")
    if whole and _GROUPED.fullmatch(value):
        value = re.sub(r"\D", "", value)
    wanted = {"most": most, "wanted": "whole_number" if whole else "number"}
    if not _NUMBER.fullmatch(value):
        raise CellError("not_a_number", **wanted)
    if (doubtful := _MAYBE_THOUSANDS.fullmatch(value)) and marks != {doubtful[1]}:
        raise CellError("doubtful_mark", decimal=f"{value}0", large=value.replace(doubtful[1], ""))
    number = float(value.replace(",", "."))
    if not 0 <= number <= most:
        raise CellError("negative" if number < 0 else "too_large", **wanted)
    if whole and not number.is_integer():
        raise CellError("not_whole", **wanted)
    return abs(number)  # no negative zero


def _plain_number(
    cell: str, number: Callable[[str], float | None], kind: type, counted: bool
) -> Any:
    """The number in a cell. A count that a database supplies may be "n/a", which is None."""
    value = None if counted and is_placeholder(cell.strip()) else number(cell)
    return None if value is None else kind(value)


def _share(cell: str, marks: Collection[str]) -> float | None:
    """A fraction from 0 to 1, which may be written as a percentage."""
    figure = cell.strip().removesuffix("%")
    if figure in (cell.strip(), ""):
        return _number(cell, marks, most=1, whole=False)
    return round((_number(figure, marks, most=100, whole=False) or 0) / 100, 12)


def _figure(cell: str, marks: Collection[str], most: int) -> float | None:
    """A number up to `most`, less any per cent sign. A placeholder is None."""
    figure = cell.strip().removesuffix("%")
    return None if is_placeholder(figure) else _number(figure, marks, most, whole=False)


def _score(cell: str, number: Callable[[str], float | None], scale: Scale) -> ParsedScore | None:
    """A number, or the points of a class or a finer mark. A class's name wins over a number."""
    written = text(cell) or ""
    is_number = _NUMBER.fullmatch(spelling(written).replace("−", "-"))
    if not (written and len(scale)) or (is_number and scale.named(written) is None):
        return None if (value := number(cell)) is None else ParsedScore(value)
    if (points := scale.points(written)) is None:
        raise _no_mark(written, scale, "not_a_class")
    return ParsedScore(points, written)


def _mark(cell: str, scale: Scale) -> str | None:
    """A class, a finer mark or a number among the classes. A class gets its first name."""
    if (place := scale.named(value := text(cell) or "")) is not None:
        return scale.names[place]
    if scale.position(value) is not None:
        return value
    if is_awaited(value):
        return None
    raise _no_mark(value, scale, "not_a_mark")


def _class(cell: str, scale: Scale) -> str | None:
    """A class, under its first name."""
    if (place := scale.place(value := text(cell) or "")) is not None:
        return scale.names[place]
    if is_awaited(value):
        return None
    raise _no_mark(value, scale, "not_one_class")


def _guess(cell: str, scale: Scale) -> str | None:
    """A class, or the mark for not yet graded."""
    return NOT_YET_GRADED if means_ungraded(cell) else _class(cell, scale)


def _no_mark(value: str, scale: Scale, code: str) -> CellError:
    """The error for a grade that the rules do not know, with its likeliest cause."""
    if not len(scale):
        return CellError("no_classes", rules=scale.rules.name)
    if _DATE.fullmatch(value.lower()):
        return CellError("mark_as_date")
    classes = scale.rules.classes if code == "not_a_class" else scale.names[::-1]
    return CellError(code, rules=scale.rules.name, classes=list(classes))


def _year(cell: str) -> int | None:
    """A year, or the year of a date in any order."""
    if (value := _unless_placeholder(cell)) is None:
        return None
    value = re.sub(r"^([12])[., '’](\d{3})$", r"\1\2", spelling(value))  # formatted as a number
    if date := _COMPACT_DATE.fullmatch(value.removesuffix(".0")):
        return int(date[1])
    if _NUMBER.fullmatch(value):
        year = float(value.replace(",", "."))
        if year.is_integer() and 1000 <= year < 3000:
            return int(year)
    elif len(years := _YEAR_OF_DATE.findall(value)) == 1 and len(value) < 40:
        return int(years[0])
    raise CellError("not_a_year")


def yes_or_no(cell: str) -> bool | None:
    """Whether a cell says yes, in English or Italian. None if it says neither yes nor no."""
    return True if spelling(cell) in _YES else False if spelling(cell) in _NO else None


def _external(cell: str) -> bool | None:
    """Whether a member is external, by a yes or no, or a word such as "esterno" or "int."."""
    side = re.fullmatch(r"([ei])([xsn]t\.?|[xsn]tern(o|a|al))?", spelling(cell))
    return side[1] == "e" if side else _flag(_unless_placeholder(cell) or "")


def _flag(cell: str) -> bool | None:
    if (value := text(cell)) is None:
        return None
    if (answer := yes_or_no(value)) is None:
        raise CellError("not_a_flag")
    return answer


def _choice(cell: str, choices: tuple[str, ...]) -> str | None:
    if (value := text(cell)) is None:
        return None
    if (choice := _chosen(value, choices)) is None:
        raise CellError("not_a_choice", choices=choices)
    return choice


def _chosen(value: str, choices: tuple[str, ...]) -> str | None:
    words = ((it, (it, *_OTHER_WORDS.get(it, it).split(", "))) for it in choices)
    return next((choice for choice, its in words if spelling(value) in its), None)


def _own_ids(scheme: str, cell: str) -> str | None:
    """One person's ids, in their bare form and separated by semicolons."""
    value = _unless_placeholder(cell) or ""
    _refuse_rounded(value)
    # A spreadsheet shows 57000000001 as 57,000,000,001, which is not four ids.
    listed = (it.strip() for it in re.split("[;|]", value))
    ungrouped = " ".join(re.sub(r"\D", "", it) if _GROUPED.fullmatch(it) else it for it in listed)
    ids = [author_id(scheme, part) for part in re.split("[, ]+", ungrouped) if part.strip("/")]
    return ";".join(dict.fromkeys(ids)) or None


def _other_ids(cell: str) -> str | None:
    ids = {part.strip() for part in re.split("[;|]", _unless_placeholder(cell) or "")}
    return ";".join(sorted(filter(None, ids))) or None


_OWN_SYNTAX: Mapping[str, Callable[[str], Any]] = {
    **dict.fromkeys(("researcher_id", "publication_id", "staff_number", "candidate"), _identifier),
    **dict.fromkeys(("title", "type", "start_date", "end_date"), _pasted),
    **dict.fromkeys(BYLINE_COLUMNS, partial(_pasted, longest=limits.RAW_FIELD)),
    **{scheme: partial(_own_ids, scheme) for scheme in AUTHOR_ID_COLUMNS},
    "authors": _author_list,
    "doi": _unless_placeholder,
    "external": _external,
    "issn": issns,
    "other_ids": _other_ids,
    "probability": _unless_placeholder,  # those of one product are judged together
    "reviewer": _unless_placeholder,
    "role": _unless_placeholder,
    "year": _year,
}
_OF_THE_SCALE = {"awarded": _class, "grade": _mark, "guess": _guess}
