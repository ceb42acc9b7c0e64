"""Which authorships may be filed, by the products' own column and the office's decisions.

An *ineligible* authorship is in neither the game nor the selection. An *excluded* one is only kept
out of the selection, so an exclusion moves no Shapley value.
"""

from collections import defaultdict
from collections.abc import Iterable

from coshare.graph_store.model import Publication
from coshare.graph_store.office import Decision


def decisions_by_product(decisions: Iterable[Decision]) -> dict[str, list[Decision]]:
    """The decisions grouped by the id of their product, in `decision_order`."""
    grouped = defaultdict(list)
    for decision in sorted(decisions, key=decision_order):
        grouped[decision.publication_id].append(decision)
    return dict(grouped)


def decision_order(decision: Decision) -> tuple[str, str, str, str, str]:
    """The key that sorts decisions by product and then by researcher. The note comes last."""
    return (
        decision.publication_id,
        decision.researcher_id or "",
        decision.decision,
        decision.department or "",
        decision.note or "",
    )


def is_eligible(product: Publication, researcher_id: str, decisions: Iterable[Decision]) -> bool:
    """Whether a product counts for this author, given the decisions on that product.

    A decision on the authorship stands over one on the product, and that over the product's own
    column. Of two opposite decisions, `ineligible` holds.

    >>> product = Publication("P", 1.0, eligible=False)
    >>> [is_eligible(product, key, [Decision("P", "eligible", "A")]) for key in "AB"]
    [True, False]
    """
    said = {(decision.researcher_id, decision.decision) for decision in decisions}
    for scope in (researcher_id, None):
        if (scope, "ineligible") in said:
            return False
        if (scope, "eligible") in said:
            return True
    return product.eligible is not False


def exclusions(researcher_id: str, decisions: Iterable[Decision]) -> list[Decision]:
    """The exclusions, among a product's decisions, that keep this author from filing it."""
    return [
        decision
        for decision in decisions
        if decision.decision == "exclude" and decision.researcher_id in (None, researcher_id)
    ]
