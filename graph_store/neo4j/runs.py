"""The history of runs in Neo4j.

A `Run` node is there to be queried. What coshare reads back is its `CoshareArchive`,
so a `Run` node that is edited, or that belongs to another application, does no harm.
Archives are kept as Base64 text: Cypher has no literal for bytes, so a dump would lose them.
"""

from base64 import b64decode, b64encode
from collections.abc import Collection

from coshare.graph_store import archive
from coshare.graph_store.history import RUN_NAME, Entry, expired, names_in
from coshare.graph_store.neo4j import office
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.office import SHOWN_RUN, Setting
from coshare.graph_store.results import Results, Run
from coshare.graph_store.schema import RUN, run_properties

_OWN_RUN = "(run:Run {id: entry.run_id, input_fingerprint: entry.input_fingerprint})"


def entries(tx: Transaction) -> list[Entry]:
    names = _names(tx)
    rows = value(
        tx,
        """MATCH (entry:CoshareArchive) WITH entry ORDER BY entry.position DESC
           RETURN collect([entry.run_id, entry.digest])""",
    )
    return [Entry(run_id, digest, names.get(run_id)) for run_id, digest in rows]


def history(tx: Transaction, run_ids: Collection[str] | None = None) -> list[Run]:
    names = _names(tx)
    rows = value(
        tx,
        """MATCH (entry:CoshareArchive) WHERE $ids IS NULL OR entry.run_id IN $ids
           WITH entry ORDER BY entry.position DESC RETURN collect([entry.run_id, entry.record])""",
        ids=None if run_ids is None else list(run_ids),
    )
    return [archive.decode_run(record, names.get(run_id)) for run_id, record in rows]


def add(tx: Transaction, run: Run, packed: bytes | None, keep_runs: int) -> None:
    """Append a run. A finished one replaces an entry with its id; a failed one never does."""
    earlier = {entry.id: entry for entry in entries(tx)}
    if replaced := earlier.pop(run.id, None):
        if packed is None:
            return
        _forget(tx, [run.id])
    digest = archive.digest(packed) if packed else None
    new = Entry(run.id, digest, replaced.name if replaced else None)
    current = new.finished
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
        digest=digest,
        archive=packed and b64encode(packed).decode(),
    ).consume()
    _forget(tx, expired([new, *earlier.values()], keep_runs, office.setting(tx, SHOWN_RUN)))


def forget_all(tx: Transaction) -> None:
    _forget(tx, [entry.id for entry in entries(tx)])
    tx.run("MATCH (kept:CoshareSolutions) DELETE kept").consume()


def results(tx: Transaction, run_id: str | None, last: archive.LastResults) -> Results | None:
    found = value(
        tx,
        """MATCH (entry:CoshareArchive)
           WHERE entry.digest IS NOT NULL AND entry.run_id = coalesce($run_id, entry.run_id)
           RETURN [entry.run_id, entry.digest] ORDER BY entry.position DESC LIMIT 1""",
        run_id=run_id,
    )
    if found is None:
        return None
    name, digest = _names(tx).get(found[0]), found[1]
    fetch = "MATCH (entry:CoshareArchive {digest: $digest}) RETURN entry.archive"
    return last.get(digest, name, lambda: b64decode(value(tx, fetch, digest=digest)))


def kept(tx: Transaction, name: archive.Kept) -> bytes | None:
    text = value(tx, f"MATCH (kept:Coshare{name.title()}) RETURN kept.archive")
    return None if text is None else b64decode(text)


def keep(tx: Transaction, name: archive.Kept, packed: bytes) -> None:
    tx.run(
        f"MERGE (kept:Coshare{name.title()}) SET kept.archive = $text",
        text=b64encode(packed).decode(),
    ).consume()


def _names(tx: Transaction) -> dict[str, str]:
    rows = value(
        tx,
        """MATCH (row:CoshareSetting) WHERE row.key STARTS WITH $prefix
           RETURN collect([row.key, row.value])""",
        prefix=RUN_NAME,
    )
    return names_in(Setting(*row) for row in rows)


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
