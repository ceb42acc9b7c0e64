"""A researcher's neighbourhood, found in two hops that each store makes in its own way."""

from collections.abc import Collection
from typing import Protocol

from coshare.graph_store.protocol import Scope


class Hops(Protocol):
    """The two steps along `AUTHORED`: from researchers to publications, and back."""

    def publications_of(self, researcher_ids: Collection[str]) -> set[str]: ...

    def authors_of(self, publication_ids: Collection[str]) -> set[str]: ...


def neighbourhood_scope(graph: Hops, researcher_id: str) -> Scope:
    """The scope of a researcher, their publications, and all authors of those."""
    publications = graph.publications_of([researcher_id])
    return Scope(graph.authors_of(publications) | {researcher_id}, publications)
