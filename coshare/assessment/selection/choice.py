"""The best selection that obeys the rules and the office's decisions."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from coshare.assessment.game import Assessment
from coshare.assessment.grades.forecast import forecasts
from coshare.assessment.grades.outcomes import Guesses
from coshare.assessment.grades.reviewing import review_gains
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.best import BestFiling
from coshare.assessment.selection.costs import decision_costs, left_out
from coshare.assessment.selection.notes import notes_on
from coshare.assessment.selection.reserves import reserves_for
from coshare.assessment.selection.rows import filled_slots, moved_in
from coshare.graph_store.model import Dataset
from coshare.graph_store.selection import (
    DecisionCost,
    Forecasts,
    LeftOut,
    Remark,
    Reserve,
    ReviewGain,
    SelectedProduct,
    SelectionAdvice,
)


class Slots(NamedTuple):
    """The slots of a person or a department. A department's two limits are both what it owes."""

    filled: int
    minimum: int
    maximum: int
    score: float


def select(dataset: Dataset, rules: Rules, previous: Iterable[SelectedProduct] = ()) -> "Choice":
    """Choose what to file, and under whose name.

    The selection has the greatest expected score that the rules, the decisions and the approvals
    allow. Among those that do, it fills the most slots, then files the higher of classes that score
    the same, then follows the researchers' preferences, then keeps the most of `previous`. The same
    arguments give the same selection, and so does that one as `previous`.

    Products of double weight may make the search reach its limits first. The selection is then
    the best that was found, and `shortfall` bounds how much better another can be.

    >>> from coshare.graph_store.model import Authorship, Publication, Researcher
    >>> products = {"P": Publication("P", 0.4), "Q": Publication("Q", 1.0)}
    >>> links = frozenset(Authorship("A", key) for key in products)
    >>> selection = select(Dataset({"A": Researcher("A")}, products, links), Rules("one each", 1))
    >>> selection.submissions[0].publication_id, selection.left_out["P"].cost
    ('Q', 0.6)
    """
    return Choice(Assessment(dataset, rules), previous)


class Choice(BestFiling):
    """The best selection with its advice, as `select` returns it.

    Each part of the advice is computed when it is first read. Threads may share one.
    """

    @cached_property
    def people(self) -> dict[str, Slots]:
        """Each researcher's slots in this selection, whatever a `filed` table says, by id."""
        assessment = self.assessment
        filled, scores = filled_slots(assessment, self.submissions)
        columns = filled, assessment.quota, assessment.maximum, scores
        rows = zip(assessment.agent, *(column.tolist() for column in columns), strict=True)
        return {key: Slots(*figures) for key, *figures in rows}

    @cached_property
    def below_minimum(self) -> list[str]:
        """The ids of the people under whose names less is filed than the rules ask of them."""
        return [key for key, slots in self.people.items() if slots.filled < slots.minimum]

    @cached_property
    def departments(self) -> dict[str, Slots]:
        """Each department's slots, by name. A moved product counts where it was moved to."""
        found, (guests, gained) = {}, moved_in(self.assessment, self.submissions)
        for pool, (name, members) in enumerate(self.assessment.departments.items()):
            owed = int(self.assessment.owed(self.assessment.agents(members)))
            people = [self.people[key] for key in members]
            score = round(sum(person.score for person in people) + float(gained[pool]), 9)
            filled = sum(person.filled for person in people) + int(guests[pool])
            found[name] = Slots(filled, owed, owed, score)
        return found

    def filed_by(self, department: str) -> list[SelectedProduct]:
        """One department's rows, those of the products that were moved to it included."""
        return self.assessment.placement.filed_by(department, self.submissions)

    @cached_property
    def decisions(self) -> tuple[DecisionCost, ...]:
        """Every decision of the office with its status and its cost, in the order of the products.

        Their costs leave approvals aside, under which lifting a decision would gain nothing.
        """
        return decision_costs(self.assessment, self.reopened, self.applied, self.conflicts)

    @cached_property
    def left_out(self) -> dict[str, LeftOut]:
        """Every product that is filed nowhere, by id, with the reason and the cost of filing it."""
        return left_out(self.assessment, self.filing, self.open_bounds)

    def left_out_for(self, researcher_id: str) -> dict[str, LeftOut]:
        """One person's part of `left_out`, with the reasons and the costs under their own name."""
        return left_out(self.assessment, self.filing, self.open_bounds, researcher_id)

    @cached_property
    def reserves(self) -> tuple[Reserve, ...]:
        """Each department's best products left over, each with a filed one that it can replace."""
        return reserves_for(self.assessment, self.filing, self.open_bounds)

    @property
    def reserve_submissions(self) -> tuple[SelectedProduct, ...]:
        """The reserves as rows, in the order of their products."""
        rows = ((one.publication_id, one.researcher_id, one.score) for one in self.reserves)
        return tuple(SelectedProduct(*row) for row in sorted(rows))

    @cached_property
    def guesses(self) -> Guesses:
        return Guesses.of(self.assessment)

    @cached_property
    def forecast(self) -> Forecasts:
        """What the panel may award to this selection."""
        return forecasts(self.assessment, self.guesses, self.submissions)

    @cached_property
    def filed_forecast(self) -> Forecasts | None:
        """What the panel may award to the `filed` table, if there is one."""
        if not self.official.is_filed:
            return None
        return forecasts(self.assessment, self.guesses, self.official.submissions)

    @property
    def is_past_reviewing(self) -> bool:
        """Whether the panel is grading the filed list, which no review can then change."""
        return bool(self.filed_forecast and self.filed_forecast.institution.awarded)

    @cached_property
    def review_next(self) -> tuple[ReviewGain, ...]:
        """The products whose true grade could change the selection, the greatest gain first."""
        if self.is_past_reviewing:
            return ()
        return review_gains(self.assessment, self.guesses, self.filing)

    @cached_property
    def notes(self) -> tuple[Remark, ...]:
        """What a reader of this selection should know."""
        return tuple(notes_on(self))

    @cached_property
    def advice(self) -> SelectionAdvice:
        """All the advice, in the form that a run keeps."""
        return SelectionAdvice(
            notes=self.notes,
            decisions=self.decisions,
            left_out=tuple(self.left_out.values()),
            reserves=self.reserves,
            filed=self.official.submissions if self.official.is_filed else (),
            exact=self.exact,
            forecast=self.forecast,
            filed_forecast=self.filed_forecast,
            review_next=self.review_next,
        )
