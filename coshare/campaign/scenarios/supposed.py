"""What a user asks a scenario to suppose, checked against the data and spelt as it is there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.model import Scenario, ScenarioChange
from coshare.campaign.core.checks import single_line
from coshare.campaign.core.edit import Edit
from coshare.campaign.scenarios import files as scenario_files
from coshare.errors import InputError
from coshare.ingest.delivery import Delivery
from coshare.ingest.records.gathering import Records
from coshare.text import spelled_as_known

_LONGEST_NAME = 1000
"""The most characters in a department's or a committee's name, as in an import."""


@dataclass(frozen=True)
class Supposed:
    """Changes for a scenario. People go by their ids."""

    rules: Rules | None = None
    files: Delivery | None = None
    without: Sequence[str] = ()
    """The researchers who leave."""
    transfers: Mapping[str, str] = field(default_factory=dict)
    """By researcher: their new department."""
    mergers: Mapping[str, str] = field(default_factory=dict)
    """By department: the one that it joins, which may be new."""
    seats: Sequence[tuple[str, str]] = ()
    """Each a researcher, and the committee that they join, which may be new."""
    unseats: Sequence[tuple[str, str]] = ()
    """Each a researcher, and the committee that they leave."""

    def changes(self, scenario: Scenario, edit: Edit) -> list[ScenarioChange]:
        """These changes, the files apart, as a scenario keeps them. Raises for a wrong one.

        They may name anybody whom the data, the scenario's files or the new files have.
        """
        kept = (it for it in scenario.changes if it.kind == "files")
        files = [scenario_files.records_of(edit.source, it) for it in kept]
        files += [self.files.records] if self.files else []
        homes = {key: person.department for key, person in edit.graph.researchers.items()}
        for records in files:
            homes = dict.fromkeys(records.members) | homes
            for key, (_, values) in records.researchers.items():
                homes[key] = values.get("department", homes.get(key))
        for key in sorted(self.transfers.keys() & edit.graph.researchers.keys()):
            if edit.graph.researchers[key].external:
                raise InputError.coded("scenarios.external", id=key)
        changes = [ScenarioChange.of_rules(self.rules)] if self.rules else []
        changes += (ScenarioChange("without", key) for key in self.without)
        changes += (*self._moves(scenario, homes), *self._seatings(scenario, edit, files))
        topics: dict[str, ScenarioChange] = {}
        for change in changes:
            if change.researcher_id is not None and change.subject not in homes:
                raise InputError.coded("campaign.no_researcher", id=change.subject)
            if topics.setdefault(change.topic, change) != change:
                raise InputError.coded("scenarios.contradiction", subject=change.subject)
        return list(topics.values())

    def _moves(
        self, scenario: Scenario, homes: Mapping[str, str | None]
    ) -> Iterator[ScenarioChange]:
        known = {*scenario.of_kind("transfer").values(), *scenario.of_kind("merge").values()}
        known.update(filter(None, homes.values()))
        for key, given in self.transfers.items():
            if (department := _spelt(given, known)) == homes.get(key):
                raise InputError.coded("scenarios.there_already", id=key, name=department)
            yield ScenarioChange("transfer", key, department)
        for given, target in self.mergers.items():
            if (name := _spelt(given, set(known))) not in known:
                raise InputError.coded("scenarios.no_department", name=name, known=sorted(known))
            yield ScenarioChange("merge", name, _spelt(target, known))

    def _seatings(
        self, scenario: Scenario, edit: Edit, files: Sequence[Records]
    ) -> Iterator[ScenarioChange]:
        seats = {it[:2] for it in edit.graph.seats.union(*(records.seats for records in files))}
        known = {name for name, _ in (*seats, *scenario.seats("seat"))}
        for key, given in self.seats:
            if (name := _spelt(given, known), key) in seats:
                raise InputError.coded("scenarios.there_already", id=key, name=name)
            yield ScenarioChange("seat", key, name)
        for key, given in self.unseats:
            if (name := _spelt(given, known), key) not in seats:
                raise InputError.coded("scenarios.no_seat", id=key, name=name)
            yield ScenarioChange("unseat", key, name)


def _spelt(given: str, known: set[str]) -> str:
    """A name in its known spelling, whatever its case. A new one is added to `known`."""
    if not (name := single_line(given)):
        raise InputError.coded("scenarios.name_needed")
    if len(name) > _LONGEST_NAME:
        raise InputError.coded("scenarios.name_too_long", most=_LONGEST_NAME)
    known.add(name := given if given in known else spelled_as_known(name, known))
    return name
