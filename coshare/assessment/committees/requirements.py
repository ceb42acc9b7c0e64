"""What a PhD committee must be. Each field is a key of the TOML file; its default turns it off."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from coshare.assessment.committees.roles import Role
from coshare.assessment.profile import profile_of
from coshare.assessment.rules import DEFAULT_RULES, load_rules
from coshare.assessment.rules.model import Rules
from coshare.causes import invalid_cause, os_cause, syntax_cause
from coshare.errors import InputError
from coshare.graph_store.office import COMMITTEE_REQUIREMENTS, Office
from coshare.messages import Message
from coshare.text import spelling

ITALIAN, NONE = SHIPPED = "dm-226-2021", "none"
FIGURES = ("members", "professor_share", "seats", "thresholds_needed")
"""The keys that hold a number."""
ROLE_LISTS = ("coordinator", "coordinator_with_reasons")
"""The keys that hold a list of roles."""

_Count = Annotated[int, Field(ge=1, le=1000)]
_Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
_CONFIG = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Threshold(BaseModel):
    """The least value of each indicator, for the members of a sector and a role, or of any."""

    model_config = _CONFIG

    sector: _Name | None = None
    role: Role | None = None
    minimums: dict[_Name, Annotated[float, Field(ge=0, le=10**12)]]
    """The least value, by indicator. With none, these members are exempt."""


class Requirements(BaseModel):
    model_config = _CONFIG

    name: _Name | None = None
    members: _Count | None = None
    """The fewest members, the external ones included."""
    professor_share: Annotated[float, Field(gt=0, le=1)] | None = None
    """The least share of the members who are full or associate professors."""
    seats: _Count | None = None
    """The most committees that one person may sit on."""
    coordinator: tuple[Role, ...] = ()
    """The roles that the coordinator may have."""
    coordinator_with_reasons: tuple[Role, ...] = ()
    """Further roles of the coordinator, for which the university must state its reasons."""
    thresholds_needed: _Count | None = None
    """How many of their minimums a member must reach. None: all."""
    thresholds: tuple[Threshold, ...] = ()
    roles: dict[_Name, Role] = {}
    """What the office's own words for posts stand for."""

    @model_validator(mode="after")
    def _one_threshold_for_each_member(self) -> Self:
        seen = set()
        for row in self.thresholds:
            if (about := (spelling(row.sector or ""), row.role)) in seen:
                fields = {"sector": row.sector or "–", "role": row.role or "–"}
                raise ValueError(Message("committees.threshold_twice", **fields))
            seen.add(about)
        return self

    @property
    def in_force(self) -> bool:
        """Whether anything is required."""
        lists = self.coordinator, self.coordinator_with_reasons, self.thresholds
        return any((self.members, self.professor_share, self.seats, *lists))

    @property
    def indicators(self) -> list[str]:
        """The indicators that the thresholds name."""
        return list(dict.fromkeys(name for row in self.thresholds for name in row.minimums))

    def record(self) -> dict[str, Any]:
        """The keys that are set, as plain JSON data."""
        return self.model_dump(mode="json", exclude_defaults=True)


def requirements_of(office: Office, rules: Rules | None = None) -> Requirements:
    """The office's own requirements, or else those of the `rules`, which default to the store's."""
    if stored := office.setting(COMMITTEE_REQUIREMENTS):
        return _decoded(stored)
    return usual_requirements(rules or profile_of(office).rules or load_rules(DEFAULT_RULES))


def usual_requirements(rules: Rules) -> Requirements:
    """The requirements that go with a rule set: Italy's for a VQR, and none for any other."""
    return _shipped(ITALIAN if rules.exercise == "vqr" else NONE)


def with_requirements(office: Office, requirements: Requirements | None) -> Office:
    """The office's tables with these requirements as its own. None returns to the usual ones."""
    encoded = None if requirements is None else json.dumps(requirements.record())
    return office.with_setting(COMMITTEE_REQUIREMENTS, encoded)


