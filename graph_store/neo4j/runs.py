"""The history of runs in Neo4j.

A `Run` node is there to be queried. What coshare reads back is its `CoshareArchive`,
so a `Run` node that is edited, or that belongs to another application, does no harm.
Archives are kept as Base64 text: Cypher has no literal for bytes, so a dump would lose them.
"""

from base64 import b64decode, b64encode
from collections.abc import Collection

from coshare.graph_store import archive
from coshare.graph_store.history import RUN_NAME, IndexedRun, expired, names_in
from coshare.graph_store.neo4j import office
from coshare.graph_store.neo4j.patterns import OWN_LINK
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
from coshare.graph_store.office import SHOWN_RUN, Setting
from coshare.graph_store.results import Results, Run
from coshare.graph_store.schema import RUN, run_properties
from coshare.graph_store.scores import PackedScores, Scores

_OWN_RUN = "(run:Run {id: entry.run_id, input_fingerprint: entry.input_fingerprint})"
"""In Cypher: the `Run` node that coshare made for the archive `entry`."""


def entries(tx: Transaction) -> list[IndexedRun]:
    """The index of the history, newest first."""
    named = names(tx)
    rows = value(
        tx,
        """MATCH (entry:CoshareArchive) WITH entry ORDER BY entry.position DESC
           RETURN collect([entry.run_id, entry.digest])""",
    )
    return [IndexedRun(run_id, digest, named.get(run_id)) for run_id, digest in rows]


def history(tx: Transaction, run_ids: Collection[str] | None = None) -> list[Run]:
    """The records of these runs, or of all, newest first."""
    named = names(tx)
    rows = value(
        tx,
        """MATCH (entry:CoshareArchive) WHERE $ids IS NULL OR entry.run_id IN $ids
           WITH entry ORDER BY entry.position DESC RETURN collect([entry.run_id, entry.record])""",
        ids=None if run_ids is None else list(run_ids),
    )
    return [archive.decode_run(record, named.get(run_id)) for run_id, record in rows]


def add(tx: Transaction, run: Run, packed: bytes | None, keep_runs: int) -> None:
    """Append a run, and forget those that then expire. A failed run has no `packed` archive.

    A finished run replaces an entry with its id. A failed one never does.
    """
    earlier = {entry.id: entry for entry in entries(tx)}
    if replaced := earlier.pop(run.id, None):
        if packed is None:
            return
        _forget(tx, [run.id])
    digest = archive.digest(packed) if packed else None
    new = IndexedRun(run.id, digest, replaced.name if replaced else None)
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


def rewrite(tx: Transaction, run: Run, results: Results | None) -> None:
    """Replace a run's record, archive and scores, and leave its `SCORED` to be drawn anew."""
    packed = results and archive.pack_results(results)
    tx.run(
        f"""MATCH (entry:CoshareArchive {{run_id: $run_id}}) OPTIONAL MATCH {_OWN_RUN}
            SET run.input_fingerprint = $fingerprint, run.error = $error
            SET entry.input_fingerprint = $fingerprint, entry.record = $record,
                entry.digest = $digest, entry.archive = $archive, entry.links = null""",
        run_id=run.id,
        fingerprint=run.input_fingerprint,
        error=run.error,
        record=archive.encode_run(run),
        digest=packed and archive.digest(packed),
        archive=packed and b64encode(packed).decode(),
    ).consume()
    if results:
        keep_scores(tx, run.id, PackedScores.of(results))


def mark_earlier(tx: Transaction) -> None:
    """Say on the `Run` nodes of releases 1 and 2 that they divided all products."""
    tx.run(
        f"""MATCH (entry:CoshareArchive) MATCH {_OWN_RUN}
            WHERE run.filed_only IS NULL SET run.filed_only = false"""
    ).consume()


def keep_scores(tx: Transaction, run_id: str, packed: PackedScores) -> None:
    tx.run(
        """MATCH (entry:CoshareArchive {run_id: $run_id})
           SET entry.of_groups = $scores[0], entry.of_people = $scores[1]""",
        run_id=run_id,
        scores=[it and b64encode(it).decode() for it in packed],
    ).consume()


