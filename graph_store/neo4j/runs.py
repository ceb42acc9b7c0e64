"""The history of runs in Neo4j.

A `Run` node is there to be queried. What coshare reads back is its `CoshareArchive`,
so a `Run` node that is edited, or that belongs to another application, does no harm.
Archives are kept as Base64 text: Cypher has no literal for bytes, so a dump would lose them.
"""

from base64 import b64decode, b64encode

from coshare.graph_store import archive
from coshare.graph_store.history import current_run, expired
from coshare.graph_store.neo4j import office
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.office import SHOWN_RUN
from coshare.graph_store.results import Results, Run
from coshare.graph_store.schema import RUN, run_properties

_OWN_RUN = "(run:Run {id: entry.run_id, input_fingerprint: entry.input_fingerprint})"


def history(tx: Transaction) -> list[Run]:
    records = tx.run(
        "MATCH (entry:CoshareArchive) RETURN entry.record ORDER BY entry.position DESC"
    )
    return [archive.decode_run(record) for record in records.value()]


def add(tx: Transaction, run: Run, packed: bytes | None, keep_runs: int) -> None:
    """Append a run. A finished one replaces an entry with its id; a failed one never does."""
    earlier = history(tx)
    if any(other.id == run.id for other in earlier):
        if packed is None:
            return
        _forget(tx, [run.id])
    runs = [run, *(other for other in earlier if other.id != run.id)]
    current = current_run(runs) is run
    if current:
        tx.run(
            f"""MATCH (entry:CoshareArchive) MATCH {_OWN_RUN}
                WHERE run.current SET run.current = false"""
        ).consume()
    tx.run(
        """OPTIONAL MATCH (earlier:CoshareArchive)
           WITH coalesce(max(earlier.position), 0) + 1 AS position
           CREATE (:CoshareArchive {
               run_id: $run.id, input_fingerprint: $run.input_fingerprint, position: position,
               record: $record, digest: $digest, archive: $archive
           })
           CREATE (run:Run) SET run += $run""",
        run=run_properties(run, current=current),
        record=archive.encode_run(run),
        digest=packed and archive.digest(packed),
        archive=packed and b64encode(packed).decode(),
    ).consume()
    _forget(tx, expired(runs, keep_runs, office.setting(tx, SHOWN_RUN)))


def forget_all(tx: Transaction) -> None:
    _forget(tx, [run.id for run in history(tx)])
    tx.run("MATCH (kept:CoshareSolutions) DELETE kept").consume()


def results(tx: Transaction, run_id: str | None, last: archive.LastResults) -> Results | None:
    digest = value(
        tx,
        """MATCH (entry:CoshareArchive)
           WHERE entry.digest IS NOT NULL AND entry.run_id = coalesce($run_id, entry.run_id)
           RETURN entry.digest ORDER BY entry.position DESC LIMIT 1""",
        run_id=run_id,
    )
    if digest is None:
        return None
    fetch = "MATCH (entry:CoshareArchive {digest: $digest}) RETURN entry.archive"
    return last.get(digest, lambda: b64decode(value(tx, fetch, digest=digest)))


def kept(tx: Transaction, name: archive.Kept) -> bytes | None:
    text = value(tx, f"MATCH (kept:Coshare{name.title()}) RETURN kept.archive")
    return None if text is None else b64decode(text)


def keep(tx: Transaction, name: archive.Kept, packed: bytes) -> None:
    tx.run(
        f"MERGE (kept:Coshare{name.title()}) SET kept.archive = $text",
        text=b64encode(packed).decode(),
    ).consume()


def _forget(tx: Transaction, run_ids: list[str]) -> None:
    """A `Run` node stays if others gave it a label, a property or a relationship."""
    for_each(
        tx,
        run_ids,
        f"""MATCH (entry:CoshareArchive {{run_id: row}}) OPTIONAL MATCH {_OWN_RUN}
            WHERE size(labels(run)) = 1 AND all(name IN keys(run) WHERE name IN $known)
              AND NOT EXISTS {{ (run)--() }}
            DELETE entry, run""",
        known=[*RUN.inputs, *RUN.figures],
    )
