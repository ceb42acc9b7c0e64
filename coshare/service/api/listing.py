"""Lists of a run's records: their fields, from the column declarations, and their pages.

Whatever takes time in proportion to a whole list runs in a thread, so the event loop stays free.
Those are asyncio's threads, and not the ones for which writers wait.
"""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, Generic, Literal, TypeVar
from weakref import WeakKeyDictionary

from pydantic import BaseModel, Field, create_model

from coshare.graph_store.columns import columns_of
from coshare.service.api.context import Item, Window
from coshare.service.api.failures import HttpError
from coshare.service.api.queries import Row, in_order
from coshare.service.current import View

Record = TypeVar("Record")

_CONFIDENT = "All confidence intervals hold together with probability 1 - delta."
_DESCRIPTIONS = {
    "lower": "A proven lower bound of the Shapley value.",
    "upper": "A proven upper bound of the Shapley value.",
    "ci_lower": _CONFIDENT,
    "ci_upper": _CONFIDENT,
    "std_error": "Of the sampling. 0 where the value is exact.",
    "scores_estimated": "Some scores of the run were estimated from citations or journals.",
    "grade_std": "How far the grades that are guesses move it. No interval includes that.",
    "scores_expected": "Some scores of the run are the means of guessed chances.",
    "filed_only": "The run divides the filed products alone.",
}


class Page(BaseModel, Generic[Item]):
    """One page of a list."""

    count: int = Field(description="Items on all pages.")
    offset: int
    limit: int
    items: list[Item]


def page_of(
    rows: Sequence[Record], window: Window, item_of: Callable[[Record], Item]
) -> Page[Item]:
    """One page of the rows. Only those in the window are turned into items."""
    return Page(count=len(rows), items=list(map(item_of, window.of(rows))), **asdict(window))


def declared(record_type: type) -> dict[str, Any]:
    """The type of each column of a record."""
    types = {}
    for column in columns_of(record_type):
        kind: Any = Literal[column.choices] if column.choices else column.kind
        types[column.name] = kind if column.required or column.default is not None else kind | None
    return types


def model_of(name: str, types: Mapping[str, Any]) -> type[BaseModel]:
    """A pydantic model with fields of these types, described where their names are known."""
    fields: dict[str, Any] = {
        field: (kind, Field(description=_DESCRIPTIONS.get(field))) for field, kind in types.items()
    }
    return create_model(name, **fields)


class Listing:
    """The rows of one kind in each run, built on first use and kept as long as its view.

    `build` gives a run's rows by key, in their usual order.
    """

    def __init__(
        self, name: str, model: type[BaseModel], build: Callable[[View], Mapping[Any, Row]]
    ) -> None:
        self.model, self.page_model = model, Page.__class_getitem__(model)
        self._name, self._build = name, build
        self._built = WeakKeyDictionary[View, tuple[Mapping[Any, Row], list[Row]]]()

    async def one(self, view: View, key: str) -> Row:
        """The row that has this key, or else a 404."""
        by_key, _ = await self._rows(view)
        if key not in by_key:
            raise unknown(view, self._name, key)
        return by_key[key]

    async def page(
        self, view: View, window: Window, sort: str | None, keep: Callable[[Row], bool] | None
    ) -> dict[str, Any]:
        """One page of the rows that `keep` admits, in the order of `sort`."""
        _, rows = await self._rows(view)
        if keep or sort is not None:
            rows = await asyncio.to_thread(self._arranged, rows, sort, keep)
        return {"count": len(rows), **asdict(window), "items": window.of(rows)}

    async def _rows(self, view: View) -> tuple[Mapping[Any, Row], list[Row]]:
        if view not in self._built:
            by_key = await asyncio.to_thread(self._build, view)
            self._built[view] = by_key, list(by_key.values())
        return self._built[view]

    def _arranged(
        self, rows: list[Row], sort: str | None, keep: Callable[[Row], bool] | None
    ) -> list[Row]:
        kept = list(filter(keep, rows))
        return kept if sort is None else in_order(kept, sort, self.model.model_fields)


def unknown(view: View, kind: str, key: str) -> HttpError:
    """The 404 for a record of this kind that a run does not have."""
    return HttpError(404, "http.unknown", run=view.results.run.id, id=key, kind=kind)


def people_in(
    view: View,
    *,
    department: str | None = None,
    committee: str | None = None,
    researcher: str | None = None,
) -> frozenset[str] | None:
    """The researchers who pass every filter given, or None without one. An unknown name is 404."""
    alone = {key: frozenset([key]) for key in [researcher] if key in view.results.researchers}
    filters: list[tuple[str, str | None, Mapping[Any, frozenset[Any]]]] = [
        ("departments", department, view.members["departments"]),
        ("committees", committee, view.members["committees"]),
        ("researchers", researcher, alone),
    ]
    people = None
    for kind, name, groups in filters:
        if name is not None:
            if name not in groups:
                raise unknown(view, kind, name)
            people = groups[name] if people is None else people & groups[name]
    return people
