"""A filing in its two forms: rows that name records, and a weight for each edge."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from coshare.analytics.runtime.compiled import Floats, Longs
from coshare.assessment.game import UNITS, Assessment, to_units
from coshare.graph_store.office import Filed
from coshare.graph_store.selection import SelectedProduct


def rows_of(assessment: Assessment, weights: Longs) -> tuple[SelectedProduct, ...]:
    """The filing with these weights as rows, in the order of the products' ids."""
    problem, edges = assessment.problem, np.flatnonzero(weights)
    columns = problem.edge_good[edges], problem.edge_agent[edges], weights[edges]
    rows = []
    for product, agent, weight in np.column_stack(columns).tolist():
        item, person = assessment.publications[product], assessment.researchers[agent]
        rows.append(SelectedProduct(item.id, person.id, item.score * weight, weight))
    return tuple(rows)


def weights_of(assessment: Assessment, rows: Iterable[SelectedProduct]) -> Longs:
    """By edge: the slots that these rows have it fill.

    A row that is no authorship is left out, and no weight exceeds what its product may have.
    """
    problem = assessment.problem
    weights = np.zeros(problem.edge_good.size, np.int64)
    for row in rows:
        if (edge := assessment.edge(row.researcher_id, row.publication_id)) is not None:
            weights[edge] = row.weight
    return np.minimum(weights, problem.halves[problem.edge_good]).astype(np.int64)


def filled_slots(assessment: Assessment, rows: Sequence[SelectedProduct]) -> tuple[Longs, Floats]:
    """By agent: the slots of its own that these rows fill, and the points that they bring."""
    own = [row for row in rows if not assessment.placement.is_away(row[0], row[1])]
    agents = np.array([assessment.agent[row.researcher_id] for row in own], np.int64)
    size = len(assessment.researchers)
    filled = np.bincount(agents, [row.weight for row in own], size).astype(np.int64)
    return filled, np.bincount(agents, [to_units(row.score) for row in own], size) / UNITS


def moved_in(assessment: Assessment, rows: Iterable[SelectedProduct]) -> tuple[Longs, Floats]:
    """By pool: the slots that other departments' authors fill, and the points that they bring."""
    placement, pool = assessment.placement, assessment.pool
    filled, units = np.zeros(len(pool), np.int64), np.zeros(len(pool))
    for key, _, score, weight in placement.away(rows):
        filled[pool[placement.moves[key]]] += weight
        units[pool[placement.moves[key]]] += to_units(score)
    return filled, units / UNITS


def lent_slots(assessment: Assessment, rows: Iterable[SelectedProduct], filled: Longs) -> Longs:
    """By pool: how many of its shared slots these rows use. `filled` is from `filled_slots`."""
    problem = assessment.problem
    borrowed = np.bincount(problem.pool, np.maximum(0, filled - problem.own), problem.lendable.size)
    return moved_in(assessment, rows)[0] + borrowed.astype(np.int64)


def names_by_product(rows: Iterable[SelectedProduct]) -> dict[str, list[str]]:
    """The ids of the researchers under whom each product is filed."""
    names = defaultdict(list)
    for row in rows:
        names[row.publication_id].append(row.researcher_id)
    return dict(names)


def weighed(assessment: Assessment, filed: Iterable[Filed]) -> tuple[SelectedProduct, ...]:
    """Give a hand-made list its weights and scores. Rows that name an unknown record are left out.

    Repeated rows add up. A double-weighted product with one row and no weight counts twice if a
    slot is free for its second half, the best such product first.
    """
    stated: dict[tuple[str, str], list[int | None]] = defaultdict(list)
    for row in filed:
        if row.publication_id in assessment.product and row.researcher_id in assessment.agent:
            stated[row.publication_id, row.researcher_id].append(row.weight)
    products, rows = assessment.dataset.publications, []
    for (key, name), given in sorted(stated.items()):
        weight = sum(1 if one is None else one for one in given)
        if weight:
            rows.append(SelectedProduct(key, name, products[key].score * weight, weight))
    unstated = {pair for pair, given in stated.items() if given == [None]}
    return _with_second_halves(assessment, rows, unstated)


def _with_second_halves(
    assessment: Assessment, rows: list[SelectedProduct], unstated: set[tuple[str, str]]
) -> tuple[SelectedProduct, ...]:
    """The rows, with a weight of 2 for each `unstated` double weight that has a slot for it."""
    problem, placement = assessment.problem, assessment.placement
    filled, names = filled_slots(assessment, rows)[0], names_by_product(rows)
    lent = lent_slots(assessment, rows, filled)
    doubles = [
        (-row.score, index)
        for index, row in enumerate(rows)
        if row[:2] in unstated and problem.halves[assessment.product[row.publication_id]] > 1
    ]
    for _, index in sorted(doubles):
        row = rows[index]
        key, agent = row.publication_id, assessment.agent[row.researcher_id]
        department, away = placement.department(*row[:2]), placement.is_away(*row[:2])
        pool, borrows = assessment.pool[department], away or filled[agent] >= problem.own[agent]
        holders = sum(placement.department(key, name) == department for name in names[key])
        has_slot = not borrows or lent[pool] < problem.lendable[pool]
        if holders == 1 and has_slot and (away or filled[agent] < assessment.maximum[agent]):
            rows[index] = row._replace(score=2 * row.score, weight=2)
            filled[agent] += not away
            lent[pool] += borrows
    return tuple(rows)
