"""One reading of a whole store, for all that it has ever said of its people."""

import json
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from coshare.campaign.core.edit import Edit
from coshare.campaign.core.identities import identities
from coshare.campaign.core.log import detail_of, rows_of, undone
from coshare.campaign.personal.archive_kinds import kept_archives
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.storage import archives
from coshare.campaign.storage.archives import ArchivedRecords
from coshare.campaign.storage.patch import Patch, at_face_value
from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Researcher
from coshare.graph_store.office import EXISTS, TABLES, Correction
from coshare.graph_store.results import Results
from coshare.ingest.basis import Delivered, Signers
from coshare.ingest.records.bylines import Byline


class StoreContents:
    """The survey of a store: its present data, kept deliveries and log, each distinct row once.

    The runs take longest, and are read only by `read_runs`.
    """

    def __init__(self, edit: Edit) -> None:
        self.source, self.graph, self.delivered = edit.source, edit.graph, edit.basis.delivered
        self.records: set[Researcher] = set()
        """Every version of everybody's record, under an id that the store has given them."""
        self.listed: set[Researcher] = set()
        """The records as files gave them, whose key may be a name or an author id."""
        self.supposed: set[Researcher] = set()
        """Those of `listed` that only a scenario's files have."""
        self.authorships: set[Authorship] = set()
        self.matches: set[Match] = set(self.graph.office.matches)
        self.signers: set[Signers] = set()
        self.bylines: set[Byline] = set()
        self.renumbered: set[tuple[str, str]] = set()
        """Each old id that a staff list has replaced, with the new one."""
        self.rows: dict[str, set[Any]] = {it: set(getattr(self.graph.office, it)) for it in TABLES}
        """By table: the office's rows, and those that only the log still has."""
        self.identities = identities(self.source)
        self.runs: list[Results] = []
        """The finished runs, newest first, each cut down to one person's share."""
        self.mistakes: set[Any] = set()
        """The corrections and grants that were only ever made by entries since undone."""
        self._delivered: set[Researcher] = set()
        self._add_state(self.delivered)
        self._add_state(at_face_value(self.graph))
        self._read_log()
        kinds = archives.DELIVERY, archives.PATCH, scenario_files.SCENARIO
        imported: set[Researcher] = set()
        for name, _, content in kept_archives(self.source, *kinds):
            if isinstance(content, Patch):
                self._add_state(content.before)
                self._add_state(content.after)
            else:
                is_supposed = name.startswith(scenario_files.SCENARIO)
                (self.supposed if is_supposed else imported).update(self._add_said(content.said))
        self.listed = imported | self.supposed
        self.supposed -= imported | self.records

    def ids_with(self, key: str) -> set[str]:
        """This id, and the others that staff lists have given to the same person."""
        ids, pairs = {key}, self.renumbered
        while more := {it for pair in pairs if not ids.isdisjoint(pair) for it in pair} - ids:
            ids |= more
        return ids

    def meant_records(self) -> set[Researcher]:
        """`records`, less each name and login that came only from a correction since undone."""
        records = self.records
        for wrong in _corrected([it for it in self.mistakes if isinstance(it, Correction)]):
            for column in ("name", "login"):
                value = getattr(wrong, column)
                same = {it for it in records if it.id == wrong.id and getattr(it, column) == value}
                if value and same.isdisjoint(self._delivered):
                    records = records - same | {replace(it, **{column: None}) for it in same}  # type: ignore[arg-type]
        return records

    def read_runs(self, ids: Collection[str]) -> None:
        """Add the people of each finished run, and keep its share of those with these ids."""
        self.runs = []
        for entry in self.source.entries():
            if entry.finished and (results := self.source.results(entry.id)):
                self.records.update(results.dataset.researchers.values())
                self.runs.append(share := _share_of(results, ids))
                self.authorships |= share.dataset.authorships

    def _add_state(self, state: Delivered) -> None:
        self.records.update(state.researchers.values())
        self._delivered.update(state.researchers.values())
        self.authorships |= state.authorships
        self.matches |= state.matches
        self.signers |= state.signers

    def _add_said(self, said: ArchivedRecords) -> set[Researcher]:
        """Add a file's authorships and bylines, and return its people."""
        people = chain(said.researchers.items(), said.exported_staff, said.members.items())
        self.authorships.update(said.authorships)
        self.bylines.update(said.bylines)
        return {Researcher(key, **values) for key, values in people}

    def _read_log(self) -> None:
        taken_back, meant = undone(self.graph.office), set[Any]()
        for entry in self.graph.office.log:
            detail = detail_of(entry)
            self.renumbered.update(detail.get("renumbered", {}).items())
            for name, (added, removed) in rows_of(entry).items():
                self.rows[name] |= added | removed
                if name in ("corrections", "grants") and not entry.undoes:
                    (self.mistakes if entry.number in taken_back else meant).update(added)
            if key := entry.researcher_id:
                label = detail.get("candidate_label")
                self.records.add(Researcher(key, None if label == key else label))
                if entry.action == "correct_researcher":
                    self.records.add(Researcher(key, **detail.get("old", {})))
        self.mistakes -= meant
        self.records.update(_corrected(self.rows["corrections"]))


def _corrected(rows: Collection[Correction]) -> Iterator[Researcher]:
    """Each corrected value of a person, as a record that has nothing else."""
    for row in rows:
        if row.researcher_id and not row.publication_id:
            values = {} if row.column == EXISTS else {row.column: json.loads(row.value)}
            yield Researcher(row.researcher_id, **values)


def _share_of(results: Results, ids: Collection[str]) -> Results:
    """A run less other people's records, products and figures, so that hundreds fit in memory."""
    dataset = results.dataset
    links = frozenset(it for it in dataset.authorships if it.researcher_id in ids)
    own = replace(
        dataset,
        researchers={key: dataset.researchers[key] for key in ids if key in dataset.researchers},
        publications={key: dataset.publications[key] for _, key in links},
        authorships=links,
        seats=frozenset(it for it in dataset.seats if it.researcher_id in ids),
    )
    return Results(
        results.run,
        own,
        {key: results.researchers[key] for key in ids if key in results.researchers},
        departments={},
        committees={},
        selection=tuple(it for it in results.filing if it.researcher_id in ids),
    )
