"""The people of a staff list, which may split their names and may have no ids."""

from collections import Counter
from collections.abc import Iterable, Sequence

from coshare.graph_store.model import split_ids
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.problems import Findings
from coshare.ingest.records.rows import Record
from coshare.ingest.tables.table import Table
from coshare.ingest.vocabulary import header_key


def named_people(table: Table, rows: Iterable[Record]) -> list[Record]:
    """The rows, each with one name. Initials get dots, or "AJ" would pass for a surname."""
    people = list(rows)
    if (given := table.columns.get("given_name")) and header_key(given.header) == "initials":
        for _, values in people:
            if (initials := values["given_name"]) and initials.isalpha() and initials.isupper():
                values["given_name"] = ".".join(initials) + "."
    return list(map(with_one_name, people))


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
    """The ids for a staff list with none: an author id that everybody has, or else the names."""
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
