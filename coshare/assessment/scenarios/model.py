"""A scenario is a name and some changes. Each change is a row of the office's settings.

So a change is logged and undone as any other row is, and a new one takes the place of the one about
the same person, department, committee or files.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from coshare.assessment.rules.model import Rules
from coshare.assessment.rules.wording import named
from coshare.assessment.settings import rules_from_record, rules_record
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.messages import Message
from coshare.text import one_line, printable, spelling

PREFIX = "scenario:"
"""The prefix of the key of each setting that holds a change."""
LONGEST_NAME = 80

ChangeKind = Literal["rules", "files", "without", "transfer", "merge", "seat", "unseat"]


class ScenarioChange(NamedTuple):
    """One thing that a scenario supposes.

    kind           subject        value
    rules                         their record
    files          their names    their `archive`, and the log entry that they came `after`
    without        a researcher
    transfer       a researcher   their new department
    merge          a department   the one that it joins, which may be new
    seat, unseat   a researcher   the committee that they join or leave

    Posted records have no file's name, so their subject is `#` and the number of that entry.
    """

    kind: ChangeKind
    subject: str = ""
    value: Any = None

    @classmethod
    def of_rules(cls, rules: Rules) -> "ScenarioChange":
        """The change that supposes other rules."""
        return cls("rules", value=rules_record(rules))

    @property
    def topic(self) -> str:
        """What the change is about. Of two changes with the same topic, only one can stand."""
        if self.kind in ("seat", "unseat"):
            return f"seat:{self.subject}:{self.value}"
        return f"{'person' if self.kind in ('without', 'transfer') else self.kind}:{self.subject}"

    @property
    def researcher_id(self) -> str | None:
        """The person whom the change is about, if any."""
        return None if self.kind in ("rules", "files", "merge") else self.subject

    def sentence(self, *graphs: Dataset) -> Message:
        """The change in words. A person goes by their id, and their name in any of these graphs."""
        if self.kind == "files" and self.subject == f"#{self.value['after']}":
            return Message("scenarios.change.records", after=self.value["after"])
        people = (it.researchers.get(self.researcher_id or "") for it in graphs)
        name = next((it.name for it in people if it and it.name), None)
        subject = f"{name} ({self.subject})" if name else self.subject
        value = named(rules_from_record(self.value)) if self.kind == "rules" else self.value
        return Message(f"scenarios.change.{self.kind}", subject=subject, value=value)


@dataclass(frozen=True)
class Scenario:
    """A named set of changes, which is laid over the data anew whenever it is compared."""

    name: str
    changes: tuple[ScenarioChange, ...] = ()

    def of_kind(self, kind: ChangeKind) -> dict[str, Any]:
        """The value of each change of this kind, by its subject."""
        return {it.subject: it.value for it in self.changes if it.kind == kind}

    def seats(self, kind: Literal["seat", "unseat"]) -> list[tuple[str, str]]:
        """The committee and the researcher of each change of this kind."""
        return [(it.value, it.subject) for it in self.changes if it.kind == kind]

    @property
    def has_delivery(self) -> bool:
        """Whether adopting it imports something. Seats are delivered, and never corrected."""
        return any(it.kind in ("files", "seat", "unseat") for it in self.changes)

    @property
    def rules(self) -> Rules | None:
        """The rules that it supposes, or None if it keeps the store's."""
        return next(map(rules_from_record, self.of_kind("rules").values()), None)

    @property
    def mergers(self) -> dict[str, str]:
        """For each department that is merged away, the one that its people end up in.

        >>> merges = ScenarioChange("merge", "A", "B"), ScenarioChange("merge", "B", "C")
        >>> Scenario("", merges).mergers
        {'A': 'C', 'B': 'C'}
        """
        joins, ends = self.of_kind("merge"), {}
        for first in joins:
            path = [first]
            while path[-1] in joins:
                if (following := joins[path[-1]]) in path:
                    raise InputError.coded("scenarios.merged_in_circle", names=path)
                path.append(following)
            ends[first] = path[-1]
        return ends

    def with_changes(self, changes: Iterable[ScenarioChange]) -> "Scenario":
        """This scenario with more changes, each in place of any earlier one on its topic."""
        by_topic = {it.topic: it for it in (*self.changes, *changes)}
        kinds = get_args(ChangeKind)
        ordered = sorted(by_topic.values(), key=lambda it: (kinds.index(it.kind), it.topic))
        return Scenario(self.name, tuple(ordered))


def scenarios_of(office: Office) -> Mapping[str, Scenario]:
    """The office's scenarios, in the order of their names."""
    changes: dict[str, list[ScenarioChange]] = {}
    for row in office.settings:
        if name := scenario_of_key(row.key):
            changes.setdefault(name, []).append(ScenarioChange(*json.loads(row.value)))
    names = sorted(changes, key=spelling)
    return {name: Scenario(name).with_changes(changes[name]) for name in names}


def scenario_named(office: Office, name: str, *, or_new: bool = False) -> Scenario:
    """The scenario of that name, in any case. With `or_new`, an empty one if there is none."""
    name, known = " ".join(one_line(printable(name)).split()), scenarios_of(office)
    for scenario in known.values():
        if scenario.name.casefold() == name.casefold():
            return scenario
    if not or_new:
        raise InputError.coded("scenarios.unknown", name=name, known=list(known))
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError.coded("scenarios.bad_name", most=LONGEST_NAME)
    return Scenario(name)


def scenario_of_key(key: str) -> str | None:
    """The name of the scenario that a setting belongs to, if any."""
    return json.loads(key.removeprefix(PREFIX))[0] if key.startswith(PREFIX) else None


def with_scenario(office: Office, scenario: Scenario) -> Office:
    """The office's tables with this scenario in place of its namesake. An empty one is not kept."""
    for row in office.settings:
        if scenario_of_key(row.key) == scenario.name:
            office = office.with_setting(row.key, None)
    for change in scenario.changes:
        key = PREFIX + json.dumps([scenario.name, change.topic])
        office = office.with_setting(key, json.dumps(change, sort_keys=True))
    return office
