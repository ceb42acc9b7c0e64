"""The groups that get figures of their own, and who belongs to each."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

from coshare.graph_store.model import Dataset
from coshare.graph_store.results import NO_DEPARTMENT

GroupKind = Literal[
    "departments", "committees", "new_hires", "sectors", "hires_by_department", "hires_by_sector"
]
Members = dict[str, frozenset[str]]
"""Researcher ids by the name of their group. The name "" gathers those who have none."""


def membership(dataset: Dataset) -> dict[GroupKind, Members]:
    """The members of every group, by kind, the kinds that matter most first.

    External members are in no group. There are sectors only if somebody has one.
    """
    dataset = dataset.staff_only()
    people = dataset.researchers.values()
    hires = [person for person in people if person.new_hire]
    with_sectors = any(person.sector for person in people)
    return {
        "departments": gather((one.department or NO_DEPARTMENT, one.id) for one in people),
        "committees": gather(dataset.seats),
        "new_hires": gather(("", one.id) for one in hires),
        "sectors": gather((one.sector or "", one.id) for one in people if with_sectors),
        "hires_by_department": gather((one.department or NO_DEPARTMENT, one.id) for one in hires),
        "hires_by_sector": gather((one.sector or "", one.id) for one in hires if with_sectors),
    }


def gather(pairs: Iterable[tuple[str, str]]) -> Members:
    """Pairs of a key and an item, as the set of items of each key. The keys are sorted.

    >>> gather([("b", "1"), ("a", "2")])
    {'a': frozenset({'2'}), 'b': frozenset({'1'})}
    """
    found = defaultdict(set)
    for key, item in pairs:
        found[key].add(item)
    return {key: frozenset(found[key]) for key in sorted(found)}
