import pytest

from coshare.graph_store.opening import open_store
from tests.graph_store.samples import UNIVERSITY, load, publish


@pytest.fixture
def computed(neo4j_location):
    """A long-lived Neo4j store with a current run."""
    with open_store(neo4j_location) as store:
        load(store, UNIVERSITY)
        publish(store, 1)
        yield store
