"""The history of runs in SQLite, and the current run's marks on the graph."""

import json
import sqlite3
from collections import defaultdict

from graph_store import archive
from graph_store.changes import Changes
from graph_store.history import expired
from graph_store.results import Results, Run, Submission
from graph_store.schema import COMMITTEE, DEPARTMENT, RESEARCHER, Properties, figures_of

_HOMES = {
    RESEARCHER: "researchers WHERE id",
    DEPARTMENT: "researchers WHERE department",
    COMMITTEE: "seats WHERE committee",
}
"""Where to look for a key, to learn whether its node exists."""


def history(connection: sqlite3.Connection) -> list[Run]:
    rows = connection.execute("SELECT record FROM runs ORDER BY position DESC")
    return [archive.decode_run(record) for (record,) in rows]


def add(connection: sqlite3.Connection, run: Run, packed: bytes | None, keep_runs: int) -> None:
    """Append a run. A finished one replaces an entry with its id; a failed one never does."""
    on_conflict = "IGNORE" if packed is None else "REPLACE"
    connection.execute(
        f"INSERT OR {on_conflict} INTO runs (id, record, digest, archive) VALUES (?, ?, ?, ?)",
        (run.id, archive.encode_run(run), packed and archive.digest(packed), packed),
    )
    forgotten = expired(history(connection), keep_runs)
    connection.executemany("DELETE FROM runs WHERE id = ?", zip(forgotten))


def results(
    connection: sqlite3.Connection, run_id: str | None, last: archive.LastResults
) -> Results | None:
    found = connection.execute(
        """SELECT position, digest FROM runs
           WHERE digest IS NOT NULL AND id = coalesce(?, id) ORDER BY position DESC LIMIT 1""",
        (run_id,),
    ).fetchone()
    if found is None:
        return None
    position, digest = found
    select = "SELECT archive FROM runs WHERE position = ?"
    return last.get(digest, lambda: connection.execute(select, (position,)).fetchone()[0])


def solutions(connection: sqlite3.Connection) -> bytes | None:
    found = connection.execute("SELECT archive FROM solutions").fetchone()
    return None if found is None else bytes(found[0])


def replace_solutions(connection: sqlite3.Connection, packed: bytes) -> None:
    connection.execute("DELETE FROM solutions")
    connection.execute("INSERT INTO solutions VALUES (?)", (packed,))


def mark_graph(connection: sqlite3.Connection, results: Results) -> None:
    """Replace the figures and submissions, on those nodes that still exist."""
    connection.execute("DELETE FROM figures")
    for label, nodes in figures_of(results).items():
        connection.executemany(
            f"""INSERT INTO figures SELECT :label, :key, :properties
                WHERE EXISTS (SELECT 1 FROM {_HOMES[label]} = :key)""",
            (
                {"label": label.name, "key": key, "properties": json.dumps(properties)}
                for key, properties in nodes.items()
            ),
        )
    connection.execute("DELETE FROM submissions")
    connection.executemany(
        """INSERT INTO submissions SELECT publications.id, researchers.id, ?
           FROM publications, researchers WHERE publications.id = ? AND researchers.id = ?""",
        ((score, product, author) for product, author, score in results.selection),
    )


def drop_orphaned_figures(connection: sqlite3.Connection, changes: Changes) -> None:
    """A node's figures go with it, so that a later node with its key does not inherit them."""
    connection.executemany(
        "DELETE FROM figures WHERE label = ? AND key = ?",
        ((RESEARCHER.name, researcher.id) for researcher in changes.researchers.removed),
    )
    if changes.researchers or changes.seats:
        for label in (DEPARTMENT, COMMITTEE):
            connection.execute(
                f"""DELETE FROM figures WHERE label = ?
                    AND NOT EXISTS (SELECT 1 FROM {_HOMES[label]} = figures.key)""",
                (label.name,),
            )


def figures(connection: sqlite3.Connection) -> dict[str, dict[str, Properties]]:
    """The current figures, by label and key."""
    found: dict[str, dict[str, Properties]] = defaultdict(dict)
    for label, key, properties in connection.execute("SELECT * FROM figures"):
        found[label][key] = json.loads(properties)
    return found


def submissions(connection: sqlite3.Connection) -> list[Submission]:
    return list(map(Submission._make, connection.execute("SELECT * FROM submissions")))
