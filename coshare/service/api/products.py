"""The routes that read a run's publications, and what it would file."""

from typing import Annotated, get_type_hints

from fastapi import APIRouter, Query

from coshare.assessment.membership import gather
from coshare.assessment.moves import Placement
from coshare.export.selection import doubt
from coshare.graph_store.columns import flatten
from coshare.graph_store.model import Publication
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.graph_store.selection import Reason, SelectedProduct
from coshare.service.api.context import TheView, TheWindow
from coshare.service.api.listing import Listing, declared, model_of, people_in
from coshare.service.api.queries import Row, Sort
from coshare.service.current import View

router = APIRouter(prefix="/v1")

_OF_PERSON = {"name": str | None, "department": str | None}
_OF_PRODUCT = {name: declared(Publication)[name] for name in ("title", "year", "doi")}
_DOUBT = {"score_expected": bool, "grade_std": float}
_FATE = {
    "authors": list[str],
    "filed_under": list[str],
    "left_out_reason": Reason | None,
    "filing_cost": float | None,
}


def _selection(view: View) -> dict[SelectedProduct, Row]:
    results = view.results
    people, products = results.dataset.researchers, results.dataset.publications
    department = Placement.advised(results.dataset, results.advice).department
    return {
        item: item._asdict()
        | {"name": people[item.researcher_id].name, "department": department(*item[:2]) or None}
        | {name: getattr(products[item.publication_id], name) for name in _OF_PRODUCT}
        | dict(zip(_DOUBT, doubt(results.dataset, item.publication_id, item.weight), strict=True))
        | {"run_id": results.run.id}
        for item in sorted(results.selection)
    }


def _publications(view: View) -> dict[str, Row]:
    results = view.results
    authors = gather((item, author) for author, item in results.dataset.authorships)
    filers = gather((item.publication_id, item.researcher_id) for item in results.selection)
    left_out = (
        {item.publication_id: item for item in results.advice.left_out} if results.advice else {}
    )
    return {
        key: flatten(publication)
        | {
            "authors": sorted(authors.get(key, ())),
            "filed_under": sorted(filers.get(key, ())),
            "left_out_reason": left_out[key].reason if key in left_out else None,
            "filing_cost": left_out[key].cost if key in left_out else None,
            "run_id": results.run.id,
        }
        for key, publication in sorted(results.dataset.publications.items())
    }


_SELECTION = Listing(
    "selection",
    model_of(
        "Selected",
        get_type_hints(SelectedProduct) | _OF_PERSON | _OF_PRODUCT | _DOUBT | {"run_id": str},
    ),
    _selection,
)
_PUBLICATIONS = Listing(
    "publications",
    model_of("Publication", declared(Publication) | _FATE | {"run_id": str}),
    _publications,
)


@router.get("/selection", response_model=_SELECTION.page_model)
async def list_selection(
    view: TheView,
    window: TheWindow,
    department: Annotated[str | None, Query(description="Only what it files.")] = None,
    researcher: Annotated[str | None, Query(description="Only what this id files.")] = None,
    sort: Sort = None,
) -> Row:
    """What to file, and under whose name, in order of the publications' ids."""
    people_in(view, department=department, researcher=researcher)  # refuses an unknown one

    def keep(row: Row) -> bool:
        is_theirs = researcher in (None, row["researcher_id"])
        return is_theirs and department in (None, row["department"] or NO_DEPARTMENT)

    unfiltered = department is None and researcher is None
    return await _SELECTION.page(view, window, sort, None if unfiltered else keep)


@router.get("/publications", response_model=_PUBLICATIONS.page_model)
async def list_publications(
    view: TheView,
    window: TheWindow,
    department: Annotated[str | None, Query(description="Only what its members wrote.")] = None,
    researcher: Annotated[str | None, Query(description="Only what this id wrote.")] = None,
    filed: Annotated[bool | None, Query(description="Only what is filed, or is not.")] = None,
    sort: Sort = None,
) -> Row:
    """Publications as the run saw them, in order of their ids, with what becomes of each."""
    people = people_in(view, department=department, researcher=researcher)

    def keep(row: Row) -> bool:
        written = people is None or not people.isdisjoint(row["authors"])
        return written and filed in (None, bool(row["filed_under"]))

    unfiltered = people is None and filed is None
    return await _PUBLICATIONS.page(view, window, sort, None if unfiltered else keep)


@router.get("/publications/{id:path}", response_model=_PUBLICATIONS.model)
async def read_publication(id: str, view: TheView) -> Row:
    """One publication: its authors, who files it, or why nobody does. 404 for an unknown id."""
    return await _PUBLICATIONS.one(view, id)
