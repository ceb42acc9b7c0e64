"""The graph of a run as GraphML, with the labels and properties that it has in a store."""

import io
from dataclasses import asdict
from itertools import count
from pathlib import Path

import networkx as nx

from coshare.export.tables import estimated_scores
from coshare.graph_store.results import NO_DEPARTMENT, Results, Value
from coshare.text import printable


def write_graphml(results: Results, path: Path) -> None:
    """A node's id is its label and its key, as in `Researcher:R1`: the keys alone may clash."""
    dataset = results.dataset
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(
        run_id=results.run.id, scores_estimated=estimated_scores(results) > 0
    )

    def node(label: str, key: str, properties: dict[str, object]) -> None:
        given = {name: value for name, value in properties.items() if value is not None}
        graph.add_node(f"{label}:{key}", kind=label, **given)

    def edge(researcher: str, kind: str, label: str, key: str) -> None:
        graph.add_edge(f"Researcher:{researcher}", f"{label}:{key}", f"e{next(numbers)}", kind=kind)

    numbers = count()
    for key, result in sorted(results.researchers.items()):
        more = {"shapley_method": result.method, "component": result.component}
        node("Researcher", key, asdict(dataset.researchers[key]) | _shares(result.value) | more)
    for key, publication in sorted(dataset.publications.items()):
        node("Publication", key, asdict(publication))
    for label, groups in (("Department", results.departments), ("Committee", results.committees)):
        for name in sorted(groups.keys() - {NO_DEPARTMENT}):
            node(label, name, {"name": name, **_shares(groups[name].value)})

    for researcher, key in sorted(dataset.authorships):
        edge(researcher, "AUTHORED", "Publication", key)
    for key, researcher, _ in sorted(results.selection):
        edge(researcher, "SUBMITS", "Publication", key)
    for researcher, person in sorted(dataset.researchers.items()):
        if person.department:
            edge(researcher, "MEMBER_OF", "Department", person.department)
    for name, researcher in sorted(dataset.seats):
        edge(researcher, "SITS_ON", "Committee", name)
    document = io.BytesIO()
    nx.write_graphml_xml(graph, document)
    # An edit in Cypher can store characters that would make the whole file unreadable.
    path.write_bytes(printable(document.getvalue().decode()).encode())


def _shares(value: Value) -> dict[str, object]:
    return {
        name if name == "shapley" else f"shapley_{name}": float(figure)
        for name, figure in asdict(value).items()
    }
