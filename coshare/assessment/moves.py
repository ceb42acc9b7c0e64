"""Products that the office has moved to another department, as the REF 2029 allows.

A moved product keeps its authors, and is still listed under one of them. Only the department that
it was moved to may file it, and that department has its slot and its points: a person's own figures
are those in their own department. Like a pin, a move steers what is filed, and so plays no part in
the game.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.graph_store.selection import SelectedProduct, SelectionAdvice


@dataclass(frozen=True)
class Placement:
    """Says which department files a product that is listed under a name."""

    dataset: Dataset
    moves: Mapping[str, str]
    """By the id of each product that has been moved: its department."""

    @classmethod
    def under(cls, dataset: Dataset, rules: Rules) -> Self:
        """The placement with those of the office's moves that can hold.

        The rules must allow moves, and somebody must belong to the department.
        """
        moves = [it for it in dataset.office.decisions if it.decision == "move"]
        known = {person.department for person in dataset.researchers.values()} if moves else ()
        held = (it for it in moves if rules.allows_moves and it.department in known)
        return cls._of(dataset, {it.publication_id: it.department for it in held if it.department})

    @classmethod
    def advised(cls, dataset: Dataset, advice: SelectionAdvice | None) -> Self:
        """The placement that a stored selection obeyed, read from its advice without the rules."""
        return cls._of(dataset, advice.moves if advice else {})

    @classmethod
    def _of(cls, dataset: Dataset, moves: Mapping[str, str]) -> Self:
        return cls(dataset, {key: it for key, it in moves.items() if key in dataset.publications})

    def home(self, researcher_id: str) -> str:
        """The department that a researcher belongs to."""
        return self.dataset.researchers[researcher_id].department or NO_DEPARTMENT

    def department(self, publication_id: str, researcher_id: str) -> str:
        """The department that files this product under this name."""
        return self.moves.get(publication_id) or self.home(researcher_id)

    def filed_by(self, department: str, rows: Iterable[SelectedProduct]) -> list[SelectedProduct]:
        """Those of the rows that this department files."""
        return [row for row in rows if self.department(row[0], row[1]) == department]

    def is_away(self, publication_id: str, researcher_id: str) -> bool:
        """Whether a move takes the product out of this author's department.

        It then fills none of their slots, and counts towards neither their minimum nor their
        maximum.
        """
        moved = self.moves.get(publication_id)
        return moved is not None and moved != self.home(researcher_id)

    def away(self, rows: Iterable[SelectedProduct]) -> list[SelectedProduct]:
        """The rows that are filed outside the department of the person whom they name."""
        return [row for row in rows if self.is_away(*row[:2])] if self.moves else []

    def points_away(self, rows: Iterable[SelectedProduct]) -> dict[str, float]:
        """The points of the rows that are `away`, by the id of the person whom they name."""
        points: dict[str, float] = defaultdict(float)
        for row in self.away(rows):
            points[row.researcher_id] += row.score
        return {key: round(total, 9) for key, total in points.items()}
