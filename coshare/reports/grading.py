"""What the grades of a run rest on, as every page may say it: with no product and no person."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

from coshare.assessment.figures.spreads import total_std
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale
from coshare.assessment.settings import Settings
from coshare.graph_store.results import Results
from coshare.graph_store.selection import Forecasts, SelectionAdvice

Ground = Literal[
    "assumed", "partly_assumed", "hit_rate", "table", "marks", "chances", "estimate", "none"
]
"""What the chances of some guesses come from. The first four say how far a guess is trusted."""


@dataclass(frozen=True)
class Grading:
    """Whether a run's grades are given, awarded or guessed, and what its ranges then rest on."""

    kind: Literal["given", "awarded", "partly_awarded", "guessed"]
    """What the grades are. One guess among the products that are divided makes it `guessed`."""
    hindsight: bool = False
    """Whether the total is that of a selection which is chosen knowing some of the awards."""
    only_unfiled: bool = False
    """Whether the panel has graded the whole filed list, and will grade no guess."""
    total_std: float = 0.0
    """The `grade_std` of the total that the Shapley values share."""
    official_std: float = 0.0
    """The `grade_std` of the institution's official score."""
    partly_given: bool = False
    """Whether some filed grades are taken as given beside guesses, which narrows every range."""
    grounds: tuple[Ground, ...] = ()
    hit_rate: float | None = None
    correlation: float = 0.0

    @classmethod
    def of(cls, results: Results, settings: Settings) -> Self:
        products, items = results.dataset.publications, results.divided
        hindsight = not settings.filed_only and any(item.awarded for item in items)
        if not (sources := {item.grade_source for item in items if is_guess(item)}):
            if not any(item.awarded for item in items):
                return cls("given")
            return cls(
                "awarded" if all(it.awarded for it in items) else "partly_awarded", hindsight
            )
        assumptions = results.dataset.office.assumptions
        trust = Reliability(assumptions, Scale(settings.rules))
        doubt = _doubt(trust, with_table=any(row.assumption == "chance" for row in assumptions))
        of_source = {"reviews": doubt, "grade": doubt if trust.stated else "marks"}
        grounds = {of_source.get(source or "", source or "chances") for source in sources}
        forecasts = forecasts_of(results)
        return cls(
            "guessed",
            hindsight,
            only_unfiled=bool(results.dataset.office.filed)
            and all(products[row.publication_id].awarded for row in results.filing),
            total_std=total_std(results),
            official_std=forecasts.institution.std if forecasts else 0.0,
            partly_given=bool(forecasts and forecasts.institution.given),
            grounds=tuple(ground for ground in get_args(Ground) if ground in grounds),
            hit_rate=trust.hit_rate,
            correlation=trust.correlation,
        )


def forecasts_of(results: Results) -> Forecasts | None:
    """The forecasts of a run's official scores: of the `filed` table, or else of the selection."""
    advice = results.advice or SelectionAdvice()
    return advice.filed_forecast if results.dataset.office.filed else advice.forecast


def _doubt(trust: Reliability, *, with_table: bool) -> Ground:
    """What says how far a guess is trusted: coshare's assumption, or the office's rate or table."""
    if trust.assumed:
        return "partly_assumed" if with_table else "assumed"
    return "table" if with_table else "hit_rate"
