"""Everything besides the data that decides the values of a run."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

from pydantic import TypeAdapter

from coshare.assessment.grades.chances import is_guess
from coshare.assessment.rules import built_in, load_rules, with_default_cuts
from coshare.assessment.rules.model import Pool, Rules
from coshare.graph_store.model import Dataset

MethodName = Literal["auto", "exact", "bounds", "fpras"]
"""The methods of `analytics.plan`, repeated because that is slow to import."""


@dataclass(frozen=True)
class Settings:
    """The rules and the accuracy of a run.

    A run aims for every estimate to be within max(`epsilon` × value, `tolerance`) of the truth, for
    everyone at once, with probability 1 − `delta`. `time_limit` is in seconds.
    """

    rules: Rules
    method: MethodName = "auto"
    epsilon: float = 0.01
    delta: float = 0.01
    seed: int = 0
    time_limit: float | None = None
    tolerance: float | None = None
    """An error of so many points is always accepted. None: a thousandth of the top score."""
    filed_only: bool = False
    """Whether to divide the products of the `filed` table alone."""

    def tolerance_on(self, dataset: Dataset) -> float:
        """The tolerance in points: as given, or else a thousandth of the top score in the data.

        A guess counts as the top class, which it may get, so that a new review does not move the
        tolerance. Where every score is 0, the penalty or else 1 stands in.
        """
        best = max(self.rules.classes.values(), default=0.0)
        products = dataset.publications.values()
        top = max((best if is_guess(item) else item.score for item in products), default=0.0)
        return self.tolerance or 0.001 * (top or self.rules.missing_penalty or 1.0)

    def record(self) -> dict[str, Any]:
        """The settings as the JSON data that a run keeps.

        It has `filed_only` only where that is set, so that it agrees with the records of older
        runs.
        """
        record = asdict(self) | {"rules": rules_record(self.rules)}
        return {key: it for key, it in record.items() if key != "filed_only" or it}

    def agree_with(self, record: Mapping[str, Any], dataset: Dataset | None = None) -> bool:
        """Whether these settings give the same values as those of a run's `record`.

        What the built-in rules have gained since release 1.0 needs columns that its data lacks,
        except that the REF lets every unit file a product. What they have gained since 2.0
        counts only if the `dataset` has somebody or a move to use it.
        """
        recorded = self.from_record(record)
        if "sharing" not in record["rules"] and was_built_in(record["rules"]):
            today = load_rules(recorded.rules.name)
            if today.sharing is None or today.sharing.max_authors is not None:
                recorded = replace(recorded, rules=today)
        rules = recorded.rules.with_inert_keys_of(self.rules)
        if rules.pool and (pool := self.rules.pool):
            unused = {key: getattr(pool, key) for key in _unused_keys(dataset or Dataset(), pool)}
            lacking = {key: it for key, it in unused.items() if key not in record["rules"]["pool"]}
            rules = replace(rules, pool=replace(rules.pool, **lacking))
        return replace(recorded, rules=rules) == self

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """The settings that a run's `record` holds."""
        return cls(**{**record, "rules": rules_from_record(record["rules"])})


def rules_record(rules: Rules) -> dict[str, Any]:
    """The rules as JSON data. It has `provisional` only where that is set."""
    record = json.loads(json.dumps(asdict(rules)))
    return {key: it for key, it in record.items() if key != "provisional" or it}


def rules_from_record(record: Mapping[str, Any]) -> Rules:
    """The rules that a `rules_record` holds. One that has no cuts gets the default ones."""
    rules = TypeAdapter(Rules).validate_python(record)
    return rules if "class_percentiles" in record else with_default_cuts(rules)


def was_built_in(record: Mapping[str, Any]) -> bool:
    """Whether a run's rules are a built-in set, less what later releases have added to it."""
    if record["name"] not in built_in():
        return False
    return _is_within(record, rules_record(load_rules(record["name"])))


def _unused_keys(dataset: Dataset, pool: Pool) -> Iterator[str]:
    """The keys of a pool that release 2.0 lacked, and that make no difference on this data."""
    staff = (person for person in dataset.researchers.values() if not person.former)
    if not any(it.quota == 0 or (pool.per_fte and it.fte == 0) for it in staff):
        yield "no_volume_maximum"
    if not any(it.decision == "move" for it in dataset.office.decisions):
        yield "moves"


def _is_within(part: object, whole: object) -> bool:
    """Whether `whole` has each key of `part`, at any depth, with the same value."""
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(key in whole and _is_within(value, whole[key]) for key, value in part.items())
    return part == whole
