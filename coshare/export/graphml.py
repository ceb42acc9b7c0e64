"""The graph of a run as GraphML, with the labels and properties that it has in a store."""

import io
from itertools import count

import networkx as nx

from coshare.export.tables import run_caveats
from coshare.graph_store.columns import flatten
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    COMMITTEE,
    DEPARTMENT,
    PUBLICATION,
    RESEARCHER,
    figures_of,
    forecast_properties,
    moves_of,
    submits_of,
)
from coshare.text import printable


def graphml_bytes(results: Results) -> bytes:
    """The graph of a run as a GraphML document.

    A node's id is its label and its key, as in `Researcher:R1`, since the keys alone may clash. The
    attribute `kind` gives the label of a node or the type of an edge. Unlike the tables, it has
    each product's chances.
    """
    dataset = results.dataset
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(
        run_id=results.run.id, **run_caveats(results), **forecast_properties(results.run.forecast)
    )

    def node(label: str, key: str, properties: dict[str, object]) -> None:
        given = {name: value for name, value in properties.items() if value is not None}
        graph.add_node(f"{label}:{key}", kind=label, **given)

    def edge(researcher: str, kind: str, label: str, key: str, **properties: str) -> None:
        start, end = f"Researcher:{researcher}", f"{label}:{key}"
        graph.add_edge(start, end, f"e{next(numbers)}", kind=kind, **properties)

    numbers = count()
    figures, moves = figures_of(results), moves_of(results)
    for key, marks in sorted(figures[RESEARCHER].items()):
        node("Researcher", key, flatten(dataset.researchers[key]) | marks)
    for key, publication in sorted(dataset.publications.items()):
        node("Publication", key, flatten(publication) | figures[PUBLICATION].get(key, {}))
    for label in (DEPARTMENT, COMMITTEE):
        for name, marks in sorted(figures[label].items()):
            node(label.name, name, {"name": name, **marks})
    for researcher, key in sorted(dataset.authorships):
        edge(researcher, "AUTHORED", "Publication", key)
    for researcher, key in sorted(submits_of(results)):
        moved = {"moved_to": moves[key]} if key in moves else {}
        edge(researcher, "SUBMITS", "Publication", key, **moved)
    for researcher, person in sorted(dataset.researchers.items()):
        if person.department:
            edge(researcher, "MEMBER_OF", "Department", person.department)
    for name, researcher in sorted(dataset.seats):
        edge(researcher, "SITS_ON", "Committee", name)
    document = io.BytesIO()
    nx.write_graphml_xml(graph, document)
    # An edit in Cypher can store characters that would make the whole file unreadable.
    return printable(document.getvalue().decode()).encode()
