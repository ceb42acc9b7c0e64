"""The routes for the office's guesses at grades: reviews, chances, assumptions and hindsight."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.assessment.grades.calibration import GuessErrors, calibrate
from coshare.assessment.grades.chances import by_name, is_guess
from coshare.campaign import grades
from coshare.campaign.core.selection import Outcome
from coshare.errors import InputError
from coshare.export.forecast import assumptions_record
from coshare.graph_store.model import GradeSource
from coshare.graph_store.office import Assumption
from coshare.service.api.changes import ChangeReceipt, receipt
from coshare.service.api.context import TheCampaigns, TheEditor, TheLanguage, TheService
from coshare.service.api.failures import HttpError

router = APIRouter(prefix="/v1")

_Chances = dict[str, float]
_BY_GUESS = "By guess, and `?` for none: the probability of each class being awarded."


class NewReview(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    publication_id: str = Field(examples=["P1"])
    grade: str | float = Field(description="A class, a finer mark or a number.", examples=["3*+"])
    reviewer: str | None = Field(None, max_length=200, description="Default: the name in `by`.")


class ProductReview(BaseModel):
    grade: str
    reviewer: str | None
    number: int | None = Field(description="Tells apart the reviews that name no reviewer.")


class ProductGrade(BaseModel):
    publication_id: str
    score: float
    score_expected: bool = Field(description="The score is the mean of the chances.")
    grade_std: float
    grade_source: GradeSource | None = Field(description="What the chances rest on.")
    chances: _Chances | None = Field(description="After an award, the guess as it stood.")
    awarded: str | None
    reviews: list[ProductReview]


class NewAssumptions(BaseModel):
    """How far guesses are to be trusted. What is left out returns to coshare's own assumption."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    hit_rate: float | None = Field(None, examples=[0.6])
    correlation: float | None = Field(None, examples=[0.2])
    chances: dict[str, _Chances] = Field({}, description=_BY_GUESS)

    def rows(self) -> list[Assumption]:
        figures: dict[Any, float] = self.model_dump(exclude={"chances"}, exclude_none=True)
        return [Assumption(*figure) for figure in figures.items()] + [
            Assumption("chance", chance, guess, grade)
            for guess, row in self.chances.items()
            for grade, chance in row.items()
        ]


class Assumptions(BaseModel):
    hit_rate: float | None = Field(description="Null if every guess has stated chances.")
    hit_rate_assumed: bool = Field(description="It is coshare's assumption, and not the office's.")
    single_grades_as_given: bool = Field(description="A plain single grade is not doubted.")
    correlation: float
    chances: dict[str, _Chances] = Field(description=_BY_GUESS)


@dataclass(frozen=True)
class GuessAccuracy(GuessErrors):
    """How the guesses of one source or reviewer did. Errors are in points, guessed less awarded."""

    name: str | None
    few: Annotated[bool, Field(description="The cases are too few to judge anybody by.")] = False


class Hindsight(BaseModel):
    overall: GuessAccuracy | None = Field(description="Null while no guess has an award.")
    std: float = Field(description="Of the awarded total, by the chances.")
    within_range: bool | None = Field(description="That total lies in the 90% range.")
    given: int = Field(description="Guesses that were taken as given.")
    unguessed: int = Field(description="Awards that had no guess, and are left out.")
    table: dict[str, dict[str, int]] = Field(description="By likeliest class, then by award.")
    sources: list[GuessAccuracy]
    reviewers: list[GuessAccuracy]
    offered: dict[str, _Chances] = Field(description="The chances counted from the awards.")
    fitted: bool = Field(
        description="They are in force, so the guesses look better than they were."
    )


async def _actor(
    service: TheService, campaigns: TheCampaigns, editor: TheEditor, language: TheLanguage
) -> Callable[..., ChangeReceipt]:
    """A function that carries out an action of `campaign.grades`, and asks for a run."""

    def act(action: Callable[..., Outcome], *arguments: object) -> ChangeReceipt:
        outcome = campaigns.act(action, editor, *arguments)
        return receipt(language, service, outcome.entry, outcome.notes)

    return act


_Act = Annotated[Callable[..., ChangeReceipt], Depends(_actor)]
_replace_assumptions = partial(grades.assume, whole=True)


