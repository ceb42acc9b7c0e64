"""The question and the answer of a what-if, as records that import none of the mathematics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coshare.assessment.figures.values import Move
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.scenarios.comparison import Difference
from coshare.graph_store.columns import flatten
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import GroupResult, ResearcherResult, Value
from coshare.graph_store.selection import SelectedProduct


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
