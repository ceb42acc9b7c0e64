"""Read a written page as a person would: its words and its tables."""

import csv
import html
import re
from string import Formatter

from coshare.messages import catalogue
from coshare.reports.folder import page_name

_ENGLISH = """
    about after already an and another any are at be because been before but by can cannot could
    does each every first for from give has have if into is it its must name nobody not nothing of
    on one only or other row should than that the their them then there these they this to too
    under was were what when which who whose will with without would you your
"""
"""Common words of English that are none of Italian."""
_NOT_PROSE = re.compile(
    r"""`[^`]*` | \{[^{}]*\} | \[[\w.]+\] | --[\w-]+ | \w+(?:[._/:=]+\w+)+ | \b[A-Z]{2,}\b
    | \bcoshare\ [a-z]+ | Web\ of\ Science""",
    re.VERBOSE,
)
"""Quoted code, fields, tables of TOML, flags, dotted names and paths, acronyms and commands."""


def english_in(italian):
    """The common English words in a text that should have none."""
    found = re.findall(r"[^\W\d]+", _NOT_PROSE.sub(" ", italian).lower())
    return sorted(set(found).intersection(_ENGLISH.split()))


def says(said, code, lang="en", **fields):
    """Whether a text has this message, with the fields that are given and any others."""

    def pattern(sentence):
        for literal, name, spec, _ in Formatter().parse(sentence):
            yield re.escape(literal.replace("\xa0", " "))
            if name:
                yield re.escape(fields[name]) if name in fields else ".{1,80}?"
                yield f" (?:{spec})" if "|" in spec else ""

    message = catalogue(lang)[code]
    forms = [message] if isinstance(message, str) else message
    return any(re.search("".join(pattern(form)), said) for form in forms)


def words(markup):
    visible = re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", markup)
    return " ".join(html.unescape(visible).split())


def spoken(markup):
    """The words of a page, with those that only a tooltip or a screen reader tells."""
    labels = re.findall(r' (?:title|aria-label|placeholder|alt)="([^"]*)"', markup)
    return " ".join([words(markup), *map(html.unescape, labels)])


def section(page, name):
    return words(_section(page.read_text(encoding="utf-8"), name))


def text(page):
    return words(page.read_text(encoding="utf-8"))


def table(page, section=None):
    """The first table of a page or of its section: each row's cells by heading, by row name."""
    markup = page.read_text(encoding="utf-8")
    if section:
        markup = _section(markup, section)
    head, *rows = re.findall(r"(?s)<tr>.*?</tr>", re.search(r"(?s)<table.*?</table>", markup)[0])
    return {
        words(re.search(r"(?s)<th .*?</th>", row)[0]): dict(
            zip(_cells(head), _cells(row), strict=True)
        )
        for row in rows
    }


def column(page, section, heading):
    return {name: row[heading] for name, row in table(page, section).items()}


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def page_of(index, kind, name):
    return index.parent / kind / page_name(name)


def contents(folder):
    files = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _section(markup, name):
    return re.search(rf'(?s)<section id="{name}".*?</section>', markup)[0]


def _cells(row):
    return [words(cell) for cell in re.findall(r"(?s)<t[hd][ >].*?</t[hd]>", row)]
