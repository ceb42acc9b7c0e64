"""The few figures of a run that trends and `SCORED` are drawn from.

A run's archive holds the whole university, and takes long to unpack. So each finished run also
keeps these figures by themselves: its groups' in one small archive, and its people's in another.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from pydantic import TypeAdapter

from coshare.graph_store.archive import JSON, pack, unpack, unpack_results
from coshare.graph_store.errors import StoreError
from coshare.graph_store.results import GroupResult, ResearcherResult, Results, Value

ScoredKind = Literal["department", "committee", "researcher"]


@dataclass(frozen=True, slots=True)
class Score:
    """What one run gave one department, committee or researcher."""

    value: Value
    expected: float
    official: float
    researchers: int


Scores = Mapping[ScoredKind, Mapping[str, Score]]
"""The scores of one run, by kind and then by name or id."""

_SCORES = TypeAdapter(dict[ScoredKind, Mapping[str, Score]], config=JSON)


class PackedScores(NamedTuple):
    """The stored form of a run's scores."""

    groups: bytes
    people: bytes | None
    """The researchers' scores, or None where they were not read."""

    @classmethod
    def of(cls, results: Results) -> Self:
        groups = _packed(department=results.departments, committee=results.committees)
        return cls(groups, _packed(researcher=results.researchers))

    @classmethod
    def recovered(cls, archive: bytes) -> Self:
        """The scores in the archive of a run that release 2 left without any.

        A damaged archive gives none, so that it holds up no other run.
        """
        try:
            return cls.of(unpack_results(archive))
        except StoreError:
            return cls(_packed(), _packed())

    def unpacked(self, *, people: bool) -> Scores:
        scores = unpack(_SCORES, self.groups)
        return scores | unpack(_SCORES, self.people) if people and self.people else scores


def _packed(**tables: Mapping[str, GroupResult | ResearcherResult]) -> bytes:
    scores: dict[Any, Mapping[str, Score]] = {
        kind: {
            key: Score(it.value, it.expected, it.official, getattr(it, "researchers", 1))
            for key, it in table.items()
        }
        for kind, table in tables.items()
    }
    return pack(_SCORES.dump_json(scores))
