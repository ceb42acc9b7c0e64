"""Which groups may be published, so that no smaller set of people is shown or can be worked out.

Readers can add and subtract whatever sums they are given: the total less the departments, a
department less a committee inside it. So a group is released only if every combination of it
with the sums released before involves at least `min_group` people.

Call two people *alike* while no released group tells them apart. Suppose that a new group
separates `min_group` disjoint pairs of alike people. A combination that uses the group weighs
the two of each pair differently, so it involves at least one of them, and is safe. It is also
safe if every class of alike people still has `min_group` members, since it involves whole
classes. A group that passes neither test is withheld, though it might have been harmless.
"""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import dataclass

from coshare.reports.membership import Kind, membership
from graph_store.results import Results


@dataclass(frozen=True)
class Disclosure:
    """What may be published from one run."""

    total: bool
    """False for an institution that is itself too small. No group is then shown either."""
    shown: Mapping[Kind, frozenset[str]]
    """Group names by kind, such as `shown["departments"]` and `shown["committees"]`."""


def disclose(results: Results, min_group: int) -> Disclosure:
    """Choose the groups to publish, the large before the small.

    People of whom no product is expected do not count towards a group's size: their value
    is known to be 0, so they hide nobody.
    """
    assessed = {key for key, result in results.researchers.items() if result.expected > 0}
    released = _Released(assessed, min_group)
    shown: dict[Kind, frozenset[str]] = {}
    for kind, groups in membership(results.dataset).items():
        counted = {name: members & assessed for name, members in groups.items()}
        largest_first = sorted(counted, key=lambda name: -len(counted[name]))
        shown[kind] = frozenset(name for name in largest_first if released.admit(counted[name]))
    return Disclosure(len(assessed) >= min_group, shown)


class _Released:
    """The sums given out so far, starting with the total, as classes of alike people."""

    def __init__(self, people: Set[str], minimum: int) -> None:
        self._minimum = minimum
        self._groups = {frozenset(people)}
        self._class_of = dict.fromkeys(people, 0)
        self._sizes = [len(people)]

    def admit(self, group: frozenset[str]) -> bool:
        """Release the group if that is safe."""
        if len(group) < self._minimum:
            return False
        if group in self._groups:
            return True
        inside = Counter(self._class_of[person] for person in group)
        outside = [size - inside[index] for index, size in enumerate(self._sizes)]
        sizes = [*outside, *inside.values()]
        pairs = sum(min(count, outside[index]) for index, count in inside.items())
        if pairs < self._minimum and any(0 < size < self._minimum for size in sizes):
            return False
        moved = {index: new for new, index in enumerate(inside, len(outside))}
        self._class_of.update({person: moved[self._class_of[person]] for person in group})
        self._sizes = sizes
        self._groups.add(group)
        return True
