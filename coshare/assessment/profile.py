"""What a store remembers of its campaign: the institution, its rules, and the run on show."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.settings import rules_from_record, rules_record, was_built_in
from coshare.graph_store.history import current_run_in
from coshare.graph_store.office import COLUMN_MAPPING, DEMO, RULES, SHOWN_RUN, Office
from coshare.graph_store.protocol import SETTINGS_ONLY, Store


class ColumnMapping(NamedTuple):
    """What the office has said about one layout of table."""

    headers: Sequence[str]
    """All the headers of the layout, by which a later file is known to have it."""
    columns: Mapping[str, str]
    """The header of each column that was mapped."""


@dataclass(frozen=True)
class Profile:
    """The office's settings that describe the campaign as a whole."""

    institution: str | None = None
    currency: str | None = None
    rules: Rules | None = None
    shown_run: str | None = None
    """The run that the read token and the public reports show. None: the current one."""
    mappings: tuple[ColumnMapping, ...] = ()
    demo: bool = False


def profile_of(office: Office) -> Profile:
    """The profile that the office's settings hold."""
    rules = office.setting(RULES)
    mappings = sorted(it.value for it in office.settings if it.key.startswith(COLUMN_MAPPING))
    return Profile(
        institution=office.setting("institution"),
        currency=office.setting("currency"),
        rules=None if rules is None else _decode(json.loads(rules)),
        shown_run=office.setting(SHOWN_RUN),
        mappings=tuple(ColumnMapping(*json.loads(it)) for it in mappings),
        demo=office.setting(DEMO) is not None,
    )


def stored_profile(store: Store) -> Profile:
    """A store's profile, read without its graph.

    A store of release 1.0 noted no rules, so it has those of its current run.
    """
    profile = profile_of(store.snapshot(SETTINGS_ONLY).office)
    if profile.rules is None and (run := current_run_in(store)):
        record = run.settings["rules"]
        rules = _decode(record["name"] if was_built_in(record) else record)
        return replace(profile, rules=rules)
    return profile


def with_rules(office: Office, rules: Rules) -> Office:
    """The office's tables with these as the remembered rules."""
    return office.with_setting(RULES, json.dumps(_encode(rules), sort_keys=True))


def with_mapping(office: Office, mapping: ColumnMapping) -> Office:
    """The office's tables, remembering this mapping in place of any for the same headers."""
    digest = hashlib.sha256(json.dumps(sorted(mapping.headers)).encode()).hexdigest()[:16]
    return office.with_setting(COLUMN_MAPPING + digest, json.dumps(mapping, sort_keys=True))


def _encode(rules: Rules) -> str | dict[str, Any]:
    """The rules as they are stored: a built-in set by its name, and any other in full.

    So a store follows a later correction of a built-in set.
    """
    unchanged = rules.name in built_in() and load_rules(rules.name) == rules
    return rules.name if unchanged else rules_record(rules)


def _decode(stored: str | dict[str, Any]) -> Rules:
    return load_rules(stored) if isinstance(stored, str) else rules_from_record(stored)
