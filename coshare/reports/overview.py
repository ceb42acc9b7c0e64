"""What every page may know about a run: counts, settings and caveats, but no person."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal, Self, get_args

from coshare.assessment.figures.totals import Totals
from coshare.assessment.figures.values import exceeds
from coshare.assessment.rules.wording import named, sharing_sentences
from coshare.assessment.selection.proof import UNPROVEN, shortfall_in
from coshare.assessment.settings import Settings
from coshare.graph_store.results import Method, Results, Step
from coshare.graph_store.selection import Remark, SelectionAdvice
from coshare.messages import Message
from coshare.reports.grading import Grading

Losses = Literal["decisions", "halves", "both"]
"""What costs a selection points: pins and exclusions, double weights kept together, or both."""

_COST_SIGNS = {"decisions_cost": 1, "approvals_cost": 1, "moves_cost": 1, "moves_gain": -1}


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
    moved: bool
    """Whether a product is moved to another department, which may lift the score above `total`."""
    halves_cost: float
    """The part of `totals.decisions_cost` that double weights would cost with no decision."""
    ranges_complete: bool
    """False if a range or a cost may be larger than the one given."""
    is_best: bool
    """Whether the selection is proven the best."""
    unproven: tuple[Remark, ...]
    """The notes on how far the selection and the costs may be from the best."""
    grading: Grading

    @classmethod
    def of(cls, results: Results) -> Self:
        run, publications = results.run, results.dataset.publications
        methods = Counter(result.method for result in results.researchers.values())
        totals, advice = Totals.of(results), results.advice or SelectionAdvice()
        settings = Settings.from_record(run.settings)
        decided = sum(_COST_SIGNS.get(note.code, 0) * (note.points or 0) for note in advice.notes)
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
            scores_estimated=any(item.score_estimated for item in results.divided),
            totals=totals,
            filed=bool(results.dataset.office.filed),
            steered=bool(advice.decisions or results.dataset.office.approvals),
            moved=any(note.code in ("moves_gain", "moves_cost") for note in advice.notes),
            halves_cost=round(totals.decisions_cost - decided, 9),
            ranges_complete=advice.exact,
            is_best=not shortfall_in(advice.notes),
            unproven=tuple(note for note in advice.notes if note.code in UNPROVEN),
            grading=Grading.of(results, settings),
        )

    @property
    def rules_name(self) -> str:
        """What to call the rules, which says so if they are provisional."""
        return named(self.settings.rules)

    @property
    def guessed(self) -> bool:
        """Whether some grade is a guess, so that the scores are expected ones."""
        return self.grading.kind == "guessed"

    @property
    def exercise(self) -> str | None:
        """The assessment, "vqr" or "ref", by the name of the rules or of those that they extend."""
        return self.settings.rules.exercise

    @property
    def scores_committees(self) -> bool:
        """Whether a committee's score, from its members' best products, is these rules' own."""
        rules = self.settings.rules
        return (rules.extends or rules.name) == "vqr-2011-2014"

    @property
    def sharing(self) -> list[Message]:
        """What the rules say of which departments may file one product."""
        return sharing_sentences(self.settings.rules)

    @property
    def currency(self) -> str | None:
        """The currency of the country whose rules these are."""
        return self.settings.rules.currency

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
    def shortfall(self) -> Losses | Literal["filed", "excess", "moved_more", "moved_less"] | None:
        """Why the official scores do not add up to the Shapley values, or None if they do."""
        official, gap = self.totals.official_total, self.totals.official_shortfall
        if self.moved and not exceeds(official, self.totals.submitted_total):
            return "moved_more" if exceeds(0, gap) else "moved_less" if exceeds(gap, 0) else None
        if not self.filed:
            return self.losses
        if exceeds(0, gap):
            return "excess"
        return "filed" if exceeds(gap, 0) else None
