"""The history of runs in SQLite."""

import sqlite3

from coshare.graph_store import archive
from coshare.graph_store.history import expired
from coshare.graph_store.results import Results, Run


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