def scores(
    tx: Transaction,
    run_ids: Collection[str],
    with_people: Collection[str] = (),
    *,
    keep: bool = False,
) -> dict[str, Scores]:
    """The scores of each run's groups, and of its people if it is among `with_people`.

    With `keep`, those that had to be recovered from the archive of release 2 are stored.
    """
    rows = value(
        tx,
        """MATCH (entry:CoshareArchive) WHERE entry.run_id IN $ids AND entry.digest IS NOT NULL
           RETURN collect([entry.run_id, entry.digest, entry.of_groups,
                           CASE WHEN entry.run_id IN $with_people THEN entry.of_people END])""",
        ids=list(run_ids),
        with_people=list(with_people),
    )
    found = {}
    for run_id, digest, groups, people in rows:
        if groups:
            packed = PackedScores(b64decode(groups), people and b64decode(people))
        else:
            packed = PackedScores.recovered(_archive(tx, digest))
            if keep:
                keep_scores(tx, run_id, packed)
        found[run_id] = packed.unpacked(people=run_id in with_people)
    return found


def forget_all(tx: Transaction) -> None:
    _forget(tx, [entry.id for entry in entries(tx)])
    tx.run("MATCH (kept:CoshareSolutions) DELETE kept").consume()


def results(tx: Transaction, run_id: str | None, last: archive.LastResults) -> Results | None:
    """The results of a finished run, by default the current one, or None if there is none."""
    found = value(
        tx,
        """MATCH (entry:CoshareArchive)
           WHERE entry.digest IS NOT NULL AND entry.run_id = coalesce($run_id, entry.run_id)
           RETURN [entry.run_id, entry.digest] ORDER BY entry.position DESC LIMIT 1""",
        run_id=run_id,
    )
    if found is None:
        return None
    name, digest = names(tx).get(found[0]), found[1]
    return last.get(digest, name, lambda: _archive(tx, digest))


def kept(tx: Transaction, name: archive.Kept) -> bytes | None:
    """The kept solutions or the kept selection, packed, or None."""
    text = value(tx, f"MATCH (kept:Coshare{name.title()}) RETURN kept.archive")
    return None if text is None else b64decode(text)


def keep(tx: Transaction, name: archive.Kept, packed: bytes) -> None:
    tx.run(
        f"MERGE (kept:Coshare{name.title()}) SET kept.archive = $text",
        text=b64encode(packed).decode(),
    ).consume()


def names(tx: Transaction) -> dict[str, str]:
    """The names that the office has given to runs, by the run's id."""
    rows = value(
        tx,
        """MATCH (row:CoshareSetting) WHERE row.key STARTS WITH $prefix
           RETURN collect([row.key, row.value])""",
        prefix=RUN_NAME,
    )
    return names_in(Setting(*row) for row in rows)


def _archive(tx: Transaction, digest: str) -> bytes:
    fetch = "MATCH (entry:CoshareArchive {digest: $digest}) RETURN entry.archive"
    return b64decode(value(tx, fetch, digest=digest))


def _forget(tx: Transaction, run_ids: list[str]) -> None:
    """Delete runs. A `Run` node stays if others gave it a label, a property or a relationship."""
    for_each(
        tx,
        run_ids,
        f"""MATCH (entry:CoshareArchive {{run_id: row}}) MATCH {_OWN_RUN}
            SET run.name = CASE WHEN entry.name IS NULL THEN run.name END
            WITH run MATCH (run)-[link:SCORED]->() WHERE link.{OWN_LINK} DELETE link""",
    )
    for_each(
        tx,
        run_ids,
        f"""MATCH (entry:CoshareArchive {{run_id: row}}) OPTIONAL MATCH {_OWN_RUN}
            WHERE size(labels(run)) = 1 AND all(name IN keys(run) WHERE name IN $known)
              AND NOT EXISTS {{ (run)--() }}
            DELETE entry, run""",
        known=[name for name in (*RUN.inputs, *RUN.figures) if name != "name"],
    )
