"""What a run gives back: a value for every researcher and group, and the record of the run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from coshare.graph_store.committees import Finding
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.selection import Forecast, SelectedProduct, SelectionAdvice

Method = Literal["exact", "bounded", "sampled"]
"""How a value was obtained: nothing estimated, by its proven interval, or with sampling."""


@dataclass(frozen=True, slots=True)
class Value:
    """A Shapley value, with lower <= ci_lower <= shapley <= ci_upper <= upper.

    `lower` and `upper` are proven. The confidence intervals of one run all hold
    together with probability 1 - delta.
    """

    shapley: float
    lower: float
    upper: float
    ci_lower: float
    ci_upper: float
    std_error: float | None = None
    """The standard error of `shapley`: 0 where it is exact, and None in the runs of release 1.0."""
    grade_std: float = 0.0
    """Its standard deviation over the grades that the panel may give: 0 if none is a guess.

    It rests on the stated chances, and no interval above includes it.
    """


@dataclass(frozen=True, slots=True)
class ResearcherResult:
    """A researcher's Shapley value, and the figures that it is compared with."""

    value: Value
    method: Method
    component: str
    """The smallest researcher id in this person's connected part of the authorship graph."""
    expected: float
    """Products that the rules expect on account of this person."""
    alone: float
    """The best score that this person could submit with nobody else."""
    marginal: float
    """What the institution would lose without this person."""
    official: float
    """The score filed under this person's name."""
    fractional: float = 0.0
    """Their score if each filed product were divided equally among its authors."""
    publications: int = 0
    """The number of their eligible publications."""
    slots_filled: int = 0
    slots_empty: int = 0
    """The empty slots that only this person can fill."""
    slots_zero: int = 0
    """Slots filled with a product that scores 0."""


@dataclass(frozen=True, slots=True)
class GroupResult:
    """The figures of `ResearcherResult` for a set of people, who act as one."""

    value: Value
    researchers: int
    expected: float
    alone: float
    marginal: float
    official: float
    """The score of a department's filed products, or of each committee member's best filed ones."""
    official_lower: float | None = None
    official_upper: float | None = None
    """The range of `official` over all equally good filings."""
    fractional: float = 0.0
    filed_score: float = 0.0
    """What is filed under the members' names. Only a committee's `official` differs from it."""
    counted_twice: float | None = None
    """A committee's points in `official` beyond those that its products were filed for."""
    slots_filled: int = 0
    slots_empty: int = 0
    """The members' own empty slots, and for a department also those of its pool."""
    slots_zero: int = 0
    staff: float = 0.0
    """The members of whom products are expected; in full-time equivalents if the rules say so."""
    national_mean: float | None = None
    """The mean of the members' fields, weighted by expected products. It needs a `means` table."""
    without_mean: int | None = None
    """How many members have a field that the `means` table lacks."""


class Repeat(NamedTuple):
    """One member's part in a product that a committee counts more often than it is filed."""

    committee: str
    publication_id: str
    researcher_id: str
    weight: float


@dataclass(frozen=True, slots=True)
class Step:
    """What is still to be solved after one step of preprocessing."""

    name: str
    researchers: int
    publications: int
    authorships: int
    components: int
    largest_component: int


@dataclass(frozen=True)
class Run:
    """One entry of the history. A failed run has no total and no results."""

    id: str
    """The number, then a digest of the input and the settings: `0007-3fa9c2e1`."""
    number: int
    started: datetime
    finished: datetime
    outcome: Literal["finished", "failed"]
    input_fingerprint: str
    settings: Mapping[str, Any]
    """Everything that decides the values, as plain JSON data."""
    version: str
    """The release of coshare that did the work."""
    total: float | None = None
    accuracy_met: bool = False
    steps: tuple[Step, ...] = ()
    work: Mapping[str, int] = field(default_factory=dict)
    """The work behind the values, whether it was done now or reused."""
    reused: int = 0
    """Pieces whose solution was taken from the run before."""
    seconds: Mapping[str, float] = field(default_factory=dict)
    error: str | None = None
    submitted_total: float | None = None
    """The selection's score, which the office's decisions may keep below `total`."""
    error_translations: Mapping[str, str] = field(default_factory=dict)
    """The `error` in each language but English."""
    forecast: Forecast | None = None
    """The institution's forecast, for the products that score `submitted_total`."""
    name: str | None = None
    """What the office calls it. A run that has a name never expires."""

    @property
    def title(self) -> str:
        """The id, and after it the name, if there is one: `0007-3fa9c2e1 (As filed)`."""
        return f"{self.id} ({self.name})" if self.name else self.id

    def error_in(self, language: str) -> str | None:
        return self.error_translations.get(language) or self.error


@dataclass(frozen=True)
class Results:
    """One whole run. It carries the data that it divided, so later edits cannot blur a report."""

    run: Run
    dataset: Dataset
    researchers: Mapping[str, ResearcherResult]
    departments: Mapping[str, GroupResult]
    """The departments by name. People without one are under `NO_DEPARTMENT`, which has no node."""
    committees: Mapping[str, GroupResult]
    selection: tuple[SelectedProduct, ...]
    reserves: tuple[SelectedProduct, ...] = ()
    """Best unsubmitted products of each department, each under an author who could file it."""
    advice: SelectionAdvice | None = None
    other_groups: Mapping[str, Mapping[str, GroupResult]] = field(default_factory=dict)
    """Sectors and new hires, by kind and name. Only a run of release 1.0 lacks the kinds."""
    repeats: tuple[Repeat, ...] = ()
    correlations: Mapping[str, tuple[tuple[float, ...], ...]] = field(default_factory=dict)
    """For departments and committees: how their values move together with the grades.

    Rows and columns are in the order of the names. Empty where no grade is a guess.
    """
    findings: Mapping[str, tuple[Finding, ...]] = field(default_factory=dict)
    """How each committee stood against the requirements. Runs before release 3 have none."""

    def groups(self, kind: str) -> Mapping[str, GroupResult]:
        """The groups of any kind, by name."""
        own = {"departments": self.departments, "committees": self.committees}
        return own[kind] if kind in own else self.other_groups.get(kind, {})

    @property
    def filing(self) -> tuple[SelectedProduct, ...]:
        """What the official scores are read from: the `filed` table, or else the selection."""
        return self.advice.filed if self.advice and self.dataset.office.filed else self.selection

    @property
    def divided(self) -> list[Publication]:
        """The products that the values rest on: all, or under `filed_only` the filed ones."""
        products = self.dataset.publications
        if self.run.settings.get("filed_only"):
            return [products[key] for key in sorted({row.publication_id for row in self.filing})]
        return list(products.values())

    @property
    def complete(self) -> bool:
        """Whether it has every figure, as a run of 1.0 has only once it is `completed`."""
        return bool(self.other_groups)

    def require_complete(self) -> None:
        if not self.complete:
            raise ValueError(f"run {self.run.id} lacks some figures: pass it through completed()")


NO_DEPARTMENT = ""
"""The name under which the people who have no department form a group."""
