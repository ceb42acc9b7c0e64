"""A scenario's comparison in words and figures, the same in the terminal and at the desk."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from coshare.assessment.figures.precision import decimals
from coshare.assessment.figures.values import is_exact
from coshare.assessment.scenarios.comparison import (
    AmountChange,
    BudgetEffect,
    Difference,
    FiledUnder,
    Outlook,
    Refiling,
    Seating,
    SelectionEffect,
    ValueEffect,
)
from coshare.assessment.scenarios.model import Scenario
from coshare.messages import worded
from coshare.reports.language import ABOUT, NO_FIGURE, Language

Table = tuple[list[str], list[list[str]]]
"""A table as text: the keys of its columns' headings, and its rows."""


class BudgetText(NamedTuple):
    """What a scenario does to one budget, in words and figures."""

    title: str
    remarks: list[str]
    table: Table


class ScenarioWording:
    """The sentences and the tables that compare a scenario with the data as they are.

    Without `values` they cover only the selection.
    """

    def __init__(
        self,
        language: Language,
        scenario: Scenario,
        selection: SelectionEffect,
        values: ValueEffect | None = None,
    ) -> None:
        self._language, self._scenario = language, scenario
        self._selection, self._values = selection, values

    def changes(self) -> list[str]:
        """A sentence for each thing that the scenario supposes."""
        sentences = (it.sentence(*self._selection.datasets) for it in self._scenario.changes)
        return [worded(it, self._language.code) for it in sentences]

    def about(self) -> list[str]:
        """All that a file of the comparison should say of itself."""
        title = self._text("title", name=self._scenario.name)
        return [title, *self.changes(), *self.headlines(), *self.reasons(), *self.caveats()]

    def headlines(self) -> Iterator[str]:
        """What the scenario does to the institution's selection."""
        total, refilings = self._selection.institution, self._selection.refilings
        before, after = self.scores(total)
        kind = "expected" if any(it and it.guessed for it in total.forecast) else "score"
        if total.change or total.is_uncertain:
            yield self._text(f"{kind}.change", before=before, after=after, by=self.change(total))
        else:
            yield self._text(f"{kind}.same", before=before)
        if total.is_uncertain:
            yield self._text("change_range", range=self.change_range(total))
        if self._selection.margin:
            yield self._text("not_proven", points=self._language.plain(self._selection.margin))
        yield self._text("refiled" if refilings else "same_selection", count=len(refilings))
        if any(it.office.filed for it in self._selection.datasets):
            yield self._text("filed_list")

    def caveats(self) -> Iterator[str]:
        """The sentences on what the Shapley values rest on."""
        if (values := self._values) is None:
            return
        yield self._text("from_run" if values.run_id else "from_no_run", run=values.run_id)
        if values.filed_only:
            yield self._text("filed_only")
        rows = (*values.researchers.values(), *values.departments.values())
        if not all(is_exact(it.change) for it in rows):
            yield self._text("sampled", confidence=self._language.chance(values.confidence))
        if any(it.change.grade_std for it in rows):
            yield self._text("guessed")
        if not values.accuracy_met:
            yield self._text("inaccurate")

    def outlooks(self) -> Table:
        """The departments that would change, and each merger as a whole."""
        effect = self._selection
        named = {name: it for name, it in effect.departments.items() if it.changes}
        named |= {self._text("merged", name=name): it for name, it in effect.mergers.items()}
        columns = ["department", "staff", "owed", "score_before", "score_after", "change"]
        columns += ["range"] if any(it.is_uncertain for it in named.values()) else []
        rows = [
            [
                name,
                *map(_from_to, (it.staff, it.owed)),
                *self.scores(it),
                self.change(it),
                self.change_range(it),
            ]
            for name, it in named.items()
        ]
        return columns, [row[: len(columns)] for row in rows]

    def seatings(self) -> Table:
        """The committees whose members, or whose standing against the requirements, change."""
        changed = {name: it for name, it in self._selection.committees.items() if it[0] != it[1]}
        columns = ["committee", "members"]
        columns += (
            ["requirements"] if any(it.status for two in changed.values() for it in two) else []
        )
        rows = [
            [name, _from_to(len(it.members) for it in both), _from_to(map(self._status, both))]
            for name, both in changed.items()
        ]
        return columns, [row[: len(columns)] for row in rows]

    def reasons(self) -> Iterator[str]:
        """The requirements that a changed committee would fail, or that could not be told."""
        for name, (before, after) in self._selection.committees.items():
            for reason in after.reasons if before != after else ():
                yield f"{name}: {worded(reason, self._language.code)}"

    def refiling(self, refiling: Refiling) -> list[str]:
        """A product, and the names under which it is filed before and after."""
        key = refiling.publication_id
        products = (it.publications.get(key) for it in reversed(self._selection.datasets))
        title = next((it.title for it in products if it and it.title), key)
        return [title, *("; ".join(map(self._filing, it)) or NO_FIGURE for it in refiling.filings)]

    def departments(self) -> dict[str, Difference]:
        """Every department's values, and each merger's as a whole."""
        if (values := self._values) is None:
            return {}
        merged = {self._text("merged", name=name): it for name, it in values.mergers.items()}
        return {**values.departments, **merged}

    def scores(self, outlook: Outlook) -> list[str]:
        """An outlook's score before and after, with the digits that the grades leave."""
        rough = any(it and it.std for it in self._selection.institution.forecast)
        return [
            self._score(score, forecast.std if forecast else float(rough)) if staff else NO_FIGURE
            for score, forecast, staff in zip(
                outlook.score, outlook.forecast, outlook.staff, strict=True
            )
        ]

    def change(self, outlook: Outlook) -> str:
        """The change of an outlook's score, marked where guesses make it uncertain."""
        if not outlook.is_uncertain:
            return self._signed(outlook.change, _needed(outlook.change))
        return ABOUT + self._signed(outlook.change, self._range_digits(outlook))

    def change_range(self, outlook: Outlook) -> str:
        if not outlook.is_uncertain:
            return NO_FIGURE
        return self._language.interval(*outlook.change_range, self._range_digits(outlook))

    def values(self, difference: Difference) -> list[str]:
        """The value before, the value after, the change, and its confidence interval."""
        before, after, change = difference
        if before.grade_std:  # the value after has a spread too, which was not worked out
            after = replace(after, grade_std=before.grade_std)
        both = [self._language.value(it) if it.upper or it.lower else "0" for it in (before, after)]
        if difference.is_none:
            return [*both, "0", NO_FIGURE]
        mark = "" if is_exact(change) and not change.grade_std else ABOUT
        digits = _showing_sign(difference, 2 if mark else 3)
        ends = change.ci_lower, change.ci_upper
        interval = NO_FIGURE if is_exact(change) else self._language.interval(*ends, digits)
        return [*both, mark + self._signed(change.shapley, digits), interval]

    def budgets(self, currency: str | None = None) -> Iterator[BudgetText]:
        """Each budget, with a row for every department whose amount may change."""
        for name, budget in self._values.budgets.items() if self._values else ():
            rows = [
                [department, *self._amounts(it, budget, currency)]
                for department, it in budget.amounts.items()
                if it.may_change
            ]
            remarks = [self._text("settled")] if budget.is_settled else []
            if budget.problem:
                remarks.append(self._text("no_budget", reason=budget.problem))
            elif not rows:
                remarks.append(self._text("same_budget"))
            elif same := len(budget.amounts) - len(rows):
                remarks.append(self._text("same_amounts", count=same))
            columns = ["department", "before", "after", "change", "interval"]
            yield BudgetText(self._text("budget", name=name), remarks, (columns, rows))

    def tally(self, kind: str, differences: Mapping[str, Difference]) -> str:
        """How many go up, go down, stay the same, and are too close to tell."""
        counts = Counter(map(self.direction, differences.values()))
        figures = {it: counts[it] for it in ("up", "down", "same", "unclear")}
        return self._text("tally", kind=self._text(f"kind.{kind}"), **figures)

    def person(self, key: str) -> str:
        """A researcher's name with their id, or the id alone if they have no name."""
        people = (it.researchers.get(key) for it in reversed(self._selection.datasets))
        return next((f"{it.name} ({key})" for it in people if it and it.name), key)

    def verdict(self, difference: Difference) -> str:
        return self._text(f"verdict.{self.direction(difference)}")

    @staticmethod
    def direction(difference: Difference) -> str:
        """Whether a value goes "up" or "down", stays the "same", or is too close: "unclear"."""
        if difference.is_none:
            return "same"
        rises = difference.change.shapley > 0
        return "unclear" if not difference.likely else "up" if rises else "down"

    @staticmethod
    def movers(differences: Mapping[str, Difference]) -> list[tuple[str, Difference]]:
        """The differences that are clear of the sampling error, the largest first."""
        moved = [(key, it) for key, it in differences.items() if it.likely]
        return sorted(moved, key=lambda pair: -abs(round(pair[1].change.shapley, 9)))

    def _amounts(
        self, change: AmountChange, budget: BudgetEffect, currency: str | None
    ) -> list[str]:
        """Before, after, the change and its interval. What is estimated or guessed has no cents."""
        (before, after), (low, high) = change.amount, change.likely
        mark, digits = (ABOUT, 0) if low != high or budget.is_guessed else ("", 2)
        return [
            self._language.money(before, currency),
            (mark if after else "") + self._language.money(after, currency, digits),
            mark + self._signed(float(change.change), digits),
            NO_FIGURE if low == high else self._language.interval(low, high, 0),
        ]

    def _status(self, seating: Seating) -> str:
        return self._text(f"status.{seating.status}") if seating.status else NO_FIGURE

    def _filing(self, filing: FiledUnder) -> str:
        name = self.person(filing.researcher_id) + (" × 2" if filing.weight > 1 else "")
        return ", ".join(filter(None, (name, filing.department)))

    def _score(self, score: float, std: float) -> str:
        return self._language.about(score, std) if std else self._language.plain(round(score, 3))

    def _range_digits(self, outlook: Outlook) -> int:
        low, high = outlook.change_range
        return decimals((high - low) / 4, least=1)

    def _signed(self, number: float, digits: int) -> str:
        return self._language.number(number, digits, signed=True)

    def _text(self, key: str, /, **fields: Any) -> str:
        return self._language.text(f"scenarios.said.{key}", **fields)


def _from_to(figures: Iterable[object]) -> str:
    """Figures with an arrow between them, or one alone if they are equal."""
    return " → ".join(dict.fromkeys(map(str, figures)))


def _showing_sign(difference: Difference, least: int) -> int:
    """The decimals, up to 4, with which an interval that leaves out 0 is seen to do so."""
    nearest = min(abs(difference.change.ci_lower), abs(difference.change.ci_upper))
    if not difference.likely:
        return least
    return next(it for it in count(least) if it == 4 or nearest >= 10**-it)


def _needed(number: float) -> int:
    """The decimals that a change of scores needs, up to 3."""
    return next(it for it in count() if it == 3 or abs(round(number, it) - number) < 1e-9)
