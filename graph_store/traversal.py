"""Neighbourhoods and components, found one hop at a time.

A variable-length pattern would enumerate paths, whose number is exponential. A
frontier visits each authorship twice at most.
"""

from collections.abc import Collection
from typing import Protocol

from coshare.graph_store.protocol import Scope


class Hops(Protocol):
    def publications_of(self, researcher_ids: Collection[str]) -> set[str]: ...

    def authors_of(self, publication_ids: Collection[str]) -> set[str]: ...


def neighbourhood_scope(graph: Hops, researcher_id: str) -> Scope:
    publications = graph.publications_of([researcher_id])
    return Scope(graph.authors_of(publications) | {researcher_id}, publications)


def components_scope(graph: Hops, researcher_ids: Collection[str]) -> Scope:
    researchers: set[str] = set()
    publications: set[str] = set()
    frontier = set(researcher_ids)
    while frontier:
        researchers |= frontier
        reached = graph.publications_of(frontier) - publications
        publications |= reached
        frontier = graph.authors_of(reached) - researchers
    return Scope(researchers, publications)
