"""What to file, and the advice that goes with it.

Reasons, conflicts and remarks are a code with fields, so that a page can word them in any language.
`coshare.assessment.selection.wording` turns them into messages.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from coshare.graph_store.office import Decision


class SelectedProduct(NamedTuple):
    """A product filed under one name."""

    publication_id: str
    researcher_id: str
    score: float
    """The points that it brings: the product's score times `weight`."""
    weight: int = 1
    """The slots that it fills: 2 for both halves of a double-weighted product."""


@dataclass(frozen=True, slots=True)
class Reserve:
    """A product that can take the place of a filed one of its department and break no rule."""

    publication_id: str
    researcher_id: str
    score: float
    replaces: str
    replaces_researcher_id: str
    cost: float
    """The points lost by that swap."""


@dataclass(frozen=True, slots=True)
class Swap:
    """One step from a hand-made selection towards the best."""

    remove: tuple[SelectedProduct, ...]
    add: tuple[SelectedProduct, ...]
    gain: float


Reason = Literal[
    "no_author",  # nobody on the staff wrote it
    "ineligible",
    "excluded",
    "approved",  # each department that could file it has approved a selection without it
    "no_slot",  # its authors are exempt, or former staff whom the rules do not admit
    "pinned_slots",  # pins hold every slot that it could take
    "tie",  # an equally good selection files it
    "authors_full",  # each author who could file it is at their maximum
    "department_full",  # an author has room, but their department has no slot left
]


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A product that is filed nowhere."""

    publication_id: str
    reason: Reason
    cost: float | None = None
    """The points lost by filing it in the best way.

    None if it cannot be filed, and below 0 if it is excluded at a loss.
    """
    researcher_id: str | None = None
    """The author to file it under."""
    displaces: str | None = None
    """The product that would drop out, perhaps after others have changed names."""


ConflictCode = Literal[
    "contradiction",  # the decisions say opposite things of one product
    "ineligible",  # the pinned product is marked as not eligible in the data
    "person_limit",  # more pins than `researcher_id` has slots: `limit`
    "department_limit",  # more pins than `department` has slots
    "product_limit",  # one product is pinned more often than it may be filed
    "no_room",  # the authors of the pinned products have too few slots between them
    "no_moves",  # the rules let no product be moved
    "no_department",  # a product is moved to `department`, which nobody belongs to
    "approved",  # the decision would change what `department` has approved
]


@dataclass(frozen=True, slots=True)
class Conflict:
    """Decisions that cannot all hold. The first is the one that gives way."""

    code: ConflictCode
    decisions: tuple[Decision, ...]
    researcher_id: str | None = None
    department: str | None = None
    limit: int | None = None


@dataclass(frozen=True, slots=True)
class DecisionCost:
    """One of the office's decisions, with whether it holds and what it costs."""

    decision: Decision
    status: Literal["applied", "gone", "suspended"]
    """It is gone if the data lack what it names, and suspended if it cannot hold."""
    cost: float | None = None
    """What lifting this decision alone would add to the score. None if a pin needs it."""
    conflict: Conflict | None = None
    """Why it is suspended."""


BrokenRule = Literal[
    "unknown_publication",
    "unknown_researcher",
    "not_author",
    "other_department",  # one `department`'s choice files under somebody else's name
    "moved_away",  # a department's choice has a product that was moved to `department`
    "ineligible",
    "excluded",
    "pin_ignored",
    "not_as_approved",  # `department` has approved otherwise of these products
    "not_double",  # a weight of `count`, where the product may have `limit`
    "filed_twice",  # in `department`, under `researchers`
    "too_many_departments",  # `count` of them, where `limit` may file it
    "over_maximum",  # a person fills `count` slots of `limit`
    "over_department",  # `count` shared slots are used of `limit`; `researchers` file nothing
]

