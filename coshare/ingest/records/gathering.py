"""Everything that a delivery's tables say, gathered by id, with the place that says it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from coshare.graph_store.model import Authorship, Seat
from coshare.ingest.columns import (
    OFFICE_TABLES,
    OWN_HEADERS,
    PUBLICATION_COLUMNS,
    RESEARCHER_COLUMNS,
)
from coshare.ingest.config import ReadOptions
from coshare.ingest.formats import ExportFormat, built_in_formats
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.bylines import Byline, read_byline
from coshare.ingest.records.exports import export_records, reconciled
from coshare.ingest.records.keys import as_written, first_doi, keyed_by_doi
from coshare.ingest.records.members import Member, coordinators_among, members_in, people_among
from coshare.ingest.records.name_lists import style_of
from coshare.ingest.records.posts import current_posts
from coshare.ingest.records.rows import CITATION_COLUMNS, Record, Rows, add_record, read_rows
from coshare.ingest.records.staff import named_people, stand_in_keys, with_one_name
from coshare.ingest.tables.indicators import is_about_other_things
from coshare.ingest.tables.table import Kind, Table

_SEVERAL_IDS = re.compile(r"[;|]|\d, ?[A-Za-z]*\d")
_OF_A_PUBLICATION = (*PUBLICATION_COLUMNS, "merit_class")
_AUTHOR_COLUMNS = ("authors", "author_ids", "author_orcids", "staff_number", "surname", "name")
_OFFICES_OWN = ("score", "merit_class", "eligible", "double_weight", "awarded")
"""The columns that an office adds to an export. Its parts may not differ in them."""


@dataclass
class Records:
    """All that one delivery says, before it meets what is stored."""

    kinds: set[Kind] = field(default_factory=set)
    researchers: dict[str, Record] = field(default_factory=dict)
    without_ids: set[str] = field(default_factory=set)
    """The researchers whose key is a name or an author id, for want of an id."""
    staff_list: bool = False
    """Whether the researchers come from an office's list, and are not just posted by a program."""
    exported_staff: list[tuple[str, Record]] = field(default_factory=list)
    """The authors who stand in for the staff list where there is none."""
    publications: dict[str, Record] = field(default_factory=dict)
    exported: set[str] = field(default_factory=set)
    """The publications that only exports give, and that may have none of the staff."""
    bylines: list[Byline] = field(default_factory=list)
    authorships: dict[Authorship, Place] = field(default_factory=dict)
    preferences: dict[Authorship, int | None] = field(default_factory=dict)
    seats: dict[Seat, Place] = field(default_factory=dict)
    scores: list[Record] = field(default_factory=list)
    office: dict[str, list[Record]] = field(default_factory=dict)
    """The rows of each of the office's own tables, by its name."""
    blanks: dict[str, set[tuple[str, str]]] = field(default_factory=dict)
    """For reviews and for chances, the `Table.blanks` of their wide forms."""
    filed_list: bool = False
    """Whether the filed rows come from an office's list, and are not just posted by a program."""
    faulty: set[Place] = field(default_factory=set)
    """The rows in which a None may stand for a value that could not be read."""
    members: dict[str, Record] = field(default_factory=dict)
    """What the lists of committees say of the people on them, beyond their seats."""


def gather(tables: Sequence[Table], options: ReadOptions, findings: Findings) -> Records:
    """The records of these tables. Several may hold parts of one table."""
    gatherer = _Gatherer(Records({table.kind for table in tables}), options, findings)
    # The staff list decides whom a flat table may name, and exports give way to own tables.
    for table in sorted(tables, key=lambda it: (it.kind != "researchers", it.kind == "export")):
        if is_about_other_things(table, gatherer.records.researchers):
            findings.note(table.source, "indicators_of_others")
        else:
            gatherer.take(table, read_rows(table, options, findings))
    gatherer.seat_members()
    gatherer.note_parts()
    gatherer.records.faulty = {problem.place for problem in findings.problems}
    return gatherer.records


