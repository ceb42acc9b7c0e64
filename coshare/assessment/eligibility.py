"""Which authorships may be filed at all. The others are in neither the game nor the selection."""

from collections import defaultdict
from collections.abc import Iterable

from coshare.graph_store.model import Publication
from coshare.graph_store.office import Decision


def decisions_by_product(decisions: Iterable[Decision]) -> dict[str, list[Decision]]:
    """Each product's decisions, in a fixed order."""
    grouped = defaultdict(list)
    for decision in sorted(decisions, key=decision_order):
        grouped[decision.publication_id].append(decision)
    return dict(grouped)


def decision_order(decision: Decision) -> tuple[str, str, str, str, str]:
    return (
        decision.publication_id,
        decision.researcher_id or "",
        decision.decision,
        decision.department or "",
        decision.note or "",
    )


def is_eligible(product: Publication, researcher_id: str, decisions: Iterable[Decision]) -> bool:
    """A decision on the authorship stands over one on the product, and that over its column.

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