def load_requirements(name_or_path: str | Path) -> Requirements:
    """The requirements of one of the `SHIPPED` names, or those in the TOML file at this path.

    >>> load_requirements("dm-226-2021").members
    12
    """
    if name_or_path in SHIPPED:
        return _shipped(str(name_or_path))
    try:
        text = Path(name_or_path).read_text("utf-8-sig", errors="replace")
    except OSError as error:
        fields = {"file": name_or_path, "reason": os_cause(error), "shipped": SHIPPED}
        raise InputError.coded("committees.cannot_read", **fields) from error
    return from_toml(text)


def from_toml(text: str) -> Requirements:
    """The requirements that a TOML text states. Raises `InputError` for a fault."""
    try:
        return from_record(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError.coded("committees.not_toml", reason=syntax_cause(error)) from error


def from_record(record: Mapping[str, Any]) -> Requirements:
    """The requirements with these keys. Raises `InputError`, which names the key at fault."""
    if unknown := sorted(record.keys() - (known := list(Requirements.model_fields))):
        raise InputError.coded("committees.unknown_key", key=unknown[0], known=known)
    try:
        return Requirements.model_validate(record)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(it + 1 if isinstance(it, int) else it) for it in first["loc"])
        fields = {"key": key or "thresholds", "reason": invalid_cause(first)}
        raise InputError.coded("committees.invalid", **fields) from error


def amended(requirements: Requirements, changes: Mapping[str, Any]) -> Requirements:
    """The requirements with some keys changed. Their name then says that they are amended.

    A value may be text as a person types it, and an empty text turns its requirement off.
    The key `roles.WORD` says what one word stands for.

    >>> later = amended(load_requirements("dm-226-2021"), {"professor_share": "60%", "seats": ""})
    >>> later.name, later.professor_share, later.seats
    ('DM 226/2021 (amended)', 0.6, None)
    """
    record = requirements.record()
    for key, value in changes.items():
        if key.startswith("roles."):
            word = key.removeprefix("roles.")
            others = (it for it in record.get("roles", {}).items() if it[0] != word)
            record["roles"] = dict(others) | ({word: value} if value else {})
        else:
            record[key] = _parsed(key, value.strip()) if isinstance(value, str) else value
    later = from_record(record)
    asked, asks = (it.model_dump(include={*FIGURES, *ROLE_LISTS}) for it in (requirements, later))
    if asked != asks and later.name == _shipped(ITALIAN).name:
        return later.model_copy(update={"name": f"{later.name} (amended)"})
    return later


def as_toml(requirements: Requirements) -> str:
    """The requirements as a TOML text that `from_toml` reads back."""
    record = requirements.record()
    thresholds, roles = record.pop("thresholds", ()), record.pop("roles", None)
    tables = [("", record), *(("[[thresholds]]", row) for row in thresholds)]
    tables += [("[roles]", roles)] if roles else []
    blocks = ("\n".join((heading, *_assignments(table))).strip() for heading, table in tables)
    return "\n\n".join(blocks).strip() + "\n"


def _assignments(table: Mapping[str, Any]) -> Iterator[str]:
    """A table's keys as lines of TOML, which writes texts, numbers and lists as JSON does."""
    for key, value in table.items():
        name = key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)
        if isinstance(value, dict):
            yield f"{name} = {{{', '.join(_assignments(value))}}}"
        else:
            yield f"{name} = {json.dumps(value, ensure_ascii=False)}"


def _parsed(key: str, text: str) -> object:
    """The value of a key that a person has typed as text. An empty text is the key's default."""
    if key in ROLE_LISTS:
        return text.replace(",", " ").split()
    if key not in FIGURES or not text:
        return text or getattr(Requirements(), key, None)
    figure = text.replace(",", ".").removesuffix("%")
    try:
        return round(float(figure) / (100 if text.endswith("%") else 1), 12)
    except ValueError:
        raise InputError.coded("committees.not_a_number", key=key, given=text) from None


@cache
def _shipped(name: str) -> Requirements:
    if name == NONE:
        return Requirements()
    return from_toml((files(__package__) / f"{name}.toml").read_text("utf-8"))


@lru_cache(maxsize=4)
def _decoded(stored: str) -> Requirements:
    return from_record(json.loads(stored))
