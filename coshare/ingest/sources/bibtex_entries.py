"""The syntax of BibTeX: a file becomes entries, with its comments gone and its strings filled in.

bibtexparser finds the entries and their fields. It knows neither of comments within an entry nor
of `#`, and takes a second `@string` of one name for an error, so values are worked out here.
"""

import logging
import re
from collections.abc import Iterator
from typing import NamedTuple

from bibtexparser import model
from bibtexparser.entrypoint import parse_string

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, refused
from coshare.ingest.sources.sheet import check_unpacked_size

_ROLES = {"author", "editor"}
_FIELD_NAME = re.compile(r"[\w:.+/-]+( [\w-]+){0,2}")
_OUTSIDE_ENTRIES = re.compile(r"^[ \t]*%|@(?!comment)\w+[ \t]*[{(]", re.IGNORECASE | re.MULTILINE)
_INSIDE_AN_ENTRY = re.compile(r'(?<!\\)[{}")]|(?<![^\s,{}"])%')
_VALUE_MARK = re.compile(r'(?<!\\)[{}"#=]')

# What the library would log about a bad entry is reported as a problem.
logging.getLogger("bibtexparser").addHandler(logging.NullHandler())


class BibtexEntry(NamedTuple):
    """An entry, with the LaTeX of each field by its name in lower case."""

    line: int
    kind: str
    key: str
    fields: dict[str, str]


def entries_in(source: str, text: str) -> Iterator[BibtexEntry]:
    r"""The entries of a file, in its order. Raises `BadDataError` at one that is malformed.

    >>> text = '@string{on = "On "} @misc{a, Title = on # {tides} % to be checked\n}'
    >>> list(entries_in("a.bib", text))
    [BibtexEntry(line=1, kind='misc', key='a', fields={'title': 'On tides'})]
    """
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").replace("\xa0", " ")
    library = parse_string("".join(_uncommented(text)), parse_stack=[])
    blocks = [_even_if_repeated(source, block) for block in library.blocks]
    strings = _Strings(source)
    for block in blocks:  # one that is used too early has its first definition
        if isinstance(block, model.String) and block.key.lower() not in strings.defined:
            strings.define(block)
    for block in blocks:
        if isinstance(block, model.String):
            strings.define(block)
        elif isinstance(block, model.Entry):
            # Stray text between two fields becomes part of a field's name.
            if not all(_FIELD_NAME.fullmatch(field.key) for field in block.fields):
                raise _malformed(source, block)
            fields = {it.key.lower(): strings.text_of(it.value, block) for it in block.fields}
            for role in _ROLES & fields.keys():
                fields[role] = strings.names_in(block, role)
            yield BibtexEntry(_line(block), block.entry_type, block.key, fields)


class _Strings:
    """What each name that an `@string` defines stands for, at some point of a file."""

    def __init__(self, source: str) -> None:
        self.defined: dict[str, str] = {}
        self._source = source
        self._filled_in = 0

    def define(self, block: model.String) -> None:
        self.defined[block.key.lower()] = self.text_of(block.value.removesuffix(","), block)

    def text_of(self, value: str, block: model.Block) -> str:
        """The parts of a value, joined. A number or an undefined name stands for itself."""
        try:
            parts = [self._part(part.strip()) for part in _parts(value)]
        except ValueError:
            raise _malformed(self._source, block) from None
        # Each string can double the one before it, so a few lines could fill any memory.
        if sum(map(len, parts)) > limits.RAW_FIELD:
            raise refused(self._source, "field_too_long", most=limits.RAW_FIELD)
        check_unpacked_size(self._source, self._filled_in)
        return "".join(parts)

    def names_in(self, entry: model.Entry, role: str) -> str:
        """All the people in a role. Nobody is lost to a repeated field or an undefined string."""
        values = [field.value for field in entry.fields if field.key.lower() == role]
        for part in (it.strip() for value in values for it in _parts(value)):
            if part.isidentifier() and part.lower() not in self.defined:
                raise refused(self._source, "undefined_string", line=_line(entry), name=part)
        texts = (self.text_of(value, entry) for value in values)
        return " and ".join(filter(None, dict.fromkeys(texts)))

    def _part(self, part: str) -> str:
        if len(part) > 1 and part[0] + part[-1] in ("{}", '""'):
            return part[1:-1]
        text = self.defined.get(part.lower(), part)
        self._filled_in += len(text)
        return text


def _parts(value: str) -> Iterator[str]:
    """Split a value at each `#` outside braces and quotes.

    Raises `ValueError` if it runs on into the next field, for want of a comma. Only a bare
    address has an `=` of its own.
    """
    start, depth, quoted = 0, 0, False
    for mark in _VALUE_MARK.finditer(value):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth == 0 and mark[0] == '"':
            quoted = not quoted
        elif depth == 0 and not quoted and mark[0] == "#":
            yield value[start : mark.start()]
            start = mark.end()
        elif depth == 0 and not quoted and mark[0] == "=" and not value.startswith("http"):
            raise ValueError(value)
    yield value[start:]


def _uncommented(text: str) -> Iterator[str]:
    """The stretches of text between comments, which run from a `%` to the end of its line.

    Within a value's braces or quotes, a `%` is just a character.
    """
    kept = at = depth = 0
    quoted, closing = False, "}"
    while mark := (_INSIDE_AN_ENTRY if depth else _OUTSIDE_ENTRIES).search(text, at):
        sign, at = mark[0][-1], mark.end()
        between_values = depth <= 1 and not quoted
        if sign == "%" and between_values:
            yield text[kept : mark.start()]
            at = kept = text.find("\n", at)
            if at < 0:
                return
        elif depth == 0:
            depth, closing = 1, "}" if sign == "{" else ")"
        elif sign == closing and between_values:
            depth = 0
        elif sign == '"' and depth == 1:
            quoted = not quoted
        else:
            depth = max(1, depth + (sign == "{") - (sign == "}"))
    yield text[kept:]


def _even_if_repeated(source: str, block: model.Block) -> model.Block:
    """The block itself, also if the parser set it aside: "Rossi2020" is often two papers' key."""
    while isinstance(block, model.ParsingFailedBlock):
        if block.ignore_error_block is None:
            raise _malformed(source, block)
        block = block.ignore_error_block
    return block


def _malformed(source: str, block: model.Block) -> BadDataError:
    return refused(source, "bad_bibtex", line=_line(block))


def _line(block: model.Block) -> int:
    return (block.start_line or 0) + 1
