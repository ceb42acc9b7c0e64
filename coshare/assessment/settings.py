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
"""As in `analytics.plan`, which takes too long to import for reading a setting."""


@dataclass(frozen=True)
class Settings:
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
        """A guess may get the top class, and a new review should not move the tolerance."""
        best = max(self.rules.classes.values(), default=0.0)
        products = dataset.publications.values()
        top = max((best if is_guess(item) else item.score for item in products), default=0.0)
        return self.tolerance or 0.001 * (top or self.rules.missing_penalty or 1.0)

    def record(self) -> dict[str, Any]:
        """The form that a run's history keeps. It has `filed_only` only where that is set."""
        record = asdict(self) | {"rules": rules_record(self.rules)}
        return {key: it for key, it in record.items() if key != "filed_only" or it}

    def agree_with(self, record: Mapping[str, Any], dataset: Dataset | None = None) -> bool:
        """Whether a run with that record is what these settings give on the same data.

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
        return cls(**{**record, "rules": rules_from_record(record["rules"])})


def rules_record(rules: Rules) -> dict[str, Any]:
    """The rules as JSON data. It has `provisional` only where that is set."""
    record = json.loads(json.dumps(asdict(rules)))
    return {key: it for key, it in record.items() if key != "provisional" or it}


def rules_from_record(record: Mapping[str, Any]) -> Rules:
    """A record from before the rules had cuts gets those that its file gives today."""
    rules = TypeAdapter(Rules).validate_python(record)
    return rules if "class_percentiles" in record else with_default_cuts(rules)


def was_built_in(record: Mapping[str, Any]) -> bool:
    """Whether a run's rules are a built-in set, less what later releases have added to it."""
    if record["name"] not in built_in():
        return False
    return _is_within(record, rules_record(load_rules(record["name"])))


def _unused_keys(dataset: Dataset, pool: Pool) -> Iterator[str]:
    """Those of a pool's keys since release 2.0 that make no difference on this data."""
    staff = (person for person in dataset.researchers.values() if not person.former)
    if not any(it.quota == 0 or (pool.per_fte and it.fte == 0) for it in staff):
        yield "no_volume_maximum"
    if not any(it.decision == "move" for it in dataset.office.decisions):
        yield "moves"


def _is_within(part: object, whole: object) -> bool:
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(key in whole and _is_within(value, whole[key]) for key, value in part.items())
    return part == whole
