"""The forms that add or correct a person, a product or an authorship."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count

from fastapi import APIRouter, Response

from coshare.campaign import corrections
from coshare.campaign.notes.side_effects import same_products
from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher, merged_ids
from coshare.ingest.columns import COLUMNS
from coshare.ingest.merging.same_person import namesakes
from coshare.ingest.sources.sheet import as_text
from coshare.ingest.wording import label, named
from coshare.service.desk.addresses import address
from coshare.service.desk.outcomes import edited
from coshare.service.desk.routes.decide import grade_given
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()

_PRODUCT_FIELDS = "title", "year", "doi", "type", "author_count", "double_weight", "issn", "awarded"
"""The columns of a product's form. Its grade and its eligibility have forms of their own."""


@router.get("/edit-person")
def show_person_form(visit: TheVisit, id: str | None = None) -> Response:
    """The form that corrects a person, or without an id adds one."""
    person = visit.campaign.dataset.researchers.get(id or "")
    if id and person is None:
        return visit.missing()
    return _form(visit, "edit-person", person, corrections.RESEARCHER_COLUMNS)


@router.get("/edit-product")
def show_product_form(visit: TheVisit, id: str | None = None, author: str = "") -> Response:
    """The form that corrects a product, or without an id adds one."""
    product = visit.campaign.dataset.publications.get(id or "")
    if id and product is None:
        return visit.missing()
    return _form(visit, "edit-product", product, _PRODUCT_FIELDS, author=author)


@router.post("/edit-person")
def save_person(visit: TheVisit) -> Response:
    key, staff = visit.form.get("researcher"), visit.campaign.dataset.researchers
    cells = _changed(visit, staff.get(key or ""), corrections.RESEARCHER_COLUMNS)
    new_id = visit.form.get("id", "").strip()
    if not (key or new_id):
        new_id = cells.get("name", "").strip()
        if others := namesakes(Researcher("", new_id), staff.values()):
            raise InputError.coded("desk.correct.needs_id", people=list(map(named, others)))
    store, options = visit.service.store, visit.service.read_options
    return edited(
        visit,
        lambda: corrections.correct_researcher(
            store, visit.editor, options, key or new_id, cells, add=not key
        ),
        to=lambda entry: address("person", id=entry.researcher_id),
    )


@router.post("/edit-product")
def save_product(visit: TheVisit) -> Response:
    key, form = visit.form.get("publication"), visit.form
    cells = _changed(visit, visit.campaign.dataset.publications.get(key or ""), _PRODUCT_FIELDS)
    authors = []
    if not key:
        cells["score"] = grade_given(visit)
        authors = visit.campaign.index.people_listed(form.get("authors", ""))
    store, options = visit.service.store, visit.service.read_options
    product = key or form.get("id", "").strip() or unused_id(visit, cells)
    return edited(
        visit,
        lambda: corrections.correct_publication(
            store, visit.editor, options, product, cells, add=not key, authors=authors
        ),
        to=lambda entry: address("product", id=entry.publication_id),
    )


@router.post("/authorship")
def set_authorship(visit: TheVisit) -> Response:
    person = visit.campaign.index.person_meant(visit.field("author"))
    product, exists = visit.field("publication"), "remove" not in visit.form
    store, editor = visit.service.store, visit.editor
    return edited(
        visit, partial(corrections.set_authorship, store, editor, person, product, exists=exists)
    )


@router.post("/uncorrect")
def lift_correction(visit: TheVisit) -> Response:
    ids = {f"{kind}_id": visit.form.get(kind) for kind in ("researcher", "publication")}
    store, editor, column = visit.service.store, visit.editor, visit.form.get("column")
    return edited(visit, partial(corrections.lift_corrections, store, editor, column=column, **ids))


def _form(
    visit: Visit,
    template: str,
    record: Researcher | Publication | None,
    columns: Sequence[str],
    **context: object,
) -> Response:
    own = "researcher_id" if isinstance(record, Researcher) else "publication_id"
    standing = corrections.corrections_of(visit.campaign.dataset.office) if record else []
    return visit.step_page(
        "select",
        template,
        record=record,
        cells=_cells(record, columns),
        flags=[name for name in columns if COLUMNS[name].kind is bool],
        corrections=[it for it in standing if record and getattr(it, own) == record.id],
        label=partial(label, "columns", language=visit.lang),
        **context,
    )


def _cells(record: Researcher | Publication | None, columns: Sequence[str]) -> dict[str, str]:
    """A record's values as its form shows them."""
    values = {name: getattr(record, name, None) for name in columns}
    return {
        name: json.dumps(it) if isinstance(it, bool) else as_text(it) for name, it in values.items()
    }


def _changed(
    visit: Visit, record: Researcher | Publication | None, columns: Sequence[str]
) -> dict[str, str]:
    """The fields that were edited, which alone become corrections. The rest follow the files.

    It refuses an edit of a field that a colleague has changed since the page was opened.
    """
    form, now = visit.form, _cells(record, columns)
    seen = {name: form.get(f"was-{name}", now[name]) for name in columns}
    changed = {it: form[it] for it in columns if form.get(it, seen[it]).strip() != seen[it]}
    if any(seen[name] != now[name] for name in changed):
        raise InputError.coded("desk.correct.changed_meanwhile")
    return changed


def unused_id(visit: Visit, cells: Mapping[str, str]) -> str:
    """A new id for a product that is added without one, unless the store has the same product.

    No product of the log has had the id, so nothing that was decided on another can pass to it.
    """
    dataset, year = visit.campaign.dataset, cells.get("year", "").strip()
    product = Publication(
        "", 0, cells.get("title"), int(year[:9]) if year.isdecimal() else None, doi=cells.get("doi")
    )
    if twins := same_products(product, dataset):
        raise InputError.coded("desk.correct.product_needs_id", ids=[it.id for it in twins])
    used = {*dataset.publications, *merged_ids(dataset.publications.values())}
    used.update(entry.publication_id or "" for entry in dataset.office.log)
    return next(key for number in count(1) if (key := f"ADDED-{number}") not in used)
