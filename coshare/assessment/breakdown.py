"""The records of an explanation, which import none of the mathematics."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from coshare.assessment.figures.values import is_exact
from coshare.graph_store.columns import flatten
from coshare.graph_store.results import Value

SubjectKind = Literal["researcher", "department"]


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

    kind: SubjectKind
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
