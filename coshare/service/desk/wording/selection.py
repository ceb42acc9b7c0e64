"""A selection's faults and the effects of a decision, as sentences."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import get_args

from coshare.assessment.selection.comparison import Comparison, RowChange
from coshare.assessment.selection.notes import UNROUNDED
from coshare.assessment.selection.wording import remark_code, remark_fields
from coshare.campaign.core.log import origin_of
from coshare.campaign.core.selection import Outcome
from coshare.graph_store.selection import Conflict, Remark, SelectedProduct
from coshare.service.desk.wording.log import LogWording
from coshare.service.desk.wording.phrases import MOST_LISTED, direction, rough


class SelectionWording(LogWording):
    def conflict(self, conflict: Conflict) -> Iterator[str]:
        """A line on why some decisions cannot all hold, and then a line for each of them."""
        yield self._language.text(f"conflict.{conflict.code}")
        office = self._campaign.dataset.office
        for item in conflict.decisions[:10]:
            said = f"• {self.decision(item)}"
            if item in office.decisions and (entry := origin_of(item, office)):
                what = self.entry(entry) if entry.action == "choice" else ""
                origin = {"number": entry.number, "name": self.author(entry), "what": what}
                said += f" {self._text('effect.origin', **origin)}".rstrip()
            yield said

    def fault(self, fault: Remark | Conflict) -> str:
        """What is wrong with a department's choice."""
        return self.remark(fault) if isinstance(fault, Remark) else " ".join(self.conflict(fault))

    def remark(self, remark: Remark) -> str:
        """A note on the selection, or a rule that the filed table breaks."""
        products = self._listed(remark.publications, self._title)
        people = self._listed(remark.researchers, self._campaign.name_of)
        if remark.points and self._campaign.grades.any_guess and remark.code not in UNROUNDED:
            remark = replace(remark, points=rough(remark.points))
        return self._language.text(remark_code(remark), **remark_fields(remark, products, people))

    def effects(self, change: Comparison, most: int = MOST_LISTED) -> tuple[str, ...]:
        """What a change does to the total, and which products come, go or change names."""
        total = self._on_total(change)
        if change.margin:
            total += " " + self.remark(Remark("costs_not_proven", points=change.margin))
        moves = change.moves()
        return total, *(
            self._text(f"effect.{move}", products=self.filings(moves[move], most))
            for move in get_args(RowChange)
            if move in moves
        )

    def effects_within(self, change: Comparison, department: str) -> Iterator[str]:
        """The `effects` that a director may see: of other departments, only that they change."""
        yield self.cost_to_all(change)
        placement, is_wider = change.after.assessment.placement, False
        for move, rows in change.moves().items():
            if own := placement.filed_by(department, rows):
                yield self._text(f"effect.{move}", products=self.filings(own, len(own)))
            is_wider |= len(own) < len(rows)
        if is_wider:
            yield self._text("director.elsewhere")

    def cost_to_all(self, change: Comparison) -> str:
        """What a change costs the institution, without its total."""
        kind = direction(change.cost)
        is_rough = change.margin or self._campaign.grades.any_guess
        code = f"director.cost.{kind}{'_about' if is_rough else ''}"
        return self._text(code, points=self.difference(abs(change.cost)))

    def displaced(self, outcome: Outcome) -> Iterator[str]:
        """The decisions that an edit has taken the place of, and who had made them."""
        for decision, entry in outcome.displaced:
            origin = {"name": self.author(entry), "number": entry.number} if entry else {}
            code = "effect.displaced_by" if entry else "effect.displaced"
            yield self._text(code, decision=self.decision(decision), **origin)

    def filings(self, rows: Iterable[SelectedProduct], most: int = MOST_LISTED) -> str:
        """Some rows of a selection, each as a title with the name that it is filed under."""
        return self._listed(rows, self._filing, most)

    def _on_total(self, change: Comparison) -> str:
        before, after = change.before.submitted_total, change.after.submitted_total
        kind = direction(change.cost)
        if std := change.after.forecast.institution.std:
            figures = {"after": self.expected(after, std), "change": self.roughly(abs(change.cost))}
            return self._text(f"effect.{kind}_expected", **figures)
        points = {"before": before, "after": after, "change": abs(change.cost)}
        code = f"effect.{kind}{'_about' if change.margin else ''}"
        return self._text(code, **{name: self.points(it) for name, it in points.items()})

    def _filing(self, row: SelectedProduct) -> str:
        return f"{self._title(row.publication_id)} ({self._campaign.name_of(row.researcher_id)})"
