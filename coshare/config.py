"""Configuration: flags override the environment, which overrides coshare.toml.

An unknown key or a bad value is an `InputError` that names the key, and never quotes a secret.
An empty variable counts as unset, and one that holds a table or a list is JSON.
"""

import logging
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field, PrivateAttr, ValidationError
from pydantic_settings import (
    BaseSettings,
    InitSettingsSource,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from coshare.assessment.profile import ColumnMapping, stored_profile
from coshare.assessment.rules import DEFAULT_RULES, load_rules
from coshare.assessment.rules.model import AMENDED, Rules
from coshare.assessment.settings import MethodName, Settings
from coshare.causes import Joined, Uncapitalised, invalid_cause, os_cause, syntax_cause
from coshare.errors import InputError
from coshare.graph_store.protocol import Store
from coshare.ingest.config import Columns, ReadOptions, WarehouseConfig
from coshare.messages import Message
from coshare.reports.options import ReportOptions
from coshare.service.config import ServiceConfig

log = logging.getLogger(__name__)


class Config(BaseSettings):
    """The keys of coshare.toml. Each is also a variable: `COSHARE_KEY` or `COSHARE_TABLE__KEY`."""

    model_config = SettingsConfigDict(
        env_prefix="COSHARE_",
        env_nested_delimiter="__",
        env_ignore_empty=True,
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
    )

    store: str = Field("coshare.db", min_length=1, repr=False)
    rules: str = DEFAULT_RULES
    method: MethodName = "auto"
    epsilon: float = Field(0.01, gt=0, lt=1)
    delta: float = Field(0.01, gt=0, lt=1)
    seed: int = Field(0, ge=0)
    workers: int | str | None = None
    time_limit: float | None = Field(None, gt=0)
    tolerance: float | None = Field(None, gt=0)
    filed_only: bool = False
    keep_runs: int = Field(30, ge=1)
    columns: Columns = {}
    warehouse: WarehouseConfig = WarehouseConfig()
    report: ReportOptions = ReportOptions()
    service: ServiceConfig = ServiceConfig()

    _remembered_rules: Rules | None = PrivateAttr(None)
    _mappings: tuple[ColumnMapping, ...] = PrivateAttr(())

    def settings(self) -> Settings:
        """The settings that decide the values of a run, with the rules loaded."""
        names = {field.name for field in fields(Settings)} - {"rules"}
        rules = self._remembered_rules or load_rules(self.rules)
        return Settings(rules, **self.model_dump(include=names))

    def read_options(self) -> ReadOptions:
        """The settings that decide how input is read."""
        rules = self.settings().rules
        return ReadOptions(rules, self.columns, self.warehouse, mappings=self._mappings)

    @property
    def currency(self) -> str | None:
        """The currency of budgets: the one that is set, or else that of the rules' country."""
        return self.report.currency or self.settings().rules.currency

    @property
    def names_rules(self) -> bool:
        """Whether the user chose the rules, by a flag, a variable or the file."""
        return "rules" in self.model_fields_set

    @property
    def names_amended_rules(self) -> bool:
        """Whether `rules` names rules that were changed at the desk, which only the store has."""
        return self.rules.endswith(AMENDED)

    def named_rules(self) -> Rules | None:
        """The rules that the user has named, which stand over those of a store."""
        return self.settings().rules if self.names_rules else None

    def under(self, rules: Rules | None) -> Self:
        """This configuration with other rules, if any are given."""
        config = self.model_copy()
        config._remembered_rules = rules or self._remembered_rules
        return config

    def remembering(self, store: Store) -> Self:
        """This configuration, with what it leaves unset taken from a store.

        That is the rules, the institution's name, the currency and the column mappings.
        """
        profile = stored_profile(store)
        report = {
            name: getattr(self.report, name, None) or getattr(profile, name)
            for name in ("institution", "currency")
        }
        config = self.model_copy(update={"report": self.report.model_copy(update=report)})
        is_named = self.names_amended_rules and profile.rules and profile.rules.name == self.rules
        config._remembered_rules = profile.rules if is_named or not self.names_rules else None
        config._mappings = profile.mappings
        return config


def load_config(**flags: object) -> Config:
    """Read coshare.toml, or the file that COSHARE_CONFIG names. A flag that is None is unset."""
    _warn_of_near_misses()
    return _layered(flags, _read_file(), with_environment=True)


def explicit_config(**values: object) -> Config:
    """These values over the defaults, whatever the environment and coshare.toml say."""
    return _layered(values, {}, with_environment=False)


def _layered(flags: dict[str, object], from_file: dict[str, Any], with_environment: bool) -> Config:
    """The configuration from the flags, then perhaps the environment, then the file's keys."""

    class Layered(Config):
        @classmethod
        def settings_customise_sources(
            cls,
            settings_cls: type[BaseSettings],
            init_settings: PydanticBaseSettingsSource,
            env_settings: PydanticBaseSettingsSource,
            dotenv_settings: PydanticBaseSettingsSource,
            file_secret_settings: PydanticBaseSettingsSource,
        ) -> tuple[PydanticBaseSettingsSource, ...]:
            environment = [env_settings] if with_environment else []
            return init_settings, *environment, InitSettingsSource(settings_cls, from_file)

    given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    try:
        return Layered(**given)
    except ValidationError as error:
        problems = Joined("; ", list(map(_describe, error.errors())))
        code = "settings.bad" if with_environment else "settings.bad_argument"
        # The error's own text would quote passwords.
        raise InputError.coded(code, problems=problems) from None
    except SettingsError as error:
        raise InputError.coded("settings.bad_variable", reason=str(error)) from None


def _describe(problem: Mapping[str, Any]) -> Message:
    """One bad setting and what is wrong with it. No secret is quoted."""
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        return Message("settings.unknown", key=key)
    reason = Uncapitalised(invalid_cause(problem))
    # Even a number may be a secret, where text was expected or the key is mistyped.
    if problem["type"].startswith(("greater_than", "less_than")):
        return Message("settings.out_of_range", key=key, value=problem["input"], reason=reason)
    return Message("settings.invalid", key=key, reason=reason)


def variables() -> dict[str, str]:
    """The environment variable of each key.

    >>> variables()["service.read_token"]
    'COSHARE_SERVICE__READ_TOKEN'
    """
    return {key: f"COSHARE_{key.replace('.', '__').upper()}" for key in _keys(Config)}


def _keys(table: type[BaseModel]) -> Iterator[str]:
    """The dotted keys of a table, and of the tables within it."""
    for name, field in table.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from (f"{name}.{key}" for key in _keys(type(field.default)))
        else:
            yield name


def _warn_of_near_misses() -> None:
    """Warn of a variable with one underscore where two belong.

    It is no error, because Kubernetes itself sets names such as COSHARE_SERVICE_HOST.
    """
    meant = {variable.replace("__", "_"): variable for variable in variables().values()}
    for given in os.environ:
        variable = meant.get(given.replace("__", "_"))
        if variable and variable not in os.environ:
            log.warning("%s is ignored. Did you mean %s?", given, variable)


def _read_file() -> dict[str, Any]:
    named = os.environ.get("COSHARE_CONFIG")
    path = Path(named or "coshare.toml")
    if not named and not path.exists():
        return {}
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError.coded("settings.cannot_read", file=path, reason=os_cause(error)) from error
    except ValueError as error:
        raise InputError.coded(
            "settings.not_toml", file=path, reason=syntax_cause(error)
        ) from error
