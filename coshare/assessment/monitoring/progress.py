"""Each department's output and shortfall in a running round."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.monitoring.people import barrier, lacking
from coshare.assessment.monitoring.projection import projected_shortfalls
from coshare.assessment.monitoring.records import AwaitedAuthorship, Progress, Tally
from coshare.assessment.selection.choice import Choice, select
from coshare.graph_store.results import NO_DEPARTMENT


def progress(
    selection: Choice, calendar: Calendar, awaited: Sequence[AwaitedAuthorship] = ()
) -> Progress:
    """How far the round has come, by the selection among the products of its years.

    That is the given selection, unless the data has eligible products of other years. A product
    without a year fills a slot, as it does there, but sets no pace.

    `awaited` are the authorships that wait outside the graph.
    """
    own = _within_the_round(selection)
    figures = _Figures(own, calendar, awaited)
    names = list(own.assessment.departments)
    eligible, counted = (
        {link.publication_id for link in it.assessment.authorships} for it in (selection, own)
    )
    admissible = (it for it in awaited if not barrier(own.assessment, it.researcher_id, it.product))
    return Progress(
        rules=selection.rules,
        calendar=calendar,
        institution=figures.tally(names),
        departments={name: figures.tally([name]) for name in names},
        people=figures.people,
        other_years=len(eligible - counted),
        waiting=len({it.product.id for it in admissible} - counted),
    )


def _within_the_round(selection: Choice) -> Choice:
    """The selection with other years' products ineligible, unless a decision admits them."""
    dataset, rules = selection.dataset, selection.rules
    outside = {
        key: replace(item, eligible=False)
        for key, item in dataset.publications.items()
        if rules.is_outside_window(item.year) and item.eligible is not False
    }
    if not outside:
        return selection
    dataset = replace(dataset, publications={**dataset.publications, **outside})
    return select(dataset, rules, selection.submissions)


class _Figures:
    """What is known of each department, from which the tally of any set of them is added up."""

    def __init__(
        self, selection: Choice, calendar: Calendar, awaited: Iterable[AwaitedAuthorship]
    ) -> None:
        self._selection, self._calendar = selection, calendar
        self._assessment, self._products = selection.assessment, selection.dataset.publications
        self._projected = projected_shortfalls(selection, calendar)
        self.people = lacking(selection, awaited)
        self._lacking = Counter(it.person.department or NO_DEPARTMENT for it in self.people)

    def tally(self, names: Collection[str]) -> Tally:
        """The figures of these departments together."""
        selection, calendar, projected = self._selection, self._calendar, self._projected
        members = [key for name in names for key in self._assessment.departments[name]]
        own_slots = [selection.people[key] for key in members]
        owed = sum(selection.departments[name].maximum for name in names)
        filled = sum(selection.departments[name].filled for name in names)
        written = {key for name in names for key in self._written[name]}
        output = Counter(self._products[key].year for key in written)
        seen = sum(count for year, count in output.items() if calendar.has_seen(year))
        return Tally(
            staff=int((self._assessment.expected[self._assessment.agents(members)] > 0).sum()),
            without_product=sum(self._lacking[name] for name in names),
            owed=owed,
            filled=filled,
            shortfall=owed - filled,
            shortfall_own=sum(max(0, it.minimum - it.filled) for it in own_slots),
            projected_shortfall=sum(projected[name] for name in names) if projected else None,
            products_a_year=seen / calendar.gone if projected else None,
            filled_without_year=sum(self._undated[name] for name in names),
            output={year: output[year] for year in self._years},
            output_without_year=output[None],
        )

    @cached_property
    def _written(self) -> dict[str, set[str]]:
        """By department: the eligible products that its members wrote."""
        written = defaultdict(set)
        for researcher_id, publication_id in self._assessment.authorships:
            written[self._assessment.placement.home(researcher_id)].add(publication_id)
        return written

    @cached_property
    def _undated(self) -> Counter[str]:
        """By department: the slots that it fills with products which have no year."""
        slots = Counter[str]()
        for key, researcher_id, _, weight in self._selection.submissions:
            if self._products[key].year is None:
                slots[self._assessment.placement.department(key, researcher_id)] += weight
        return slots

    @cached_property
    def _years(self) -> list[int]:
        """The years of the round, and any other of which a product counts."""
        years = {self._products[key].year for keys in self._written.values() for key in keys}
        if span := self._calendar.years:
            years.update(range(span[0], span[1] + 1))
        return sorted(year for year in years if year is not None)
