"""A delivery: input that has been read, and is yet to meet a graph."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Scope
from coshare.ingest.config import ReadOptions
from coshare.ingest.content import Content
from coshare.ingest.layout import EXPORTS, Kind
from coshare.ingest.merging import merge
from coshare.ingest.problems import BadDataError, Findings, Place, Problem

_SMALL = 200
"""Up to this many ids, it pays to ask a store for just those records."""


@dataclass(frozen=True)
class Outcome:
    """The graph that an import would leave. With problems, it is not fit for use."""

    dataset: Dataset
    notes: tuple[str, ...]
    problems: tuple[Problem, ...]

    def checked(self) -> "Outcome":
        if self.problems:
            raise BadDataError(self.problems)
        return self


@dataclass(frozen=True)
class Delivery:
    """Whether an id is unknown depends on the graph, so the problems of rows are kept until
    the delivery is used, and are then raised together with those of its links.
    """

    content: Content
    findings: Findings
    options: ReadOptions

    def dataset(self) -> Dataset:
        """The delivery as a whole institution, with no store. Raises `BadDataError`."""
        return self.whole().dataset

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about `dataset()`."""
        return self._alone.notes

    def whole(self) -> Outcome:
        """The delivery by itself, which must then lack no table. Raises `BadDataError`."""
        if missing := self._missing_tables():
            fault = f"there is no table of {' or of '.join(missing)}"
            remedy = "Add it, or use `coshare import` without --replace to add to a store"
            raise BadDataError(
                [Problem(Place("The input"), fault, remedy), *self.findings.problems]
            )
        return self._alone.checked()

    def onto(self, base: Dataset) -> Outcome:
        """The delivery added to a graph. Raises `BadDataError`."""
        empty = not base.researchers and not base.publications
        return (self._alone if empty else self._merge(base)).checked()

    def scope(self) -> Scope | None:
        """The records that `onto` needs, if they are few and can be told beforehand."""
        content = self.content
        if content.bylines or content.scores or content.seats:
            return None
        entries = chain(content.researchers.values(), content.publications.values())
        if any(values.get("department") or values.get("doi") for _, values in entries):
            return None  # each is compared with all that the store has
        researchers = {link.researcher_id for link in content.authorships}
        researchers |= content.researchers.keys()
        publications = {link.publication_id for link in content.authorships}
        publications |= content.publications.keys()
        small = len(researchers) + len(publications) <= _SMALL
        return Scope(researchers, publications) if small else None

    @cached_property
    def _alone(self) -> Outcome:
        return self._merge(Dataset())

    def _merge(self, base: Dataset) -> Outcome:
        found = Findings()
        dataset = merge(self.content, base, self.options, found)
        notes = dict.fromkeys(self.findings.notes + found.notes)
        return Outcome(dataset, tuple(notes), (*self.findings.problems, *found.problems))

    def _missing_tables(self) -> list[str]:
        suppliers: dict[str, set[Kind]] = {
            "researchers": {"researchers", "flat", "iris"},
            "publications": {"publications", "flat", *EXPORTS},
            "authorships": {"authorships", "flat", *EXPORTS},
        }
        return [table for table, kinds in suppliers.items() if kinds.isdisjoint(self.content.kinds)]
