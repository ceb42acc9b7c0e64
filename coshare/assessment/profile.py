"""What a store remembers of its campaign, and the scores that its rules give.

A `Profile` holds the institution, its rules and the run on show. `under_rules` scores a dataset.
"""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from coshare.assessment.grades.weighing import Weigher
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.settings import rules_from_record, rules_record, was_built_in
from coshare.errors import InputError
from coshare.graph_store.history import current_run_in
from coshare.graph_store.model import Dataset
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


class UnknownClassError(InputError):
    """Some products have a class of merit that the rules lack. Its field `classes` names them."""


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


def with_grades(dataset: Dataset) -> Dataset:
    """The dataset with each of the office's own grades in place of its product's score."""
    publications = dict(dataset.publications)
    for grade in dataset.office.grades:
        if item := publications.get(grade.publication_id):
            publications[item.id] = replace(
                item,
                score=grade.score,
                merit_class=grade.merit_class,
                score_estimated=False,
                score_missing=False,
            )
    return replace(dataset, publications=publications)


def under_rules(dataset: Dataset, rules: Rules) -> Dataset:
    """The dataset with the office's own grades in place, and every class weighed by these rules.

    A guess scores the mean of its chances, and an award ends that. The dataset remembers the rules.
    A class that they do not have is an `UnknownClassError`.

    >>> from coshare.graph_store.model import Publication
    >>> graded = Dataset(publications={"P": Publication("P", 1.0, merit_class="Eccellente")})
    >>> under_rules(graded, load_rules("vqr-2020-2024")).publications["P"].score
    0.8
    """
    publications, weigh = dict(with_grades(dataset).publications), Weigher(rules)
    unknown: dict[str, tuple[str, ...]] = {}
    for key, item in publications.items():
        if weight := weigh(item):
            if weight.unknown:
                unknown[key] = weight.unknown
            elif (item.score, item.grade_std) != weight[:2]:
                publications[key] = replace(item, score=weight.score, grade_std=weight.grade_std)
    if unknown:
        raise _unknown_classes(unknown, dataset, rules)
    return replace(dataset, publications=publications, office=with_rules(dataset.office, rules))


def edited_scores(dataset: Dataset) -> list[str]:
    """The publications whose score is not what their class, chances or own grade gives.

    Every write by coshare keeps those in step, so such a score was set in Cypher.
    """
    rules, products = profile_of(dataset.office).rules, dataset.publications
    if rules is None:
        return []
    due = {it.publication_id: it.score for it in dataset.office.grades if not it.merit_class}
    weigh = Weigher(rules)
    for key, item in products.items():
        if weight := weigh(item):
            due[key] = math.nan if weight.unknown else weight.score
    return sorted(key for key in due.keys() & products.keys() if due[key] != products[key].score)


def _unknown_classes(
    unknown: Mapping[str, Sequence[str]], dataset: Dataset, rules: Rules
) -> UnknownClassError:
    """The error for classes that the rules lack, given by product.

    Its code names their source, since no import of scores can mend an award, an office's grade or
    stated chances.
    """
    office = dataset.office
    givers = {
        "grades.no_class_for_awards": {key for key in unknown if dataset.publications[key].awarded},
        "assessment.no_class_for_grades": {row.publication_id for row in office.grades},
        "grades.no_class_for_chances": {row.publication_id for row in office.chances},
        "assessment.no_class": set(unknown),
    }
    code = next(code for code, ids in givers.items() if not ids.isdisjoint(unknown))
    return UnknownClassError.coded(
        code,
        rules=rules.name,
        classes=sorted({name for names in unknown.values() for name in names}),
        publications=len(unknown),
        graded=sorted(givers[code].intersection(unknown)),
    )


def _encode(rules: Rules) -> str | dict[str, Any]:
    """The rules as they are stored: a built-in set by its name, and any other in full.

    So a store follows a later correction of a built-in set.
    """
    unchanged = rules.name in built_in() and load_rules(rules.name) == rules
    return rules.name if unchanged else rules_record(rules)


def _decode(stored: str | dict[str, Any]) -> Rules:
    return load_rules(stored) if isinstance(stored, str) else rules_from_record(stored)
