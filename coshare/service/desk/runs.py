"""What a reader must know of a run: how accurate it is, whether it still holds, and who sees it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple, Self

from coshare.assessment.figures.precision import grade_margin
from coshare.assessment.history import why_stale
from coshare.assessment.settings import Settings
from coshare.graph_store.history import current_run
from coshare.graph_store.results import Results, Run
from coshare.service.current import Current
from coshare.service.desk.campaign import CampaignView

_COARSER = {"quick": 0.05, "good": 0.01}
"""The error that each of the faster accuracies allows, as a part of the top score."""


@dataclass(frozen=True)
class RunStatus:
    """A run, with how it stands to the present data and to the other runs."""

    run: Run
    tolerance: float
    accuracy: str | None
    """The desk's name for that tolerance, if it offers it."""
    is_stale: bool
    """Whether the data, the decisions or the rules have changed since."""
    newer: Run | None
    """The newest finished run, if this is an earlier one."""
    shown_instead: Run | None
    """The run that outsiders see, if this is another."""

    @property
    def filed_only(self) -> bool:
        """Whether it divided the filed products alone."""
        return bool(self.run.settings.get("filed_only"))

    @classmethod
    def of(cls, run: Run, campaign: CampaignView, current: Current) -> Self:
        settings = Settings.from_record(run.settings)
        tolerance = settings.tolerance_on(campaign.dataset)
        names = (name for name, it in accuracies(campaign).items() if it == tolerance)
        present = replace(settings, rules=campaign.rules)
        stale = why_stale(run, campaign.fingerprint, present, campaign.dataset)
        return cls(run, tolerance, next(names, None), stale is not None, *_others(run, current))

    def for_run(self, run: Run, current: Current) -> Self:
        """The status of another run with the same `status_key`, without reading the data again."""
        newer, shown = _others(run, current)
        return replace(self, run=run, newer=newer, shown_instead=shown)


def status_key(run: Run, campaign: CampaignView) -> Hashable:
    """A key that is equal for runs that are equally accurate and equally out of date.

    Most runs in a list share one, so their status is worked out once.
    """
    return repr(run.settings), run.input_fingerprint == campaign.fingerprint


def _others(run: Run, current: Current) -> Iterator[Run | None]:
    """The newest finished run and the one that outsiders see, each unless it is this one."""
    others = current_run(current.runs), current.shown.results.run if current.shown else None
    return (it if it and it.id != run.id else None for it in others)


class RunProgress(NamedTuple):
    """How far a run or a comparison has come, as desk.js polls it. Its texts are worded already."""

    busy: bool
    stage: str
    fraction: float
    remaining: str


class Margins(NamedTuple):
    """How far the median person's value may be off, because of the grades and of the computation.

    A finer accuracy narrows only the second.
    """

    grades: float
    """Half of the value's 90% range."""
    computation: float
    """Half of the value's confidence interval."""

    @classmethod
    def of(cls, results: Results) -> "Margins | None":
        """The margins among the people whose value rests on a guess. None if there are none."""
        if not (values := [it.value for it in results.researchers.values() if it.value.grade_std]):
            return None
        grades = grade_margin(median(it.grade_std for it in values))
        return cls(grades, median(it.ci_upper - it.ci_lower for it in values) / 2)


def newest_status(campaign: CampaignView, current: Current) -> RunStatus | None:
    """The status of the newest finished run. None before there is one."""
    view = current.view
    return RunStatus.of(view.results.run, campaign, current) if view else None


def accuracies(campaign: CampaignView) -> dict[str, float]:
    """The tolerance of each accuracy on offer, by its name, the coarsest first.

    `full` is the configured one. The others are offered only if they are coarser, and so faster.
    """
    configured = campaign.config.settings().tolerance_on(campaign.dataset)
    top = max((item.score for item in campaign.dataset.publications.values()), default=0) or 1
    if campaign.grades.any_guess:  # the best expected score moves with every review
        top = max(top, *campaign.grades.scale.scores)
    coarser = {name: part * top for name, part in _COARSER.items() if part * top > configured}
    return coarser | {"full": configured}
