"""A delivery: input that has been read, and is yet to meet a graph."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from coshare.assessment.profile import ColumnMapping, with_mapping
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import BY_PRODUCT
from coshare.graph_store.protocol import Scope
from coshare.ingest.basis import Basis
from coshare.ingest.columns import WHOLE_LISTS
from coshare.ingest.config import ReadOptions
from coshare.ingest.matching.duplicates import bare_doi, is_doi
from coshare.ingest.merging.losses import on_cleared, on_merged_away, on_old_estimates
from coshare.ingest.merging.merge import lay, merge
from coshare.ingest.merging.standing import on_doubted
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Findings, Note, Problem
from coshare.ingest.records.gathering import Records
from coshare.ingest.records.rows import CITATION_COLUMNS
from coshare.text import spelling

_SMALL = 200
"""Up to this many ids, it pays to ask a store for just those records."""


class Merged(NamedTuple):
    """What an import would leave, and what the user should know about it."""

    basis: Basis = Basis()
    dataset: Dataset = Dataset()
    notes: tuple[Note, ...] = ()

    @property
    def renumbered(self) -> Mapping[str, str]:
        """The new id of each person whose id has changed."""
        return next((it.fields["ids"] for it in self.notes if it.code == "renumbered"), {})


@dataclass(frozen=True)
class Delivery:
    """Input that has been read. `whole` and `onto` tell what importing it would leave.

    Whether an id is unknown depends on the graph, so the problems of rows are kept until the
    delivery is used, and are then raised together with those of its links.
    """

    records: Records
    findings: Findings
    options: ReadOptions
    sources: tuple[str, ...] = ()
    """What the log calls its files, folders or database. A post has none."""
    mappings: tuple[ColumnMapping, ...] = ()
    """The mappings of headers for the store to remember, to read later files of these layouts."""

    def dataset(self) -> Dataset:
        """The delivery as a whole institution, with no store. Raises `BadDataError`."""
        return self.whole().dataset

    def whole(self, earlier: Merged | None = None) -> Merged:
        """The outcome of putting the delivery in place of all earlier ones.

        It must have researchers, publications and authorships. The office's tables stay, but for
        those that it holds. Raises `BadDataError`.
        """
        if missing := self._missing_tables():
            lacking = [Problem.coded(WHOLE_INPUT, "missing_table", table=it) for it in missing]
            raise BadDataError([*lacking, *self.findings.problems], self.findings)
        if earlier is None or earlier.basis == Basis():
            return self._alone
        return self._merge(earlier, replacing=True)

    def onto(self, earlier: Merged, *, whole: bool = True) -> Merged:
        """The outcome of adding the delivery to the earlier ones. Raises `BadDataError`.

        Without `whole`, `earlier` is only the part of the graph that `scope` names. If that turns
        out to be too little, `NeedsWholeGraphError` is raised.
        """
        if whole and earlier.basis == Basis():
            return self._alone
        return self._merge(earlier, whole=whole)

    def scope(self, departments: Collection[str]) -> Scope | None:
        """The stored records that `onto` needs, or None if it needs the whole graph.

        This keeps a small post cheap. Such a post is compared with the stored records by DOI only,
        and by title at the next derivation of the whole graph. `departments` are the stored ones.
        """
        records = self.records
        if records.bylines or records.scores or records.seats or records.office.keys() - BY_PRODUCT:
            return None
        if records.staff_list or self.options.whole:
            return None  # a newcomer is compared with all the stored names
        researchers = {*records.researchers, *(link.researcher_id for link in records.authorships)}
        publications = {*records.publications, *(it.publication_id for it in records.authorships)}
        publications.update(
            it.values["publication_id"] for rows in records.office.values() for it in rows
        )
        publications.update(key for cells in records.blanks.values() for key, _ in cells)
        if records.without_ids or len(researchers) + len(publications) > _SMALL:
            return None
        products = [values for _, values in records.publications.values()]
        if any(not values.keys().isdisjoint(CITATION_COLUMNS) for values in products):
            return None  # an estimate ranks it among all the others
        if self.options.estimating and any("issn" in values for values in products):
            return None  # the store must note that it estimates
        if self.sources and any(values.get("title") for values in products):
            return None  # a file's titles are compared with all the stored ones
        new = self.departments.difference(departments)
        if not set(map(spelling, new)).isdisjoint(map(spelling, departments)):
            return None  # that is right only if it is respelt for all of its members
        dois = {bare_doi(values["doi"]) for values in products if values.get("doi")}
        dois.update(map(bare_doi, filter(is_doi, publications)))  # an authorship may cite one
        return Scope(researchers, publications, dois, whole_log=False)

    @property
    def departments(self) -> set[str]:
        people = self.records.researchers.values()
        return {name for _, values in people if (name := values.get("department"))}

    @cached_property
    def _alone(self) -> Merged:
        """The outcome of importing the delivery into an empty store."""
        return self._merge(Merged())

    def _merge(self, earlier: Merged, *, replacing: bool = False, whole: bool = True) -> Merged:
        read = self.findings
        found = Findings([*read.problems], [*read.notes], read.tables)
        draft = lay(
            self.records, earlier.basis, self.options, found, replacing=replacing, whole=whole
        )
        basis, dataset = merge(draft, earlier.dataset, replacing=replacing)
        for mapping in self.mappings:
            basis = basis._replace(office=with_mapping(basis.office, mapping))
            dataset = replace(dataset, office=with_mapping(dataset.office, mapping))
        if "decisions" in self.records.office and not found.problems:
            self._check_decisions(earlier.dataset, dataset, found)
        if not found.problems:
            found.notes += on_cleared(earlier.basis.delivered, basis.delivered)
            found.notes += on_merged_away(earlier.basis, earlier.dataset, basis, dataset)
            found.notes += on_old_estimates(earlier.dataset, dataset)
            found.notes += on_doubted(earlier.dataset, dataset, self.options.rules)
        found.notes = list(dict.fromkeys(found.notes))
        if found.problems:
            raise BadDataError(found.problems, found)
        return Merged(basis, dataset, tuple(found.notes))

    def _check_decisions(self, before: Dataset, after: Dataset, findings: Findings) -> None:
        # Imported late, as it loads the solver.
        from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts

        try:
            refuse_new_conflicts(before, after, self.options.rules)
        except ConflictError as error:
            source = self.records.office["decisions"][0].place._replace(row=None)
            findings.problem(source, "decisions_conflict", reason=error)

    def _missing_tables(self) -> list[str]:
        records = self.records
        suppliers: Mapping[str, tuple[set[str], bool]] = {
            "researchers": (WHOLE_LISTS["researchers"], bool(records.exported_staff)),
            "publications": (WHOLE_LISTS["publications"], False),
            "authorships": ({"authorships", "flat", "export"}, bool(records.bylines)),
        }
        return [
            table
            for table, (kinds, implied) in suppliers.items()
            if kinds.isdisjoint(records.kinds) and not implied
        ]
