"""The store's data and selection at one revision, as the pages need them."""

import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from coshare.assessment.profile import profile_of
from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.checking import check
from coshare.assessment.selection.choice import Choice, Slots
from coshare.assessment.selection.notes import on_window
from coshare.campaign.answers import Answers, answers_to
from coshare.campaign.core.access import Directory
from coshare.campaign.core.demo_guard import is_demo
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import is_decision, last_number
from coshare.campaign.core.selection import kept_selection
from coshare.campaign.costs import Costs, costs_of
from coshare.config import Config
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.office import Decision
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import Forecast, Remark, ReviewGain, SelectedProduct
from coshare.ingest.derivation.graph import known_publications
from coshare.ingest.review import ungraded
from coshare.ingest.wording import named
from coshare.service.desk.grades import GradeBook
from coshare.service.desk.index import GraphIndex

SUGGESTED_RULES = "vqr-2020-2024"


class CampaignView:
    """The campaign at one revision of the store: its data, its rules and what follows from them.

    Requests share one view, and templates know it as `campaign`. Whatever is slow to work out waits
    until a page asks for it.
    """

    def __init__(
        self, store: Store, config: Config, revision: int, stored: Dataset, read_at: float
    ) -> None:
        self.revision = revision
        self.read_at = read_at
        """When the graph was last read from the store."""
        self.config = config.remembering(store)
        self.profile = profile_of(stored.office)
        self.started = bool(self.profile.rules or stored.researchers)
        self.has_rules = self.started or config.names_rules
        """Whether somebody has chosen them. Until then `rules` are only the suggested ones."""
        self.rules = self.config.settings().rules if self.has_rules else load_rules(SUGGESTED_RULES)
        self.dataset = under_rules(stored, self.rules)
        self.last_entry = last_number(stored.office)
        self.index = GraphIndex(self.dataset)
        self._store = store
        self.known_selection: Choice | None = None
        """The `selection`, if a page has asked for it."""
        self._selecting = threading.Lock()
        self._known_costs: Costs | None = None

    @cached_property
    def is_demo(self) -> bool:
        return is_demo(Edit(self._store, stored=self.dataset))

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.dataset)

    @property
    def can_select(self) -> bool:
        """Whether anybody has a publication, without which there is no selection."""
        return bool(self.dataset.authorships)

    @property
    def selection(self) -> Choice:
        """The best selection, kept in the store so that the commands and the next run agree."""
        with self._selecting:
            if self.known_selection is None:
                self.known_selection = kept_selection(self._store, self.dataset, self.rules)
            return self.known_selection

    @cached_property
    def estimated(self) -> int:
        """How many scores were inferred from citations."""
        return sum(item.score_estimated for item in self.dataset.publications.values())

    @cached_property
    def grades(self) -> GradeBook:
        return GradeBook(self.dataset, self.rules)

    @cached_property
    def ungraded(self) -> list[Publication]:
        return ungraded(self.dataset)

    @cached_property
    def costs(self) -> Costs:
        """What the office's decisions, marks of eligibility and own grades cost the total."""
        self._known_costs = costs_of(self._store, self.selection, self._known_costs)
        return self._known_costs

    @cached_property
    def answers(self) -> Answers:
        """Which departments have approved, and which researchers have yet to rank."""
        return answers_to(self.selection)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.dataset)

    @cached_property
    def filings(self) -> dict[str, list[SelectedProduct]]:
        """The selection's rows for each product in it: one for each name that it is filed under."""
        filings = defaultdict(list)
        for row in self.selection.submissions:
            filings[row.publication_id].append(row)
        return dict(filings)

    @cached_property
    def spreads(self) -> dict[str, float]:
        """By person: the standard deviation of their points, which decides the digits to show.

        The grades count as independent here, so it is a rough figure.
        """
        spreads: dict[str, float] = {}
        for key, person, _, weight in self.selection.submissions:
            std = self.dataset.publications[key].grade_std or 0
            spreads[person] = math.hypot(spreads.get(person, 0), weight * std)
        return spreads

    def forecasts_of(self, department: str | None) -> list[Forecast | None]:
        """The forecast of the selection, then that of the filed list, each None if there is none.

        They are one department's, or for None the institution's.
        """
        both = self.selection.forecast, self.selection.filed_forecast
        if department is None:
            return [it.institution if it else None for it in both]
        return [it.departments.get(department) if it else None for it in both]

    def review_next(self, department: str | None) -> Sequence[ReviewGain]:
        """The products worth a review that a department's staff wrote, or for None all of them."""
        gains = self.selection.review_next
        if department is None:
            return gains
        members = self.index.members.get(department, ())
        own = {key for it in members for key in self.index.written.get(it.id, ())}
        return [it for it in gains if it.publication_id in own]

    @cached_property
    def points_away(self) -> dict[str, float]:
        """By person: what other departments file under their name, after a move."""
        return self.selection.assessment.placement.points_away(self.selection.submissions)

    @cached_property
    def decisions(self) -> dict[str, list[Decision]]:
        """The standing decisions on each product that has any."""
        decisions = defaultdict(list)
        for decision in sorted(self.dataset.office.decisions, key=repr):
            decisions[decision.publication_id].append(decision)
        return dict(decisions)

    @cached_property
    def broken(self) -> tuple[Remark, ...]:
        """The rules that the office's own `filed` table breaks."""
        filed = self.dataset.office.filed
        return check(self.dataset, self.rules, filed).broken if filed else ()

    @cached_property
    def short(self) -> list[Researcher]:
        """The people under whose names less is filed than their minimum."""
        ids = set(self.selection.below_minimum)
        return [it for it in chain(*self.index.members.values()) if it.id in ids]

    @cached_property
    def of_other_years(self) -> Remark | None:
        """The note on the selected products that lie outside the rules' years."""
        return next(on_window(self.dataset, self.rules, self.filings), None)

    @property
    def faults(self) -> int:
        """The number of broken rules that the selection's pages show.

        It counts each rule that the filed list breaks, each conflict of decisions, each person
        short of their minimum, each product of another year and each approved row that has lapsed.
        """
        outside = self.of_other_years.publications if self.of_other_years else ()
        lapsed = self.selection.assessment.approved.lapsed.values()
        return sum(map(len, (self.broken, self.selection.conflicts, self.short, outside, *lapsed)))

    @cached_property
    def slots(self) -> Slots:
        """The slots of the whole institution."""
        return _added_up([self.slots_of(name) for name in self.index.members])

    def slots_of(self, department: str) -> Slots:
        """A department's slots: its pool's, or else the sum of its members'."""
        if department in self.selection.departments:
            return self.selection.departments[department]
        return _added_up([self.selection.people[one.id] for one in self.index.members[department]])

    def name_of(self, researcher_id: str) -> str:
        """A person's name, with their id and department if a colleague bears it too."""
        person = self.dataset.researchers.get(researcher_id)
        if person and researcher_id in self.index.namesakes:
            return named(person)
        return (person and person.name) or researcher_id

    def title_of(self, publication_id: str) -> str:
        """A product's title, or else its id. It also knows those held outside the graph."""
        item = self.dataset.publications.get(publication_id) or self._held.get(publication_id)
        return (item and item.title) or publication_id

    @cached_property
    def _held(self) -> dict[str, Publication]:
        return known_publications(self.dataset)

    def inherit(self, earlier: "CampaignView", selection: Choice | None) -> None:
        """Take over the index, the costs and the selection of an earlier view, where they hold.

        Most writes, such as a run or a link, change no data. `selection` is one that the write
        itself has made, and is tried first.
        """
        if same_graph(self.dataset, earlier.dataset):
            self.index = earlier.index
            if self.rules == earlier.rules and _cost_inputs(self.dataset) == _cost_inputs(
                earlier.dataset
            ):
                self._known_costs = earlier._known_costs
        for candidate in filter(None, (selection, earlier.known_selection)):
            if self._is_standing(candidate):
                self.known_selection = candidate.with_office(self.dataset.office)
                return

    def _is_standing(self, selection: Choice) -> bool:
        """Whether a selection is the stored one, and was made from this data under these rules."""
        return (
            selection.rules == self.rules
            and selection.dataset.office.for_run() == self.dataset.office.for_run()
            and same_graph(selection.dataset, self.dataset)
            and set(selection.submissions) == set(self._store.selection())
        )


def _cost_inputs(dataset: Dataset) -> object:
    """What the `Costs` of marks and grades depend on, apart from the graph and the rules.

    Pins, exclusions and moves are left out, so that those costs outlive such a decision.
    """
    office = dataset.office
    last_other = max((it.number for it in office.log if not is_decision(it)), default=0)
    marks = {it for it in office.decisions if not it.steers}
    grading = office.grades, office.reviews, office.chances, office.assumptions
    return marks, grading, last_other


def _added_up(parts: list[Slots]) -> Slots:
    return Slots(*map(sum, zip(*parts, strict=True)))


def same_graph(one: Dataset, other: Dataset) -> bool:
    """Whether two datasets are equal but for the office's tables."""
    return (
        one.researchers == other.researchers
        and one.publications == other.publications
        and one.authorships == other.authorships
        and one.seats == other.seats
    )
