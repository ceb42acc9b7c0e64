"""The current run's marks on the graph: figures on nodes, and `SUBMITS`."""

from collections.abc import Sequence

from coshare.graph_store.changes import Changes
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.results import Results, Submission
from coshare.graph_store.schema import COMMITTEE, DEPARTMENT, Label, figures_of


def write(tx: Transaction, results: Results) -> None:
    """Replace the figures and `SUBMITS`, on those nodes that still exist."""
    for label, nodes in figures_of(results).items():
        columns = ", ".join(f"{name}: row[{i}]" for i, name in enumerate(label.figures, start=1))
        for_each(
            tx,
            [[key, *(found[name] for name in label.figures)] for key, found in nodes.items()],
            f"MATCH (node:{label.name} {{{label.key}: row[0]}}) SET node += {{{columns}}}",
        )
        tx.run(
            f"""MATCH (node:{label.name})
                WHERE node.shapley IS NOT NULL AND node.run_id <> $run_id SET node += $blank""",
            run_id=results.run.id,
            blank=dict.fromkeys(label.figures),
        ).consume()
    _replace_submissions(tx, results.selection)


def restore(tx: Transaction, current: Results, changes: Changes) -> None:
    """Mark nodes that were deleted and have now come back.

    The data may again be what the current run divided, and then no new run would do it.
    """

    def unmarked(label: Label) -> list[str]:
        names: list[str] = value(
            tx,
            f"""MATCH (node:{label.name}) WHERE node.run_id IS NULL
                RETURN collect(toStringOrNull(node.name))""",
        )
        return names

    if (
        any(record.id in current.researchers for record in changes.researchers.added)
        or any(record.id in current.dataset.publications for record in changes.publications.added)
        or current.departments.keys() & unmarked(DEPARTMENT)
        or current.committees.keys() & unmarked(COMMITTEE)
    ):
        write(tx, current)


def _replace_submissions(tx: Transaction, selection: Sequence[Submission]) -> None:
    """Links that stay as they are, which is most of them, are not written again."""
    missing = {product: [author, float(score)] for product, author, score in selection}
    kept = value(
        tx,
        """MATCH (author:Researcher)-[link:SUBMITS]->(publication:Publication)
           WITH link, publication.id AS id,
                $wanted[toStringOrNull(publication.id)] = [author.id, link.score] AS stays
           FOREACH (_ IN CASE WHEN stays THEN [] ELSE [1] END | DELETE link)
           RETURN collect(CASE WHEN stays THEN id END)""",
        wanted=missing,
    )
    for product in kept:
        missing.pop(product, None)
    for_each(
        tx,
        [[product, *filing] for product, filing in missing.items()],
        """MATCH (publication:Publication {id: row[0]}) MATCH (author:Researcher {id: row[1]})
           CREATE (author)-[:SUBMITS {score: row[2]}]->(publication)""",
    )
