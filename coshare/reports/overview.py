"""What every page may know about a run: counts, settings and caveats, but no person."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal, Self, get_args

from coshare.assessment.figures.totals import Totals
from coshare.assessment.figures.values import exceeds
from coshare.assessment.settings import Settings
from coshare.graph_store.results import Method, Results, Step
from coshare.graph_store.selection import SelectionAdvice

Losses = Literal["decisions", "halves", "both"]
"""Pins and exclusions, the halves of double-weighted products kept together, or both."""

_CURRENCIES = {"vqr": "EUR", "ref": "GBP"}


@dataclass(frozen=True)
class Overview:
    """A run as the pages describe it: with no timings, so equal results give equal pages."""

    id: str
    number: int
    date: datetime
    version: str
    fingerprint: str
    settings: Settings
    tolerance: float
    """The error in points that the run accepted, whether it was set or left to the default."""
    total: float
    researchers: int
    publications: int
    expected: float
    submitted: int
    methods: Mapping[Method, int]
    """How many values were obtained in each way."""
    steps: tuple[Step, ...]
    accuracy_met: bool
    scores_estimated: bool
    totals: Totals
    filed: bool
    """Whether the official scores are those of a `filed` table, and so are facts."""
    steered: bool
    """Whether the office has taken any decision."""
    halves_cost: float
    """The part of `totals.decisions_cost` that double weights would cost with no decision."""
    ranges_complete: bool
    """False if a range or a cost may be larger than the one given."""

    @classmethod
    def of(cls, results: Results) -> Self:
        run, publications = results.run, results.dataset.publications
        methods = Counter(result.method for result in results.researchers.values())
        totals, advice = Totals.of(results), results.advice or SelectionAdvice()
        settings = Settings.from_record(run.settings)
        decided = sum(note.points or 0 for note in advice.notes if note.code == "decisions_cost")
        return cls(
            id=run.id,
            number=run.number,
            date=run.finished,
            version=run.version,
            fingerprint=run.input_fingerprint,
            settings=settings,
            tolerance=settings.tolerance_on(results.dataset),
            total=totals.total,
            researchers=len(results.researchers),
            publications=len(publications),
            expected=totals.expected,
            submitted=sum(row.weight for row in results.filing),
            methods={method: methods[method] for method in get_args(Method)},
            steps=run.steps,
            accuracy_met=run.accuracy_met,
            scores_estimated=any(item.score_estimated for item in publications.values()),
            totals=totals,
            filed=bool(results.dataset.office.filed),
            steered=bool(advice.decisions),
            halves_cost=round(totals.decisions_cost - decided, 9),
            ranges_complete=advice.exact,
        )

    @property
    def exercise(self) -> str | None:
        """Either "vqr" or "ref", by the name of the rules or of those that they extend."""
        rules = self.settings.rules
        found = re.match(r"(vqr|ref)-\d", rules.extends or rules.name)
        return found[1] if found else None

    @property
    def currency(self) -> str | None:
        """The currency of the country whose rules these are."""
        return _CURRENCIES.get(self.exercise or "")

    @property
    def confidence(self) -> Decimal:
        """The chance, in per cent, that all the confidence intervals hold."""
        return 100 * (1 - Decimal(str(self.settings.delta)))

    @property
    def accuracy(self) -> Literal["exact", "exact_of_estimates", "likely", "proven", "missed"]:
        """What a page may claim for the researchers' values, as a code under `accuracy`."""
        if self.methods["exact"] == self.researchers:
            return "exact_of_estimates" if self.scores_estimated else "exact"
        if not self.accuracy_met:
            return "missed"
        return "likely" if self.methods["sampled"] else "proven"

    @property
    def folded(self) -> bool:
        """Whether the pages fold away their columns of proven intervals.

        Under pooled rules those are very wide, so they give way to any that sampling has found.
        """
        return bool(self.settings.rules.pool and self.methods["sampled"])

    @property
    def losses(self) -> Losses | None:
        """What keeps the selection below the best total, if anything does."""
        decisions = exceeds(self.totals.decisions_cost, self.halves_cost)
        if exceeds(self.halves_cost, 0):
            return "both" if decisions else "halves"
        return "decisions" if decisions else None

    @property
    def shortfall(self) -> Losses | Literal["filed", "excess"] | None:
        """Why the official scores do not add up to the Shapley values, or None if they do."""
        if not self.filed:
            return self.losses
        if exceeds(0, self.totals.official_shortfall):
            return "excess"
        return "filed" if exceeds(self.totals.official_shortfall, 0) else None