@router.get("/grades/{id:path}")
def read_grade(id: str, campaigns: TheCampaigns) -> ProductGrade:
    """What is known now of a product's grade: its reviews, its chances and any award.

    404 for an unknown id.
    """
    dataset = campaigns.current().dataset
    if (item := dataset.publications.get(id)) is None:
        raise HttpError(404, "http.no_publication", id=id)
    reviews = sorted((it for it in dataset.office.reviews if it.publication_id == id), key=repr)
    return ProductGrade(
        publication_id=id,
        score=item.score,
        score_expected=is_guess(item),
        grade_std=item.grade_std or 0,
        grade_source=item.grade_source,
        chances=dict(by_name(item.chances)) if item.chances else None,
        awarded=item.awarded,
        reviews=[ProductReview(**asdict(it)) for it in reviews],
    )


@router.post("/reviews")
def post_review(given: NewReview, act: _Act) -> ChangeReceipt:
    """Record a reviewer's mark, in place of their earlier one.

    Each write of a review, of chances or of assumptions is logged, selects anew and asks for a run.
    So send many reviews as one submission. A write that would change nothing is refused with 422.
    """
    return act(grades.review, given.publication_id, given.grade, given.reviewer)


@router.delete("/reviews")
def withdraw_review(
    act: _Act,
    publication_id: Annotated[str, Query(description="The product that was reviewed.")],
    reviewer: Annotated[str | None, Query(description="Default: the name in `by`.")] = None,
    number: Annotated[int | None, Query(description="Of a review that names nobody.")] = None,
) -> ChangeReceipt:
    """Take back one review: that by `reviewer`, or by `number` one that names nobody."""
    return act(grades.withdraw_review, publication_id, reviewer, number)


@router.put("/chances/{id:path}")
def set_chances(
    id: str, chances: Annotated[_Chances, Body(examples=[{"4*": 0.3, "3*": 0.7}])], act: _Act
) -> ChangeReceipt:
    """State the probability of each class for a product. That stands over its reviews."""
    return act(grades.set_chances, id, chances)


@router.delete("/chances/{id:path}")
def clear_chances(id: str, act: _Act) -> ChangeReceipt:
    """Take back a product's stated chances."""
    return act(grades.set_chances, id, None)


@router.get("/assumptions")
def read_assumptions(campaigns: TheCampaigns) -> Assumptions:
    """How far a guess is trusted: the assumptions in force, as in run.json."""
    campaign = campaigns.current()
    return Assumptions(**assumptions_record(campaign.dataset.office, campaign.rules))


@router.put("/assumptions")
def set_assumptions(given: NewAssumptions, act: _Act) -> ChangeReceipt:
    """Replace all that the office has stated by a hit rate, a correlation and chances by guess.

    With a hit rate, a product's single grade counts as a guess too.
    """
    return act(_replace_assumptions, given.rows())


@router.delete("/assumptions")
def reset_assumptions(act: _Act) -> ChangeReceipt:
    """Return to coshare's own assumption for reviews, and take single grades as given."""
    return act(_replace_assumptions, ())


@router.post("/assumptions/from-awarded")
def adopt_counted_chances(campaigns: TheCampaigns, act: _Act) -> ChangeReceipt:
    """Put in force the chances that `/v1/hindsight` offers. 422 if it offers none."""
    campaign = campaigns.current()
    if not (offered := calibrate(campaign.dataset, campaign.rules).offered):
        raise InputError.coded("http.nothing_to_count")
    return act(grades.assume, offered)


@router.get("/hindsight")
def read_hindsight(campaigns: TheCampaigns) -> Hindsight:
    """How the guesses and each reviewer did against the awarded classes.

    `offered` has the chances that were counted from them, for the next round.
    """
    campaign = campaigns.current()
    found = calibrate(campaign.dataset, campaign.rules)
    offered: dict[Any, dict[Any, float]] = {}
    for row in found.offered:
        offered.setdefault(row.guess, {})[row.grade] = row.value
    return Hindsight(
        overall=_accuracy(None, found.overall) if found.overall else None,
        std=found.std,
        within_range=found.within_range,
        given=found.given,
        unguessed=found.unguessed,
        table={guess: dict(row) for guess, row in found.table.items()},
        sources=[_accuracy(*pair) for pair in found.sources.items()],
        reviewers=[_accuracy(*pair) for pair in found.reviewers.items()],
        offered=offered,
        fitted=found.fitted,
    )


def _accuracy(name: str | None, accuracy: GuessErrors) -> GuessAccuracy:
    return GuessAccuracy(name=name, few=accuracy.few, **asdict(accuracy))
