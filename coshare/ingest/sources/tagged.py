"""Parse records whose lines begin with a tag, as those of RIS, PubMed and Web of Science do."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from coshare.ingest.problems import Origin, Place, refused

_LINE_BREAK = re.compile(r"\r\n?|\n")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"\s*+')
_RECORD_ID = re.compile(r"2-s2\.0-\d+|WOS:\w+")
_CITED_BY = re.compile(
    r"(?:Cited By|Times Cited in Web of Science Core Collection) ?: *+(\d+)", re.IGNORECASE
)


class Field(NamedTuple):
    """A tag with the text after it, and the lines without a tag that follow."""

    line: int
    tag: str
    lines: list[str]
    """The lines of its value that are not blank."""

    @property
    def text(self) -> str:
        return " ".join(self.lines)


@dataclass
class TaggedRecord:
    """The fields of one record, in their order."""

    fields: list[Field] = field(default_factory=list)

    @property
    def line(self) -> int:
        return self.fields[0].line

    def tagged(self, *tags: str) -> list[Field]:
        """The filled fields that have any of these tags, those of the first tag first."""
        return [it for tag in tags for it in self.fields if it.tag == tag and it.lines]

    def lines(self, *tags: str) -> list[str]:
        """The lines under the first of these tags that has any."""
        filled = next(filter(None, map(self.tagged, tags)), [])
        return [line for it in filled for line in it.lines]

    def text(self, *tags: str) -> str:
        """The text under the first of these tags that has any."""
        return " ".join(self.lines(*tags))


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, less the quotes that a spreadsheet puts round one with a comma."""
    text = text.replace("\ufeff", "").replace("\xa0", " ")  # joined files have marks inside
    for number, line in enumerate(_LINE_BREAK.split(text), 1):
        quoted = _QUOTED.fullmatch(line)
        yield number, quoted[1].replace('""', '"') if quoted else line


def fields_in(lines: Iterable[tuple[int, str]], tag: re.Pattern[str]) -> list[Field]:
    """The fields on these lines. `tag` matches what precedes a value, with the tag as group 1."""
    fields = []
    for number, line in lines:
        if match := tag.match(line):
            fields.append(Field(number, match[1], []))
        if fields and (value := line[match.end() if match else 0 :].strip()):
            fields[-1].lines.append(value)
    return fields


def ended_records(
    source: str, fields: Iterable[Field], opening: str, titles: Sequence[str]
) -> Iterator[TaggedRecord]:
    """The records that each have the tag `opening` once, and end with the tag ER.

    One that does not end is refused, by its title. Only where several follow each other with no
    ER at all is that the writer's habit, and no sign of a cut.
    """
    records, ended, opened = [TaggedRecord()], set(), False
    for each in fields:
        if each.tag == opening and opened:
            records.append(TaggedRecord())
        if each.tag == "ER":
            ended.add(len(records) - 1)
            records.append(TaggedRecord())
        else:
            records[-1].fields.append(each)
        opened = each.tag == opening or (opened and each.tag != "ER")
    for at, record in enumerate(records):
        if not record.tagged(opening, *titles):
            continue  # such as the mark for the end of the file
        if at not in ended and (ended or len(records) == 1):
            origin = Origin(record.line, record.text(*titles))
            raise refused(Place(source, origin=origin), "record_not_ended")
        yield record


def bibliographic_ids(*texts: str) -> list[str]:
    """The Scopus and Web of Science ids among a record's links and notes."""
    return list(dict.fromkeys(_RECORD_ID.findall(" ".join(texts))))


def citations_in(notes: str) -> dict[str, str]:
    """The column of citations, if the notes give a count, as Scopus's and Web of Science's do."""
    return {"citations": found[1]} if (found := _CITED_BY.search(notes)) else {}
