"""The one way to open a store: a path gives the embedded store, a URL gives Neo4j."""

import re
from contextlib import AbstractContextManager, closing
from pathlib import Path

from coshare.graph_store.protocol import Store

_ADDRESS = re.compile(
    r"\s*([a-z][a-z0-9+.-]+://|(bolt|neo4j)[+sc]*:|[\w.-]{2,}:\d+\s*$)", re.IGNORECASE
)
"""A URL, or an attempt at one such as `localhost:7687`, which must not become a file's name."""


def open_store(location: str, *, create: bool = True) -> AbstractContextManager[Store]:
    """Open the store at a file path, or at a `bolt://` or `neo4j://` URL.

    Neo4j's account comes from `NEO4J_USERNAME`, `NEO4J_PASSWORD` and `NEO4J_DATABASE`.
    With `create=False`, a store that does not exist is a `NoStoreError` and
    nothing is left behind. Leaving the `with` block closes the store.
    """
    store: Store
    if _ADDRESS.match(location):
        from coshare.graph_store.neo4j.store import Neo4jStore

        store = Neo4jStore(location, create=create)
    else:
        from coshare.graph_store.embedded.store import EmbeddedStore

        store = EmbeddedStore(Path(location).expanduser(), create=create)
    return closing(store)
