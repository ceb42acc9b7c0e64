"""The records of a scenario's comparison, which import none of the mathematics."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, Literal, NamedTuple, TypeVar

from coshare.assessment.figures.values import exceeds
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import Value
from coshare.graph_store.selection import Forecast
from coshare.messages import CodedError, Message

Figure = TypeVar("Figure")
Interval = tuple[float, float]


class Pair(NamedTuple, Generic[Figure]):
    """A figure before and after a change."""

    before: Figure
    after: Figure


class Difference(NamedTuple):
    """A Shapley value before and after, and its change with an interval of its own.

    Whoever is absent on one side has the exact value 0 there.
    """

    before: Value
    after: Value
    change: Value

    @property
    def grade_std(self) -> float:
        """The larger `grade_std` of the two values, or that before if the other is unknown."""
        return max(self.before.grade_std, self.after.grade_std)

    @property
    def likely(self) -> bool:
        """Whether the confidence interval of the change leaves out 0."""
        return exceeds(self.change.ci_lower, 0) or exceeds(0, self.change.ci_upper)

    @property
    def is_none(self) -> bool:
        """Whether the value is proven to stay the same."""
        return not (exceeds(self.change.upper, 0) or exceeds(0, self.change.lower))

    @property
    def proven(self) -> bool:
        """Whether the proven interval of the change leaves out 0."""
        return exceeds(self.change.lower, 0) or exceeds(0, self.change.upper)


@dataclass(frozen=True)
class Outlook:
    """What a department, several that merge, or the institution would file, before and after."""

    staff: Pair[int]
    """The number of its people, which is 0 where it does not exist."""
    owed: Pair[int]
    filled: Pair[int]
    score: Pair[float]
    """The score of the selection, which is an expected one where grades are guesses."""
    forecast: Pair[Forecast | None]
    """The forecast of that score. None where it does not exist, or is several departments."""
    change_range: Interval
    """The change in the score lies here 9 times in 10, if the chances are right.

    Each product has one grade on both sides, so it is far narrower than either forecast.
    """

    @property
    def changes(self) -> bool:
        """Whether any of its figures would change."""
        pairs = self.staff, self.owed, self.filled
        return bool(self.change) or self.is_uncertain or any(old != new for old, new in pairs)

    @property
    def change(self) -> float:
        """The score after, less that before."""
        return round(self.score.after - self.score.before, 9) + 0.0

    @property
    def is_uncertain(self) -> bool:
        """Whether a guessed grade moves the change."""
        return exceeds(self.change_range[1], self.change_range[0])


class FiledUnder(NamedTuple):
    """One name under which a product is filed, with the department and the slots that it fills."""

    researcher_id: str
    department: str
    weight: int


class Refiling(NamedTuple):
    """A product that would be filed otherwise, with its names before and after."""

    publication_id: str
    filings: Pair[tuple[FiledUnder, ...]]

    @property
    def kind(self) -> Literal["added", "removed", "moved"]:
        return "added" if not self.filings.before else "moved" if self.filings.after else "removed"


class Seating(NamedTuple):
    """A PhD committee's members and standing, either before or after a change."""

    members: frozenset[str]
    status: str | None
    """Whether it meets the requirements. None where it does not exist, or there are none."""
    reasons: tuple[Message, ...] = ()
    """Each requirement that it fails, and then each that cannot be told."""


@dataclass(frozen=True)
class SelectionEffect:
    """What a change does to the selection. It takes no sampling."""

    datasets: Pair[Dataset]
    institution: Outlook
    departments: Mapping[str, Outlook]
    mergers: Mapping[str, Outlook]
    """Each merged department, by name, against the sum of those that it is made of."""
    refilings: tuple[Refiling, ...]
    committees: Mapping[str, Pair[Seating]]
    margin: float
    """The most points by which a change may be wrong: 0 if both selections are proven best."""


class AmountChange(NamedTuple):
    """One department's amount of a budget, before and after."""

    amount: Pair[Decimal]
    likely: Interval
    """The range of the change over the confidence intervals of the values and their changes."""

    @property
    def change(self) -> Decimal:
        return self.amount.after - self.amount.before

    @property
    def may_change(self) -> bool:
        """Whether the amount changes anywhere within the values' intervals."""
        return any(self.likely)


@dataclass(frozen=True)
class BudgetEffect:
    """What a change does to one budget, whose terms are applied to the figures of each side."""

    is_settled: bool
    """Whether its amounts are final. These are then what it would give if it were reopened."""
    is_guessed: bool
    """Whether it reads scores that rest on guessed grades."""
    amounts: Mapping[str, AmountChange] = field(default_factory=dict)
    problem: CodedError | None = None
    """Why it cannot be divided on one side, and so has no amounts."""


@dataclass(frozen=True)
class ValueEffect:
    """What a change does to the Shapley values, and through them to the budgets."""

    researchers: Mapping[str, Difference]
    departments: Mapping[str, Difference]
    committees: Mapping[str, Difference]
    mergers: Mapping[str, Difference]
    run_id: str | None
    """The stored run that the values before are from. None if they were worked out anew."""
    tolerance: float
    confidence: float
    """The chance that all the intervals hold together."""
    accuracy_met: bool
    filed_only: bool
    """Whether the values divide the products of the filed list alone."""
    budgets: Mapping[str, BudgetEffect]