NoteCode = Literal[
    "author_count_missing",  # for `count` products, which may cost up to `points`
    "sharing_assumed",  # `count` products of over `limit` authors; 3 departments would add `points`
    "unweighted",  # `count` scores are plain numbers, which the funding weights pass by
    "moves_gain",  # `count` products are moved to another department, which adds `points`
    "moves_cost",  # the same, where it costs `points` or makes no difference
    "outside_window",  # `count` filed products are not of the rules' `years`
    "empty_slots",  # `count` of the `limit` owed
    "decisions_cost",  # pins and exclusions together cost `points`
    "approvals_cost",  # reopening every approved department would gain `points`
    "approval_lapsed",  # `count` products that `department` approved can no longer be filed so
    "approval_void",  # nobody is in the `department` that approved
    "decisions_gone",  # `count` of them
    "decisions_suspended",  # `count` of them
    "halves_together",  # `count` double-weighted products have several authors; costs `points`
    "not_proven_best",  # the best selection may score up to `points` more
    "costs_not_proven",  # costs compare selections that may be up to `points` below the best
    "double_weight_ignored",  # `count` products are marked, but the rules have no double weight
    "former_ignored",  # `count` people have left, and the rules admit no former staff
    "reduction_unused",  # the rules reduce `department`, which nobody belongs to
    "filed",  # official scores are those of `count` filed rows, worth `points`
    "filed_guessed",  # the same, where some of their grades are guesses
    "filed_gone",  # `count` filed rows name a record that is not in the data
    "filed_breaks_rules",  # `count` times
    "partly_guessed",  # `count` of the `limit` filled slots are taken as given, beside guesses
]


@dataclass(frozen=True, slots=True)
class Remark:
    """A broken rule, or a note on a selection."""

    code: BrokenRule | NoteCode
    publications: tuple[str, ...] = ()
    researchers: tuple[str, ...] = ()
    department: str | None = None
    count: int | None = None
    limit: int | None = None
    points: float | None = None
    years: tuple[int, int] | None = None


@dataclass(frozen=True, slots=True)
class Forecast:
    """What the panel may award to the products that a department or the institution files."""

    expected: float
    std: float
    lower: float
    upper: float
    """The score lies from `lower` to `upper` at least 9 times in 10, if the chances are right."""
    slots: int
    """The products that are owed, or those that are filed if they are more."""
    guessed: int
    """The slots whose grade is a guess."""
    given: int
    """The slots whose grade is taken as given, though the panel has not awarded it."""
    awarded: int
    shares: Mapping[str, float]
    """Each class's expected share of the slots, the top one first: the REF's profile.

    Empty slots, and scores that are no class's, have no share.
    """
    average: float | None = None
    """Points a slot, without funding weights or penalties: the REF's grade point average.

    None where there is no slot.
    """


@dataclass(frozen=True)
class Forecasts:
    """The forecasts for one list of filed products."""

    institution: Forecast
    departments: Mapping[str, Forecast]
    """Each department's forecast by name. A moved product counts where it was moved to."""
    assumed: bool = False
    """Whether some chances rest on coshare's own hit rate, as the office has stated none."""


@dataclass(frozen=True, slots=True)
class ReviewGain:
    """What it is worth to learn a product's true grade before choosing."""

    publication_id: str
    gain: float
    """The points that this would add to the expected total, the other grades being as guessed."""
    threshold: float
    """The score above which it is worth filing."""
    exact: bool = True
    """False if it can fill several slots, which are then each priced by itself."""


@dataclass(frozen=True)
class SelectionAdvice:
    """What a run keeps beside its selection."""

    notes: tuple[Remark, ...] = ()
    decisions: tuple[DecisionCost, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    filed: tuple[SelectedProduct, ...] = ()
    """The `filed` table with its scores. Empty if the official scores are the selection's."""
    exact: bool = True
    """Whether the costs and the ranges are exact.

    They are not if double-weighted products with several authors were held under their present
    names. Filing a product then costs at most the figure given, a decision costs at least that, and
    a range is at least as wide.
    """
    forecast: Forecasts | None = None
    """The forecasts of the selection. None in the runs of release 2.0."""
    filed_forecast: Forecasts | None = None
    """The forecasts of the `filed` table, if there is one."""
    review_next: tuple[ReviewGain, ...] = ()
    """The products whose true grade could change the selection, the greatest gain first."""

    @property
    def moves(self) -> dict[str, str]:
        """The department of each move that the selection obeyed, by publication."""
        applied = (it.decision for it in self.decisions if it.status == "applied")
        return {it.publication_id: it.department for it in applied if it.department}
