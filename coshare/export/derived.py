"""The columns of the tables of scores that are worked out from a run, and not stored in it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.totals import Totals
from coshare.graph_store.results import Value


class DerivedColumn(NamedTuple):
    """A column's type, and the function that gives its value for a group."""

    kind: type
    of: Callable[[Standing], Any]


def _columns_of(figure: str, kind: type = float, **attributes: str) -> dict[str, DerivedColumn]:
    """Columns for the attributes of one figure of a `Standing`, empty where it lacks the figure.

    Each keyword is a column's name, and its value the attribute.
    """

    def column(attribute: str) -> DerivedColumn:
        return DerivedColumn(kind, lambda row: getattr(getattr(row, figure), attribute, None))

    return {name: column(attribute) for name, attribute in attributes.items()}


def _index(name: str, by_shapley: str, by_official: str) -> dict[str, DerivedColumn]:
    """The columns of the index I or R, by Shapley value and by official score, with their ends."""
    ends = ("lower", "upper", "ci_lower", "ci_upper")
    shapley = {f"{name}_shapley": "shapley"} | {f"{name}_shapley_{end}": end for end in ends}
    official = {f"{name}_official": "shapley"} | {f"{name}_official_{end}": end for end in ends[:2]}
    return _columns_of(by_shapley, float, **shapley) | _columns_of(by_official, float, **official)


_OVER_GRADES = {
    **_columns_of("grade_rank", int, grade_rank_best="best", grade_rank_worst="worst"),
    "ahead_of_next": DerivedColumn(float, lambda row: row.ahead_of_next),
}
STANDING: Mapping[str, DerivedColumn] = {
    "official_swing": DerivedColumn(float, lambda row: row.swing if row.official_range else None),
    **_columns_of("gap", gap="shapley"),
    **_columns_of("gap_range", gap_ci_lower="ci_lower", gap_ci_upper="ci_upper"),
    "share_filled": DerivedColumn(
        float, lambda row: row.filed / row.result.expected if row.result.expected else None
    ),
    **_columns_of("rank", int, rank_best="best", rank_worst="worst"),
    **_columns_of("official_rank", int, official_rank_best="best", official_rank_worst="worst"),
    **_index("i", "per_product", "official_per_product"),
    **_index("r", "normalised", "official_normalised"),
    **_OVER_GRADES,
}
"""The columns that a table of groups has beyond the fields of `GroupResult`."""


_ADDED_AFTER_2 = ("grade_std", "scores_expected", "filed_only", *_OVER_GRADES, "next_in_rank")


def released_first(columns: Iterable[str]) -> list[str]:
    """These columns with those of release 2.0 first, since programs may count on their places.

    >>> released_first(["shapley", "grade_std", "official"])
    ['shapley', 'official', 'grade_std']
    """
    return sorted(
        columns, key=lambda name: _ADDED_AFTER_2.index(name) if name in _ADDED_AFTER_2 else -1
    )


def standing_row(standing: Standing) -> dict[str, Any]:
    """The values of one group in the `STANDING` columns."""
    return {name: column.of(standing) for name, column in STANDING.items()}


def institution_row(
    totals: Totals, between_departments: Value | None, between_people: Value | None
) -> dict[str, Any]:
    """The institution's totals as one row: the headline figures of a report's first page.

    The two values are the points shifted between departments and between people, if known.
    """
    return asdict(totals) | {
        "decisions_cost": totals.decisions_cost,
        "official_shortfall": totals.official_shortfall,
        "share_filled": totals.slots_filled / totals.expected if totals.expected else None,
        "i_shapley": totals.per_product,
        "shifted_between_departments": between_departments.shapley if between_departments else None,
        "shifted_between_people": between_people.shapley if between_people else None,
    }
