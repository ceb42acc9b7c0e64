"""The current run's marks on the graph: figures on nodes, and `SUBMITS`."""

from coshare.graph_store.changes import Changes
from coshare.graph_store.neo4j.clashes import check_figures, has_figures
from coshare.graph_store.neo4j.patterns import OWN_LINK, keyed
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    COMMITTEE,
    DEPARTMENT,
    PUBLICATION,
    RESEARCHER,
    Label,
    figures_of,
    moves_of,
    submits_of,
)


def write(tx: Transaction, results: Results) -> None:
    """Replace the figures and `SUBMITS`, on those nodes that still exist."""
    figures = figures_of(results)
    check_figures(tx, figures)
    for label, nodes in figures.items():
        columns = ", ".join(f"{name}: row[{i}]" for i, name in enumerate(label.figures, start=1))
        for_each(
            tx,
            [[key, *(found[name] for name in label.figures)] for key, found in nodes.items()],
            f"MATCH {keyed('node', label, 'row[0]')} SET node += {{{columns}}}",
        )
        tx.run(
            f"""MATCH (node:{label.name})
                WHERE node.run_id <> $run_id AND {has_figures("node")} SET node += $blank""",
            run_id=results.run.id,
            blank=dict.fromkeys(label.figures),
        ).consume()
    _replace_submits(tx, submits_of(results), moves_of(results))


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


def _replace_submits(
    tx: Transaction, scores: dict[tuple[str, str], float], moves: dict[str, str]
) -> None:
    """Links that stay as they are, which is most of them, are neither written nor sent back."""
    wanted: dict[str, dict[str, float]] = {}
    for (author, product), score in scores.items():
        wanted.setdefault(product, {})[author] = score
    missing = value(
        tx,
        f"""MATCH (person)-[link:SUBMITS]->(item) WHERE link.{OWN_LINK}
            WITH link, toStringOrNull(person.id) AS author, toStringOrNull(item.id) AS product
            WITH link, [author, product] AS pair, $wanted[product][author] = link.score
                 AND coalesce($moves[product], '') = coalesce(link.moved_to, '') AS stays
            FOREACH (_ IN CASE WHEN stays THEN [] ELSE [1] END | DELETE link)
            WITH collect(CASE WHEN stays THEN pair END) AS kept
            UNWIND [pair IN kept | [pair, 1]] + [pair IN $pairs | [pair, 0]] AS entry
            WITH entry[0] AS pair, max(entry[1]) AS present WHERE present = 0
            RETURN collect(pair)""",
        wanted=wanted,
        moves=moves,
        pairs=[list(pair) for pair in scores],
    )
    for_each(
        tx,
        [[author, key, scores[author, key], moves.get(key)] for author, key in missing],
        f"""MATCH {keyed("person", RESEARCHER, "row[0]")}
            MATCH {keyed("item", PUBLICATION, "row[1]")}
            CREATE (person)-[link:SUBMITS {{score: row[2], {OWN_LINK}: true}}]->(item)
            SET link.moved_to = row[3]""",
    )
