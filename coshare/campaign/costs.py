"""What the office's decisions, grades and approvals cost the institution in all, by kind."""

from dataclasses import replace
from typing import NamedTuple

from coshare.assessment.selection.choice import Choice, select
from coshare.campaign.core.edit import Edit
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.protocol import Store
from coshare.ingest.basis import Basis
from coshare.ingest.derivation.graph import derive


class Costs(NamedTuple):
    """The points that each kind loses, or below 0 gains.

    The kinds are added one upon another, so their costs sum to the `total`: first grades, then
    eligibility, moves, steering and approvals.
    """

    steering: float
    """By pins and exclusions."""
    moves: float
    """By moving products to other departments."""
    eligibility: float
    """By marking products as eligible or not."""
    grades: float
    """By the office's grades in place of delivered, reviewed or estimated ones."""
    margin: float = 0.0
    """The most by which each may be wrong, where a selection is not proven best."""
    approvals: float = 0.0
    """By keeping departments as they approved, on top of all the others."""

    @property
    def by_kind(self) -> dict[str, float]:
        return {kind: points for kind, points in self._asdict().items() if kind != "margin"}

    @property
    def total(self) -> float:
        return round(sum(self.by_kind.values()), 9)


def costs_of(store: Store, selection: Choice, known: Costs | None = None) -> Costs:
    """The costs in a store's selection. It takes up to two more solves.

    `known` saves those. It must be the costs of a selection that differs only in its pins,
    exclusions, moves, rankings and approvals.
    """
    dataset, unsteered = selection.dataset, selection.unsteered_total
    steering = round(selection.moved_total - selection.reopened_total, 9)
    approvals = round(selection.reopened_total - selection.submitted_total, 9)
    moves = round(unsteered - selection.moved_total, 9)
    margins = [selection.cost_margin]
    if known:
        margins += [known.margin] if known.eligibility or known.grades else []
        return known._replace(
            steering=steering, moves=moves, approvals=approvals, margin=max(margins)
        )

    def best(data: Dataset) -> float:
        other = select(data, selection.rules, selection.submissions)
        margins.append(other.shortfall)
        return other.submitted_total

    office = replace(dataset.office, decisions=frozenset(), approvals=frozenset())
    undecided = replace(dataset, office=office)
    marked = any(not it.steers for it in dataset.office.decisions)
    unmarked = ungraded = best(undecided) if marked else unsteered
    if delivered := _as_delivered(store, selection):
        ungraded = best(replace(undecided, publications={**dataset.publications, **delivered}))
    eligibility, grades = round(unmarked - unsteered, 9), round(ungraded - unmarked, 9)
    return Costs(steering, moves, eligibility, grades, max(margins), approvals)


def _as_delivered(store: Store, selection: Choice) -> dict[str, Publication]:
    """The products that the office has graded, with the score that they would have otherwise."""
    dataset = selection.dataset
    graded = {it.publication_id for it in dataset.office.grades} & dataset.publications.keys()
    if not graded:
        return {}
    delivered, tables = Edit(store, stored=dataset).basis
    try:
        graph = derive(Basis(delivered, replace(tables, grades=frozenset()))).dataset
    except InputError:  # files or reviews graded them in classes that the present rules lack
        return {}
    scored = (graph.publications[key] for key in graded & graph.publications.keys())
    return {product.id: product for product in scored if not product.unscored}
