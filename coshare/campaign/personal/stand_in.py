"""Any stored value, with a stand-in in one person's place.

What a text means is told by the name of its field. One that no list below has is taken for free
text, so a new field is searched without being declared.
"""

import json
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any

from coshare.assessment.scenarios.model import PREFIX as SCENARIO
from coshare.assessment.scenarios.model import ScenarioChange, scenario_of_key
from coshare.campaign.core.log import SIGNED_AS
from coshare.campaign.personal.person import Person
from coshare.campaign.personal.signatures import author_called
from coshare.campaign.run_names import LONGEST_NAME
from coshare.campaign.scenarios.files import KeptFiles
from coshare.campaign.storage.archives import ArchivedRecords, Values
from coshare.graph_store.answers import Approval
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.columns import flatten
from coshare.graph_store.history import RUN_NAME
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import COLUMN_MAPPING, STAND_IN, TABLES
from coshare.graph_store.results import Results, Run
from coshare.ingest.basis import Signers
from coshare.ingest.matching.evidence import in_general
from coshare.ingest.records.bylines import Author, Byline
from coshare.text import spelling

KEPT_COLUMNS = (
    *("department", "sector", "area", "role"),
    *("quota", "fte", "new_hire", "former", "external"),
)
"""The columns of a researcher that the stand-in keeps, as figures rest on them."""
DELETED = ("links", "grants", "claims", "indicators", "matches", "verdicts")
"""The tables whose rows about the person are deleted, as no figure of a run rests on them."""
IDS = frozenset({
    "researcher_id", "replaces_researcher_id", "researchers", "researcher", "component",
    "without_ids", "person", "ids", SIGNED_AS,
})  # fmt: skip
"""The fields that hold people's ids."""
IMPERSONAL = frozenset({
    "publication_id", "publications", "made_on", "replaces", "displaces", "exported", "unlisted",
    "unplaced", "scores", "doi", "issn", "record", "undo", "review_next", "department",
    "departments", "committee", "committees", "other_groups", "correlations", "findings", "sector",
    "area", "indicator", "forecast", "filed_forecast", "grade", "guess", "merit_class", "chances",
    "was", "kind", "kinds", "status", "role", "decision", "assumption", "column", "value", "code",
    "reason", "method", "whole", "tables", "roles", "rules", "id", "run",
})  # fmt: skip
"""The fields that are about products, groups or the program, and are left whole."""
_TABLE_OF = {record: name for name, record in TABLES.items()}


