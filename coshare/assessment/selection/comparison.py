"""What differs between two selections of one institution."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from coshare.assessment.eligibility import decision_order
from coshare.assessment.selection.choice import Choice
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import SelectedProduct

RowChange = Literal["added", "removed", "moved", "relocated", "doubled", "halved"]
"""What has happened to a row between two selections.

Its product comes in, drops out, changes names, changes departments under the same name, or gains or
loses half of its double weight.
"""


@dataclass(frozen=True)
class Comparison:
    """Two selections, before and after a change."""

    before: Choice
    after: Choice

    @property
    def cost(self) -> float:
        """The points that the selection has lost. Below 0 for a gain.

        Pins and exclusions never gain, even if the second search happens to get further.
        """
        cost = round(self.before.submitted_total - self.after.submitted_total, 9)
        return 0.0 if cost < 0 and self.margin and self._only_restricts else cost

    @property
    def margin(self) -> float:
        """The most points by which `cost` may be wrong: 0 if both selections are proven best."""
        return max(self.before.shortfall, self.after.shortfall)

    @property
    def _only_restricts(self) -> bool:
        """Whether the decisions differ only by new pins and exclusions."""
        old, new = set(self.before.applied), set(self.after.applied)
        return old < new and all(it.decision in ("pin", "exclude") for it in new - old)

    @property
    def added(self) -> tuple[SelectedProduct, ...]:
        """The rows that only `after` has."""
        return without(self.after.submissions, self.before.submissions)

    @property
    def removed(self) -> tuple[SelectedProduct, ...]:
        """The rows that only `before` has."""
        return without(self.before.submissions, self.after.submissions)

    @property
    def relocated(self) -> tuple[SelectedProduct, ...]:
        """The rows that stay as they are, but that a move takes to another department."""
        old, new = self.before.assessment.placement, self.after.assessment.placement
        if old.moves == new.moves:
            return ()
        kept = without(self.after.submissions, self.added)
        return tuple(row for row in kept if old.department(*row[:2]) != new.department(*row[:2]))

    @property
    def overruled(self) -> list[Decision]:
        """The decisions that stood before and no longer do. A new note alone is no such change."""
        old, new = (it.dataset.office.decisions for it in (self.before, self.after))
        standing = {decision_order(it)[:-1] for it in new}
        gone = (it for it in old if decision_order(it)[:-1] not in standing)
        return sorted(gone, key=decision_order)

    def moves(self) -> dict[RowChange, list[SelectedProduct]]:
        """The rows that differ, by what has happened to each product within a department."""
        people = {**self.before.dataset.researchers, **self.after.dataset.researchers}

        def filing(row: SelectedProduct) -> tuple[str, str | None]:
            return row.publication_id, people[row.researcher_id].department

        def weights(rows: Iterable[SelectedProduct]) -> Counter[tuple[str, str | None]]:
            return Counter(filing(row) for row in rows for _ in range(row.weight))

        old, new = weights(self.before.submissions), weights(self.after.submissions)
        added, removed = self.added, self.removed
        left = [filing(row) for row in removed if not new[filing(row)]]
        moves: dict[RowChange, list[SelectedProduct]] = {}
        for row in added:
            was, now = old[filing(row)], new[filing(row)]
            if not was and (earlier := next((it for it in left if it[0] == row[0]), None)):
                was = old[earlier]  # it comes from another department
                left.remove(earlier)
            change: RowChange = "moved" if now == was else "doubled" if now > was else "halved"
            moves.setdefault(change if was else "added", []).append(row)
        told = set(map(filing, added))
        for row in removed:
            if filing(row) not in told and (new[filing(row)] or filing(row) in left):
                moves.setdefault("halved" if new[filing(row)] else "removed", []).append(row)
        if relocated := self.relocated:
            moves["relocated"] = list(relocated)
        return moves


def without(
    rows: Iterable[SelectedProduct], others: Collection[SelectedProduct]
) -> tuple[SelectedProduct, ...]:
    """The rows that are not among the others. A new score alone makes no difference."""
    known = {(row.publication_id, row.researcher_id, row.weight) for row in others}
    return tuple(
        row for row in rows if (row.publication_id, row.researcher_id, row.weight) not in known
    )
