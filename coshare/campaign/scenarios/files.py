"""The files of a scenario. They are kept as they were read, and laid anew at every comparison."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from pydantic import TypeAdapter

from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.model import ScenarioChange, scenario_of_key, scenarios_of
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import rows_of
from coshare.campaign.storage.archives import ArchivedRecords, Values
from coshare.errors import InputError
from coshare.graph_store.archive import JSON, digest, pack, unpack
from coshare.graph_store.office import CLASS_PERCENTILES, Office
from coshare.graph_store.protocol import Readable
from coshare.ingest.config import ReadOptions, WarehouseConfig
from coshare.ingest.delivery import Delivery
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.gathering import Records
from coshare.ingest.records.rows import Record

SCENARIO = "scenario-"


@dataclass(frozen=True)
class KeptFiles:
    """What a scenario's files said, and the options that they were read with.

    Unlike a kept delivery it has the office's tables too, as no entry of the log has their rows.
    """

    said: ArchivedRecords
    office: dict[str, list[Values]]
    blanks: dict[str, set[tuple[str, str]]]
    filed_list: bool
    years: tuple[int, int] | None
    match_names: bool
    estimating: bool
    whole: tuple[str, ...]

    def records(self, place: Place) -> Records:
        office = {name: [Record(place, it) for it in rows] for name, rows in self.office.items()}
        said = self.said.records(place)
        return replace(said, office=office, blanks=self.blanks, filed_list=self.filed_list)


_KEPT = TypeAdapter(tuple[KeptFiles], config=JSON)


def archive_of(delivery: Delivery) -> tuple[str, bytes]:
    """The name and the content of the archive that keeps a delivery."""
    records, options = delivery.records, delivery.options
    kept = KeptFiles(
        ArchivedRecords.of(records),
        {name: [row.values for row in rows] for name, rows in records.office.items()},
        records.blanks,
        records.filed_list,
        options.window,
        options.matching_names,
        options.estimating,
        tuple(sorted(options.whole)),
    )
    content = pack_files(kept)
    return files_name(content), content


def files_name(content: bytes) -> str:
    return SCENARIO + digest(content)[:16]


def pack_files(kept: KeptFiles) -> bytes:
    return pack(_KEPT.dump_json((kept,)))


def unpack_files(content: bytes) -> KeptFiles:
    return unpack(_KEPT, content, "store.damaged_delivery")[0]


def records_of(source: Readable, change: ScenarioChange) -> Records:
    """The records in the files that a scenario's change brings."""
    return _read(source, change).records(Place(change.subject))


def delivery_of(source: Readable, change: ScenarioChange, rules: Rules) -> Delivery:
    """The files that a scenario's change brings, as a delivery under these rules."""
    kept = _read(source, change)
    options = ReadOptions(
        rules,
        years=kept.years,
        estimate_scores=kept.estimating,
        match_names=kept.match_names,
        keep_undated=True,
        whole=frozenset(kept.whole),
    )
    return Delivery(kept.records(Place(change.subject)), Findings(), options, (change.subject,))


def combined(deliveries: Sequence[Delivery], rules: Rules, office: Office) -> Delivery:
    """One delivery that says all that these do, under these rules. The later ones win."""
    records, findings = Records(), Findings()
    for delivery in deliveries:
        records = _joined(records, delivery.records)
        findings.problems += delivery.findings.problems
        findings.notes += delivery.findings.notes
    each = [delivery.options for delivery in deliveries]
    cuts = json.loads(office.setting(CLASS_PERCENTILES) or "null")
    options = ReadOptions(
        rules,
        warehouse=WarehouseConfig(class_percentiles=cuts),
        years=next((it.window for it in reversed(each) if it.window), None),
        estimate_scores=any(it.estimating for it in each),
        match_names=any(it.matching_names for it in each),
        keep_undated=each[-1].keep_undated,
        whole=frozenset().union(*(it.whole for it in each)),
    )
    sources = tuple(name for delivery in deliveries for name in delivery.sources)
    return Delivery(records, findings, options, sources)


def unused_archives(edit: Edit, last_purged: int) -> set[str]:
    """The archives of files that no scenario has, and that no later entry's undo could need."""
    office = edit.stored.office
    later = (rows_of(it, with_bulk=False) for it in office.log if it.number > last_purged)
    rows = (row for changed in later for side in changed.get("settings", ()) for row in side)
    changes = [ScenarioChange(*json.loads(it.value)) for it in rows if scenario_of_key(it.key)]
    changes += (
        it for scenario in scenarios_of(edit.graph.office).values() for it in scenario.changes
    )
    needed = {it.value["archive"] for it in changes if it.kind == "files"}
    return {name for name in edit.source.archive_names() if name.startswith(SCENARIO)} - needed


def _read(source: Readable, change: ScenarioChange) -> KeptFiles:
    if (content := source.archive(change.value["archive"])) is None:
        raise InputError.coded("scenarios.files_purged", files=change.subject)
    return unpack_files(content)


def _joined(earlier: Records, later: Records) -> Records:
    both: dict[str, Any] = {}
    for name in (it.name for it in fields(Records)):
        one, other = getattr(earlier, name), getattr(later, name)
        both[name] = _by_key(one, other) if isinstance(one, dict) else _added(one, other)
    return Records(**both)


def _by_key(one: Mapping[Any, Any], other: Mapping[Any, Any]) -> dict[Any, Any]:
    return {**one, **{key: _added(one[key], it) if key in one else it for key, it in other.items()}}


def _added(one: Any, other: Any) -> Any:
    """Two values as one. Lists and sets grow, a flag stays set, and otherwise the later wins."""
    match one:
        case Record():
            return Record(other.place, {**one.values, **other.values})
        case list():
            return one + other
        case set() | bool():
            return one | other
    return other