@dataclass
class _Gatherer:
    """Adds one table after another to `records`."""

    records: Records
    options: ReadOptions
    findings: Findings
    differing: set[str] = field(default_factory=set)
    """The publications that two parts of an export describe differently."""
    pages: dict[tuple[str, int], dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    """For each format and announced total, the source of each record that was given."""
    members: list[Member] = field(default_factory=list)

    def take(self, table: Table, rows: Rows) -> None:
        if table.keyed_by_doi:
            rows = keyed_by_doi(table, rows, self.records.publications, self.findings)
        records, people = self.records, rows.columns.get("researcher_id", ())
        if table.export:
            self._take_export(table, table.export, rows)
        elif table.kind == "researchers":
            self._take_staff(table, rows)
        elif table.kind == "publications":
            self._take_publications(table, rows)
        elif table.kind == "flat":
            self._take_flat(table, rows)
        elif table.kind == "authorships":
            links = map(Authorship, people, rows.columns["publication_id"])
            records.authorships.update(zip(links, rows.places, strict=True))
        elif table.kind == "committees":
            self.members += members_in(table, rows, self.findings)
        elif table.kind == "scores":
            records.scores += rows.records()
        elif table.kind in ("reviews", "chances"):
            self._take_guesses(table, rows)
        elif table.kind in (*OFFICE_TABLES, *OWN_HEADERS):
            records.office.setdefault(table.kind, []).extend(rows.records())
            records.filed_list |= table.kind == "filed" and not table.sheet.needs_ids
        if "preference" in rows.columns:
            self._take_preferences(rows)

    def seat_members(self) -> None:
        """Record the seats, the members and the coordinators that the committees' lists give."""
        records = self.records
        records.seats = {member.seat: member.person.place for member in self.members}
        records.members = people_among(self.members, self.findings)
        if rows := list(coordinators_among(self.members, self.findings)):
            records.office["coordinators"] = rows

    def note_parts(self) -> None:
        """Warn where the parts of an export differ, or have fewer records than it announces."""
        if self.differing:
            ids = sorted(self.differing)
            self.findings.note("", "parts_differ", count=len(ids), ids=ids)
        for (_, total), sources in self.pages.items():
            if len(sources) < total:
                self.findings.note(
                    max(sources.values()), "partial", count=len(sources), total=total
                )

    def _take_staff(self, table: Table, rows: Rows) -> None:
        columns = (*RESEARCHER_COLUMNS, "start_date", "end_date")
        people = named_people(table, rows.records(columns))
        self.records.staff_list |= not table.sheet.needs_ids
        keys, conflict = rows.columns.get("researcher_id"), "person_differs"
        if keys is None:
            keys, conflict = stand_in_keys(table.source, people, self.findings), "namesakes"
            self.records.without_ids.update(filter(None, keys))
        keyed = [(key, person) for key, person in zip(keys, people, strict=True) if key]
        if rows.columns.keys() & {"start_date", "end_date"}:
            census = self.options.warehouse.census_date
            keyed = current_posts(table.source, keyed, census, self.findings)
        for key, person in keyed:
            add_record(self.records.researchers, key, person, self.findings, conflict)

    def _take_publications(self, table: Table, rows: Rows) -> None:
        """Take a table of publications. Its authors count only if no table has authorships."""
        keys = rows.columns["publication_id"]
        for key, record in zip(keys, rows.records(_OF_A_PUBLICATION), strict=True):
            self._add_publication(key, record)
        if "authors" in rows.columns and not self._has_authorships():
            plain_list = built_in_formats()["list"]
            style = style_of(plain_list, rows.columns["authors"])
            for key, (_, values) in zip(keys, rows.records(["authors"]), strict=True):
                byline = read_byline(table.source, key, values, plain_list, style)
                self.records.bylines.append(byline)

    def _take_flat(self, table: Table, rows: Rows) -> None:
        """Take a table with a row for each authorship, or for a researcher who has none.

        Beside a staff list, it adds no people.
        """
        records, findings, without_publication = self.records, self.findings, 0
        for link, person, product in zip(
            map(Authorship, rows.columns["researcher_id"], rows.columns["publication_id"]),
            named_people(table, rows.records(RESEARCHER_COLUMNS)),
            rows.records(_OF_A_PUBLICATION),
            strict=True,
        ):
            author, key = link
            if author in records.researchers:
                add_record(records.researchers, author, person, findings, "person_differs")
            elif _SEVERAL_IDS.search(author):
                findings.problem(person.place, "list_of_authors", id=author)
                continue
            elif "researchers" not in records.kinds:
                records.researchers[author] = person
            if key:
                self._add_publication(key, product)
                records.authorships.setdefault(link, product.place)
            elif any(value is not None for value in product.values.values()):
                code = "publication_without_doi" if table.keyed_by_doi else "publication_without_id"
                findings.problem(product.place, code)
            else:
                without_publication += 1
        if without_publication:
            findings.note(table.source, "rows_without_publication", count=without_publication)

    def _take_guesses(self, table: Table, rows: Rows) -> None:
        """Take reviews or chances. A row without an id cites its product by the DOI."""
        taken = self.records.office.setdefault(table.kind, [])
        self.records.blanks.setdefault(table.kind, set()).update(table.blanks)
        for place, values in rows.records():
            if key := values.get("publication_id") or first_doi(values.get("doi") or ""):
                taken.append(Record(place, values | {"publication_id": key}))
            else:
                self.findings.problem(place, "row_without_key")

    def _take_preferences(self, rows: Rows) -> None:
        links = map(Authorship, rows.columns["researcher_id"], rows.columns["publication_id"])
        for link, place, rank in zip(links, rows.places, rows.columns["preference"], strict=True):
            known = self.records.preferences.get(link)
            if rank == 0:
                self.findings.problem(place, "preference_zero")
            elif known and rank and known != rank:
                self.findings.problem(place, "preference_differs", link=list(link), known=known)
            elif link.publication_id:
                self.records.preferences[link] = known or rank

    def _take_export(self, table: Table, export: ExportFormat, rows: Rows) -> None:
        records = self.records
        matched_by_hand = export.needs_author_ids and self._has_authorships()
        if not matched_by_hand and not any(map(table.columns.get, _AUTHOR_COLUMNS)):
            self.findings.problem(Place(table.source), "export_without_authors", title=export.title)
        elif export.needs_author_ids and not (matched_by_hand or self.options.matching_names):
            self.findings.problem(Place(table.source), "export_without_author_ids")
        exported = export_records(table, export, rows, records.publications, self.findings)
        for row, publication, byline in exported:
            key = byline.publication_id
            if table.sheet.total:
                self.pages[export.title, table.sheet.total][key] = table.source
            if key in records.publications:
                self._reconcile(key, publication)
            else:
                records.publications[key] = publication
                if not matched_by_hand:
                    records.exported.add(key)
            if not matched_by_hand:
                records.bylines.append(byline)
            if export.lists_only_staff:
                self._take_exported_person(row, byline)

    def _add_publication(self, key: str, record: Record) -> None:
        publications = self.records.publications
        name = as_written(key, publications[key].values) if key in publications else None
        add_record(publications, key, record, self.findings, "record_differs", name)

    def _reconcile(self, key: str, publication: Record) -> None:
        """Add an export's record to an earlier one. One of the office's only gets gaps filled."""
        known, (place, values) = self.records.publications[key].values, publication
        own = {name: values.pop(name) for name in _OFFICES_OWN if name in values}
        self._add_publication(key, Record(place, own))
        for name, value in values.items():
            if known.get(name) is None:
                known[name] = value
            elif (name == "issn" or key in self.records.exported) and value not in (
                None,
                known[name],
            ):
                known[name] = reconciled(name, known[name], value)
                if name not in (*CITATION_COLUMNS, "issn"):
                    self.differing.add(key)

    def _take_exported_person(self, row: Record, byline: Byline) -> None:
        """Keep a row's author, if they have a staff number, in case there is no staff list."""
        keys = [key for author in byline.authors for key in author.keys]
        if own_id := next((value for scheme, value in keys if scheme == "id"), None):
            values = {name: row.values[name] for name in row.values.keys() & RESEARCHER_COLUMNS}
            values |= {scheme: value for scheme, value in keys if scheme != "id"}
            self.records.exported_staff.append((own_id, with_one_name(Record(row.place, values))))

    def _has_authorships(self) -> bool:
        return not self.records.kinds.isdisjoint(("authorships", "flat"))
