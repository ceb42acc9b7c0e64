"""The records of an explanation and of a what-if, which import none of the mathematics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from coshare.assessment.figures.values import Move, is_exact
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.scenarios.comparison import Difference
from coshare.graph_store.columns import flatten
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import GroupResult, ResearcherResult, Value
from coshare.graph_store.selection import SelectedProduct

Kind = Literal["researcher", "department"]


class Amount(NamedTuple):
    """The points of one line of a breakdown."""

    points: float
    margin: float | None = None
    """The likely error, by Student's t at the run's confidence. None if the line is exact.

    It holds approximately, for this line on its own, and is not proven.
    """

    @property
    def exact(self) -> bool:
        return self.margin is None

    def record(self) -> dict[str, Any]:
        return {"points": self.points, "exact": self.exact, "margin": self.margin or 0.0}


@dataclass(frozen=True)
class Overlap:
    """What two researchers, or two departments, each gain or lose by the other's presence."""

    key: str
    """The other researcher's id, or the other department's name."""
    name: str | None
    amount: Amount
    publications: tuple[str, ...]
    """The ids of the contested products, the best first. A distant link has none."""


@dataclass(frozen=True)
class Breakdown:
    """A stored Shapley value as `alone`, plus the `overlaps`, plus `others`."""

    kind: Kind
    key: str
    name: str | None
    run_id: str
    value: Value
    alone: float
    """The best score with nobody else."""
    overlaps: tuple[Overlap, ...]
    """The overlaps that are named, the largest first."""
    others: Amount
    """What remains of the stored value, errors included.

    For a researcher, that is everybody who is not named, and so a pool's slots. For a department,
    it is what it gains or loses by the score being divided among people, and not departments.
    """
    confidence: float
    scores_estimated: bool
    """Whether some scores come from citations, which makes even an exact line an estimate."""
    ineligible: frozenset[str] = frozenset()
    """A researcher's publications that do not count for them."""

    @property
    def exact(self) -> bool:
        """Whether no line is an estimate. The grades may still move them: see `value.grade_std`."""
        return is_exact(self.value) and all(line.amount.exact for line in self.overlaps)

    def among_coauthors(self) -> "Breakdown":
        """This breakdown with its distant overlaps in `others`, so it names only co-authors."""
        distant = [line.amount for line in self.overlaps if not line.publications]
        named = tuple(line for line in self.overlaps if line.publications)
        return replace(self, overlaps=named, others=add_up([self.others, *distant]))

    def record(self) -> dict[str, Any]:
        """The breakdown as plain JSON data."""
        key = "researcher_id" if self.kind == "researcher" else "department"
        return {
            key: self.key,
            "name": self.name,
            "run_id": self.run_id,
            "alone": self.alone,
            "overlaps": [
                {key: line.key, "name": line.name, **line.amount.record()}
                | {"publications": list(line.publications)}
                for line in self.overlaps
            ],
            "others": self.others.points,
            "others_margin": self.others.margin or 0.0,
            **flatten(self.value),
            "exact": self.exact,
            "confidence": self.confidence,
            "scores_estimated": self.scores_estimated,
        }

    def rows(self) -> list[dict[str, Any]]:
        """The breakdown as a table, whose last row is the sum of the others."""
        lines = [
            ("alone", self.key, self.name, Amount(self.alone), ()),
            *(
                ("overlap", one.key, one.name, one.amount, one.publications)
                for one in self.overlaps
            ),
            ("others", None, None, self.others, ()),
            ("shapley", self.key, self.name, amount_of(self.value), ()),
        ]
        return [
            {"line": line, "id": key, "name": name, **amount.record()}
            | {"publications": "; ".join(publications)}
            | {
                "grade_std": self.value.grade_std
                if line == "shapley" or not self.value.grade_std
                else None
            }
            for line, key, name, amount, publications in lines
        ]


def amount_of(value: Value) -> Amount:
    """A value as an `Amount`, whose margin is the longer arm of its confidence interval."""
    margin = max(value.shapley - value.ci_lower, value.ci_upper - value.shapley)
    return Amount(value.shapley, None if is_exact(value) else margin)


def add_up(amounts: list[Amount]) -> Amount:
    """The sum of some amounts. Their margins add too, which errs on the safe side.

    >>> add_up([Amount(1.0), Amount(2.0, 0.25), Amount(-0.5, 0.5)])
    Amount(points=2.5, margin=0.75)
    """
    margins = [amount.margin for amount in amounts if amount.margin is not None]
    return Amount(sum(amount.points for amount in amounts), sum(margins) if margins else None)


@dataclass(frozen=True)
class Question:
    """What if these publications did not exist, and those had other scores?

    A score is supposed for certain: it takes the place of any class, chances or award.
    """

    without: tuple[str, ...]
    scores: Mapping[str, float]

    def applied_to(self, dataset: Dataset) -> Dataset:
        """The dataset as the question supposes it."""
        kept = {key: item for key, item in dataset.publications.items() if key not in self.without}
        for key, score in self.scores.items():
            if score != kept[key].score or is_guess(kept[key]):
                kept[key] = replace(
                    kept[key],
                    score=score,
                    merit_class=None,
                    score_estimated=False,
                    awarded=None,
                    chances=None,
                    grade_source=None,
                    grade_std=None,
                )
        links = frozenset(link for link in dataset.authorships if link.publication_id in kept)
        return replace(dataset, publications=kept, authorships=links)


@dataclass(frozen=True)
class Answer:
    """One researcher's or department's figures, and the institution's, before and after."""

    question: Question
    before: ResearcherResult | GroupResult
    after: ResearcherResult | GroupResult
    change: Value
    """The change in the value, with an interval of its own."""
    totals: tuple[float, float]
    """The institution's best score, before and after."""
    submitted_totals: tuple[float, float]
    """The score of the selection, which obeys pins and exclusions, before and after."""
    removed: tuple[SelectedProduct, ...]
    added: tuple[SelectedProduct, ...]
    """The rows that would be filed instead. A product that changes names is also `removed`."""
    dataset: Dataset
    """The data that the question was put to."""
    unrelated: list[str]
    """Publications of the question that no chain of co-authors links to the subject."""
    changes_nothing: bool
    """Whether the value is certainly the same, however it was estimated."""
    accuracy_met: bool
    newer_data: bool
    """Whether the store has changed since the run. Both sides then rest on its present data."""
    total_std: float = 0.0
    """The `grade_std` of the institution's score: the larger of before and after."""

    @property
    def move(self) -> Difference:
        """The value before and after, and its change."""
        both = Move(self.before.value, self.after.value)
        return Difference(*both, replace(self.change, grade_std=both.change.grade_std))

    def record(self) -> dict[str, Any]:
        """The answer as plain JSON data."""
        results = self.before, self.after
        before, after = (
            {**flatten(result.value), "total": total, "submitted_total": submitted}
            for result, total, submitted in zip(
                results, self.totals, self.submitted_totals, strict=True
            )
        )
        return {
            "without": list(self.question.without),
            "scores": dict(self.question.scores),
            "before": before,
            "after": after,
            "removed": [item._asdict() for item in self.removed],
            "added": [item._asdict() for item in self.added],
            "accuracy_met": self.accuracy_met,
            "newer_data": self.newer_data,
            "change": {
                name: it for name, it in flatten(self.change).items() if name != "grade_std"
            },
        }
