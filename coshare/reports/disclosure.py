"""Which groups may be published, so that no smaller set of people is shown or can be worked out.

Readers can add and subtract whatever sums they are given: the total less the departments, a
department less a committee inside it. So a group is released only if every combination of it
with the sums released before involves at least `min_group` people.

The released sums are the rows of a matrix with a column for each person. A *basis* is a set of
people whose columns span the others, so every combination that is not 0 involves one of them.
A group is released if `min_group` disjoint bases can each be extended to cover it: every
combination then involves that many people. The search is greedy, so a harmless group may be
withheld, but never the reverse. For groups that nest, as departments do, it misses nothing.
"""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from coshare.assessment.membership import GroupKind, Members, gather, membership
from coshare.assessment.moves import Placement
from coshare.graph_store.results import Results
from coshare.graph_store.selection import Forecast, Forecasts
from coshare.reports.grading import forecasts_of

_PRIME = 2**61 - 1
"""The modulus of the elimination, which is exact. Rows that are independent modulo it are so."""
_Row = dict[int, int]
"""A row of the matrix: its entries that are not 0, by column."""


@dataclass(frozen=True)
class Disclosure:
    """What may be published from one run."""

    total: bool
    """False for an institution that is itself too small. No group is then shown either."""
    shown: Mapping[GroupKind, frozenset[str]]
    """Group names by kind, such as `shown["departments"]` and `shown["committees"]`."""


def assessed(results: Results) -> set[str]:
    """The people who count towards a group's size.

    The exempt do not: their value is known to be 0, so they hide nobody. Former staff owe
    nothing either, but count once they can add to the score, if only through a moved product.
    """
    away = Placement.advised(results.dataset, results.advice).points_away(results.filing)
    return {key for key, points in away.items() if points} | {
        key
        for key, result in results.researchers.items()
        if result.expected > 0 or result.value.upper > 0 or result.official or result.slots_filled
    }


def disclose(results: Results, min_group: int) -> Disclosure:
    """Choose the groups to publish, the large before the small."""
    people = assessed(results)
    groups = {
        kind: {name: members & people for name, members in named.items()}
        for kind, named in membership(results.dataset).items()
    }
    if len(people) < min_group:
        return Disclosure(False, dict.fromkeys(groups, frozenset()))
    released = _Released(
        people, [ids for named in groups.values() for ids in named.values()], min_group
    )
    shown = {}
    for kind, named in groups.items():
        largest_first = sorted(named.items(), key=lambda pair: -len(pair[1]))
        shown[kind] = frozenset(name for name, members in largest_first if released.admit(members))
    return Disclosure(True, shown)


def public_forecasts(results: Results, min_group: int) -> Forecasts | None:
    """The forecasts of the institution and of the departments that may be published.

    A profile adds up the chances of the products that are guesses, and known grades add only
    whole slots to it. So it is left out, with its average, wherever the guesses of fewer than
    `min_group` people could be read from it or worked out from several.
    """
    forecasts, disclosure = forecasts_of(results), disclose(results, min_group)
    if forecasts is None or not disclosure.total:
        return None
    shown, guessed = disclosure.shown["departments"], _with_guesses(results)

    def too_few(departments: Set[str]) -> bool:
        return 0 < len({key for name in departments for key in guessed[name]}) < min_group

    hidden = {name for name in guessed if name not in shown or too_few({name})}
    if too_few(hidden) and (others := sorted(guessed.keys() - hidden)):
        hidden.add(min(others, key=lambda name: len(guessed[name])))
    whole = forecasts.institution
    return replace(
        forecasts,
        institution=without_profile(whole) if too_few(guessed.keys()) else whole,
        departments={
            name: without_profile(forecast) if name in hidden else forecast
            for name, forecast in forecasts.departments.items()
            if name in shown
        },
    )


def without_profile(forecast: Forecast) -> Forecast:
    """A forecast without its shares of each class, and without the average that follows them."""
    return replace(forecast, shares={}, average=None)


def _with_guesses(results: Results) -> Members:
    """The people under whom each department files a product whose grade is a guess."""
    placement = Placement.advised(results.dataset, results.advice)
    products = results.dataset.publications
    guesses = (row for row in results.filing if products[row.publication_id].grade_std)
    return gather((placement.department(*row[:2]), row.researcher_id) for row in guesses)


class _Released:
    """The sums given out so far, starting with the total.

    People who are in just the same groups share a column. Each basis is the released rows in
    echelon form, by their pivots; every pivot uses up one person of its column.
    """

    def __init__(self, people: Set[str], groups: list[frozenset[str]], minimum: int) -> None:
        places: dict[str, list[int]] = {person: [] for person in sorted(people)}
        for place, members in enumerate(groups):
            for person in members:
                places[person].append(place)
        columns: dict[tuple[int, ...], int] = {}
        self._column = {
            person: columns.setdefault(tuple(where), len(columns))
            for person, where in places.items()
        }
        self._unused = Counter(self._column.values())
        self._bases: list[dict[int, _Row]] = [{} for _ in range(minimum)]
        self.admit(people)

    def admit(self, group: Set[str]) -> bool:
        """Release the sum of a group if that is safe, and return whether it is."""
        if len(group) < len(self._bases):
            return False
        row = {self._column[person]: 1 for person in group}
        remainders = [_reduced(row, basis) for basis in self._bases]
        if not remainders[0]:
            return True  # readers can work it out already
        unused, extensions = self._unused.copy(), []
        for rest, basis in sorted(
            zip(remainders, self._bases, strict=True), key=lambda pair: len(pair[0])
        ):
            pivot = max(sorted(rest), key=unused.__getitem__)
            if not unused[pivot]:
                return False
            unused[pivot] -= 1
            extensions.append((basis, pivot, rest))
        self._unused = unused
        for basis, pivot, rest in extensions:
            basis[pivot] = rest
        return True


def _reduced(row: _Row, basis: Mapping[int, _Row]) -> _Row:
    """What is left of a row once the basis has cleared its pivots."""
    rest = dict(row)
    for pivot, other in basis.items():
        if pivot in rest:
            factor = rest[pivot] * pow(other[pivot], -1, _PRIME)
            for column, entry in other.items():
                if left := (rest.pop(column, 0) - factor * entry) % _PRIME:
                    rest[column] = left
    return rest
