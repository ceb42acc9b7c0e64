"""The history of runs in SQLite, and what is kept from one run to the next."""

import sqlite3
from collections.abc import Collection

from coshare.graph_store import archive
from coshare.graph_store.embedded.layout import stored_columns
from coshare.graph_store.history import IndexedRun, expired, names_in
from coshare.graph_store.office import SHOWN_RUN, Setting
from coshare.graph_store.results import Results, Run
from coshare.graph_store.scores import PackedScores, Scores


def entries(connection: sqlite3.Connection) -> list[IndexedRun]:
    """The index of the history, newest first."""
    names = _names(connection)
    rows = connection.execute("SELECT id, digest FROM runs ORDER BY position DESC")
    return [IndexedRun(run_id, digest, names.get(run_id)) for run_id, digest in rows]


def history(connection: sqlite3.Connection, run_ids: Collection[str] | None = None) -> list[Run]:
    """The records of these runs, or of all, newest first."""
    select = "SELECT record FROM runs WHERE id = ?"
    wanted = None if run_ids is None else set(run_ids)
    return [
        archive.decode_run(connection.execute(select, [entry.id]).fetchone()[0], entry.name)
        for entry in entries(connection)
        if wanted is None or entry.id in wanted
    ]


def add(connection: sqlite3.Connection, run: Run, packed: bytes | None, keep_runs: int) -> None:
    """Append a run, and forget those that then expire. A failed run has no `packed` archive.

    A finished run replaces an entry with its id. A failed one never does.
    """
    on_conflict = "IGNORE" if packed is None else "REPLACE"
    connection.execute(
        f"INSERT OR {on_conflict} INTO runs (id, record, digest, archive) VALUES (?, ?, ?, ?)",
        (run.id, archive.encode_run(run), packed and archive.digest(packed), packed),
    )
    shown = connection.execute("SELECT value FROM settings WHERE key = ?", [SHOWN_RUN]).fetchone()
    forgotten = expired(entries(connection), keep_runs, shown and shown[0])
    connection.executemany("DELETE FROM runs WHERE id = ?", zip(forgotten))


def rewrite(connection: sqlite3.Connection, run: Run, results: Results | None) -> None:
    """Replace a run's record, archive and scores. It keeps its position."""
    packed = results and archive.pack_results(results)
    connection.execute(
        "UPDATE runs SET record = ?, digest = ?, archive = ? WHERE id = ?",
        (archive.encode_run(run), packed and archive.digest(packed), packed, run.id),
    )
    if results:
        keep_scores(connection, run.id, PackedScores.of(results))


def keep_scores(connection: sqlite3.Connection, run_id: str, packed: PackedScores) -> None:
    """Keep a new run's scores, and those of any run that release 2 left."""
    insert = "INSERT OR REPLACE INTO scores VALUES (?, ?, ?)"
    connection.execute(insert, (run_id, *packed))
    lacking = connection.execute(
        "SELECT id FROM runs WHERE id NOT IN (SELECT run_id FROM scores) AND digest IS NOT NULL"
    )
    for (other,) in lacking.fetchall():
        connection.execute(insert, (other, *PackedScores.recovered(_archive(connection, other))))


def scores(
    connection: sqlite3.Connection, run_ids: Collection[str], with_people: Collection[str] = ()
) -> dict[str, Scores]:
    """The scores of each run's groups, and of its people if it is among `with_people`."""
    select = "SELECT of_groups, CASE WHEN ? THEN of_people END FROM scores WHERE run_id = ?"
    has_table = bool(stored_columns(connection, "scores"))

    def read(run_id: str) -> Scores:
        people = run_id in with_people
        row = connection.execute(select, (people, run_id)).fetchone() if has_table else None
        packed = PackedScores(*row) if row else PackedScores.recovered(_archive(connection, run_id))
        return packed.unpacked(people=people)

    finished = {entry.id for entry in entries(connection) if entry.finished}
    return {run_id: read(run_id) for run_id in run_ids if run_id in finished}


def forget_all(connection: sqlite3.Connection) -> None:
    connection.execute("DELETE FROM runs")
    connection.execute("DELETE FROM solutions")


def results(
    connection: sqlite3.Connection, run_id: str | None, last: archive.LastResults
) -> Results | None:
    """The results of a finished run, by default the current one, or None if there is none."""
    found = connection.execute(
        """SELECT id, digest FROM runs
           WHERE digest IS NOT NULL AND id = coalesce(?, id) ORDER BY position DESC LIMIT 1""",
        (run_id,),
    ).fetchone()
    if found is None:
        return None
    run_id, digest = found
    return last.get(digest, _names(connection).get(run_id), lambda: _archive(connection, run_id))


def kept(connection: sqlite3.Connection, name: archive.Kept) -> bytes | None:
    """The kept solutions or the kept selection, packed, or None."""
    if not stored_columns(connection, name):
        return None
    found = connection.execute(f"SELECT archive FROM {name}").fetchone()
    return None if found is None else bytes(found[0])


def keep(connection: sqlite3.Connection, name: archive.Kept, packed: bytes) -> None:
    if packed != kept(connection, name):
        connection.execute(f"DELETE FROM {name}")
        connection.execute(f"INSERT INTO {name} VALUES (?)", (packed,))


def _archive(connection: sqlite3.Connection, run_id: str) -> bytes:
    select = "SELECT archive FROM runs WHERE id = ?"
    return bytes(connection.execute(select, [run_id]).fetchone()[0])


def _names(connection: sqlite3.Connection) -> dict[str, str]:
    if not stored_columns(connection, "settings"):  # as in a file of format 1
        return {}
    return names_in(Setting(*row) for row in connection.execute("SELECT key, value FROM settings"))