class StandIn:
    """A random id that takes one person's place, and the rewriting of stored values with it."""

    def __init__(self, person: Person) -> None:
        self.person = person
        self.id = STAND_IN + secrets.token_hex(4)
        self.renamed: dict[str, str] = {}
        """The new name of each archive that is named after its content, and has changed."""
        self._has_id, self.text = cache(person.has_id), cache(self._text)
        self._file = cache(self._file_name)
        self._reviewers: dict[str, str] = {}

    def of(self, value: Any, field: str = "") -> Any:
        """The value of a field without the person. A row that is deleted gives None."""
        if table := _TABLE_OF.get(type(value)):
            row = self.row(table, values := flatten(value))
            return value if row == values else row and type(value)(**row)
        if field in IMPERSONAL or value is None or isinstance(value, int | float):
            return value
        if isinstance(value, str):
            return self._word(value, field)
        match value:
            case Researcher():
                return self._researcher(value)
            case Results():
                return self._results(value)
            case Run():
                errors = {code: self.text(it) for code, it in value.error_translations.items()}
                error = self.of(value.error)
                return replace(value, error=error, error_translations=errors, name=None)
            case ArchivedRecords():
                return self._archived_records(value)
            case KeptFiles():
                return self._files(value)
            case Byline():
                return self._byline(value)
            case Signers(key, subjects):
                signs = self.person.signatures.is_theirs
                lines = (it for it in subjects.split("\n") if not signs(author_called(it), key))
                return Signers(key, "\n".join(lines))
            case Mapping():
                return self._mapping(value, field)
        return self._parts(value, field)

    def row(self, table: str, values: Values) -> Values | None:
        """A row of one of the office's tables, given by column. None if it is deleted."""
        if table == "settings":
            return self._setting(values["key"], values["value"])
        if self.is_about(table, values):
            is_own = table == "corrections" and not values.get("publication_id")
            if table in DELETED or (is_own and values["column"] not in KEPT_COLUMNS):
                return None
            values = values | dict.fromkeys(values.keys() & {"note"})
        if table == "corrections" and values["column"] == "name":
            name = self.name_of(values.get("researcher_id"), old := json.loads(values["value"]))
            values = values if name == old else values | {"value": json.dumps(name)}
        if table in ("matches", "verdicts"):
            if in_general(values["subject"]) in self.person.signatures.subjects:
                return None
            reasons = json.loads(values.get("evidence") or "[]")
            new = [[code, self._evidence(said)] for code, said in reasons]
            return values | (
                {} if new == reasons else {"evidence": json.dumps(new, ensure_ascii=False)}
            )
        if table == "links":
            return values
        row = {name: self.of(it, name) for name, it in values.items() if name != "submissions"}
        if table == "approvals":
            filed = self.filings(json.loads(values["submissions"]))
            row["submissions"] = Approval.of("", map(tuple, filed)).submissions
        return row

    def is_about(self, table: str, values: Values) -> bool:
        """Whether the person is the subject of a row, and not just its author or named in it."""
        if table in ("matches", "verdicts"):
            return values["kind"] == "author" and self._has_id(values["candidate"])
        if table == "links":
            return values["kind"] == "researcher" and self._has_id(values["subject"])
        if table == "settings":
            change = scenario_of_key(values["key"]) and ScenarioChange(*json.loads(values["value"]))
            return bool(change) and self._has_id(getattr(change, "researcher_id", None))
        if key := values.get("researcher_id"):
            return self._has_id(key)
        return table in DELETED and self.person.has_login(values.get("login"))

    def name_of(self, key: str | None, name: str | None) -> str | None:
        """A researcher's name, or the stand-in's id if it is the person's, given by mistake."""
        is_theirs = key in self.person.misnamed and self.person.mentions.is_name(name or "")
        return self.id if is_theirs else name

    def filings(self, rows: Iterable[list[Any]]) -> list[list[Any]]:
        """Filed rows without the person. Each begins with a publication's id and a researcher's."""
        return [[key, self.of(name, "researcher_id"), *rest] for key, name, *rest in rows]

    def _text(self, text: str) -> str:
        return self.renamed.get(text) or self.person.mentions.replaced(text, self.id)

    def _file_name(self, name: str) -> str:
        return self.person.mentions.replaced(name, self.id, is_file=True)

    def _word(self, text: str, field: str) -> str:
        """A text without the person, by what its field says that it is."""
        if field in IDS:
            return self.id if self._has_id(text) else text
        if field in ("login", "name") and self.person.has_login(text):
            return self.id
        if field == "login":
            return text
        if field in ("files", "source"):
            return self.renamed.get(text) or self._file(text)
        if field not in ("reviewer", "by"):
            return self.text(text)
        if not self.person.signed(text):
            return text
        # Two spellings count as two reviewers, whose marks on one product must both stay.
        count = len(self._reviewers)
        return self._reviewers.setdefault(spelling(text), self.id + f"-{count + 1}" * bool(count))

    def _parts(self, value: Any, field: str) -> Any:
        """A record or a collection, with each of its parts rewritten."""
        if hasattr(value, "_fields"):
            return value._make(map(self.of, value, value._fields))
        if is_dataclass(value) and not isinstance(value, type):
            parts = {it.name: self.of(getattr(value, it.name), it.name) for it in fields(value)}
            return replace(value, **parts)
        if isinstance(value, list | tuple | set | frozenset):
            pairs = ((it, self.of(it, field)) for it in value)
            return type(value)(new for old, new in pairs if new is not None or old is None)
        return value

    def _mapping(self, value: Mapping[str, Any], field: str) -> dict[str, Any]:
        if field == "renumbered":
            return {old: new for old, new in value.items() if not self._has_id(new)}
        if field != "researchers":
            return {key: self.of(it, key) for key, it in value.items()}
        people = {self.of(key, field): self.of(it) for key, it in value.items()}
        # Its place among the others would tell how its id or its name was spelt.
        return dict(sorted(people.items())) if self.id in people else people

    def _researcher(self, record: Researcher) -> Researcher:
        if not self._has_id(record.id):
            name = self.name_of(record.id, record.name)
            return record if name == record.name else replace(record, name=name)
        return Researcher(self.id, **{name: getattr(record, name) for name in KEPT_COLUMNS})

    def _results(self, results: Results) -> Results:
        """A run's results without the person. Their component is named after its first id anew."""
        new: Results = self._parts(results, "")
        people = new.researchers
        if own := people.get(self.id):
            part = {key: it for key, it in people.items() if it.component == own.component}
            first = min(part)
            people = {**people, **{key: replace(it, component=first) for key, it in part.items()}}
        run = replace(new.run, input_fingerprint=fingerprint(new.dataset))
        return replace(new, run=run, researchers=people)

    def _archived_records(self, said: ArchivedRecords) -> ArchivedRecords:
        def people(rows: Iterable[tuple[str, Values]]) -> list[tuple[str, Values]]:
            own = [it for key, it in rows if self._has_id(key)]
            kept = ({name: it[name] for name in KEPT_COLUMNS if name in it} for it in own)
            return [it for it in rows if not self._has_id(it[0])] + [(self.id, it) for it in kept]

        rest = self._parts(replace(said, researchers={}, exported_staff=[], members={}), "")
        return replace(  # type: ignore[no-any-return]
            rest,
            researchers=dict(people(said.researchers.items())),
            exported_staff=people(said.exported_staff),
            members=dict(people(said.members.items())),
        )

    def _files(self, files: KeptFiles) -> KeptFiles:
        office = {
            table: [new for it in rows if (new := self.row(table, it))]
            for table, rows in files.office.items()
        }
        blanks = {
            table: {(key, self.of(label, "reviewer")) for key, label in cells}
            for table, cells in files.blanks.items()
        }
        return replace(files, said=self.of(files.said), office=office, blanks=blanks)

    def _byline(self, byline: Byline) -> Byline:
        signatures, key = self.person.signatures, byline.publication_id
        stand_in = Author(None, (("id", self.id),))
        return byline._replace(
            source=self._file(byline.source),
            authors=tuple(
                stand_in if signatures.is_theirs(it, key) else it for it in byline.authors
            ),
            stray_keys=tuple(it for it in byline.stray_keys if it not in signatures.keys),
            stray_names=tuple(it for it in byline.stray_names if not signatures.is_theirs(it, key)),
        )

    def _evidence(self, said: Values) -> Values:
        """A reason for a colleague's match, without the person's id, author ids or spellings."""
        own = self.person.author_ids | self.person.signatures.spellings

        def without(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(without, value))
            return self.id if value in own else value

        return {
            name: without(self.of(it, name) if name in IDS else it) for name, it in said.items()
        }

    def _setting(self, key: str, value: str) -> Values | None:
        """A setting without the person: a scenario's change, or a run's name. None if it goes."""
        if name := scenario_of_key(key):
            change = ScenarioChange(*json.loads(value))
            if self._has_id(change.researcher_id):
                return None
            if change.kind == "files":
                change = ScenarioChange("files", self._file(change.subject), self.of(change.value))
            key = SCENARIO + json.dumps([self.text(name), change.topic])
            value = json.dumps(change, sort_keys=True)
        elif key.startswith(RUN_NAME):
            value = self.text(value)[:LONGEST_NAME].strip()
        elif key.startswith(COLUMN_MAPPING):  # a header may be a reviewer's name
            headers = json.dumps(json.loads(value), ensure_ascii=False)
            if self.text(headers) != headers:
                return None
        return {"key": key, "value": value}
