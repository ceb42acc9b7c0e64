"""From the arguments that `divide` and `select` share to a configuration and a dataset."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import TYPE_CHECKING, TypeAlias

from coshare.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.config import Config
    from coshare.ingest.config import ReadOptions
    from coshare.ingest.delivery import Delivery, Merged

Location = str | PathLike[str]
Source: TypeAlias = "Location | Sequence[Location] | DataFrame | Mapping[str, DataFrame]"
Table: TypeAlias = "DataFrame | Sequence[Mapping[str, object]]"


def configured(
    rules: Location,
    *,
    years: tuple[int, int] | None,
    estimate_scores: bool,
    match_names: bool,
    **keys: object,
) -> "Config":
    """The configuration that a call's arguments stand for. `keys` are those of coshare.toml."""
    from coshare.config import explicit_config

    reading = {"years": years, "estimate_scores": estimate_scores, "match_names": match_names}
    return explicit_config(rules=fspath(rules), warehouse=reading, **keys)


def read_source(
    source: Source,
    options: "ReadOptions",
    *,
    hit_rate: float | None,
    correlation: float | None,
    **tables: "Table | None",
) -> "Merged":
    """Read a whole institution, and lay the office's `tables` over it. Each note is a warning.

    The tables of guesses are read together with the source, and `hit_rate` and `correlation` are
    stated before it, because any of them allows the source to leave scores blank.
    """
    from coshare.assessment.profile import with_rules
    from coshare.campaign.grades import assumed
    from coshare.graph_store.office import Assumption, Office
    from coshare.ingest.basis import Basis
    from coshare.ingest.columns import GUESS_TABLES
    from coshare.ingest.delivery import Merged
    from coshare.ingest.derivation.graph import derive

    given = {name: table for name, table in tables.items() if table is not None}
    guesses = {name: given.pop(name) for name in list(given) if name in GUESS_TABLES}
    guesses = {name: table for name, table in guesses.items() if len(table)}
    figures = [] if hit_rate is None else [Assumption("hit_rate", hit_rate)]
    figures += [] if correlation is None else [Assumption("correlation", correlation)]
    stated = assumed((), figures, options.rules)
    before = Basis(office=with_rules(Office(assumptions=stated), options.rules))
    merged = _deliver(source, guesses, options).whole(Merged(before) if stated else None)
    notes = merged.notes
    if given:
        merged = _deliver_tables(given, options).onto(merged)
    delivered, office = merged.basis
    if not stated <= office.assumptions:  # a table has replaced them
        office = replace(office, assumptions=assumed(office.assumptions, stated, options.rules))
        merged = Merged(basis := Basis(delivered, office), derive(basis).dataset, merged.notes)
    for note in dict.fromkeys((*notes, *merged.notes)):
        warnings.warn(note, stacklevel=3)
    return merged


def _deliver_tables(tables: Mapping[str, Table], options: "ReadOptions") -> "Delivery":
    from coshare.ingest.reading import read_frames

    return read_frames(_frames(tables), options)


def _deliver(source: Source, guesses: Mapping[str, Table], options: "ReadOptions") -> "Delivery":
    """Read a source of any kind, together with the tables of guesses."""
    from pandas import DataFrame

    from coshare.ingest.reading import read

    if isinstance(source, DataFrame):
        return _deliver_tables({"flat": source, **guesses}, options)
    if isinstance(source, Mapping):
        if twice := sorted(source.keys() & guesses.keys()):
            raise InputError.coded("campaign.table_twice", names=twice)
        return _deliver_tables({**source, **guesses}, options)
    locations = [source] if isinstance(source, str | PathLike) else source
    return read([fspath(location) for location in locations], options, frames=_frames(guesses))


def _frames(tables: Mapping[str, Table]) -> dict[str, "DataFrame"]:
    from pandas import DataFrame

    return {name: it if isinstance(it, DataFrame) else DataFrame(it) for name, it in tables.items()}
