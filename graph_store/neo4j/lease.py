"""The right to compute, held as a lock in an open transaction.

When the holder dies its connection closes, and Neo4j frees the lock. Cypher cannot
try a lock without waiting, so an applicant first looks for a holder among the open
transactions. A holder whose machine vanished closes nothing: it is known by its
missing heartbeat, and the next applicant ends its transaction.

The heartbeat is a property, and not the transaction's metadata: `tx.setMetaData`
can fail while any other transaction on the server has been terminated.
"""

import threading
from contextlib import ExitStack, suppress

from neo4j.exceptions import DriverError, Neo4jError

from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.neo4j.server import Discard, Server, lock
from coshare.graph_store.neo4j.statements import Transaction, value

HEARTBEAT_SECONDS = 15
SILENCE_SECONDS = 300
"""How long a holder may miss its heartbeat before the next applicant takes over."""
_LAST_BEAT_SECONDS = 10


class Lease:
    """The right to compute on a Neo4j store, which one process holds at a time."""

    def __init__(self, server: Server) -> None:
        """Take the right, or raise `StoreBusyError`."""
        self._server = server
        self._open = ExitStack()
        self._in_use = threading.Lock()
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._keep_beating, name="coshare-lease", daemon=True)
        try:
            server.write(self._apply)
        except BaseException:
            self.release()
            raise
        self._heart.start()

    def confirm(self) -> None:
        """Raise unless the right has been held all along. A restart of Neo4j ends it."""
        if not self._is_held():
            raise StoreError.coded("store.neo4j.lease_lost", location=self._server.location)

    def release(self) -> None:
        self._released.set()
        with self._in_use:
            self._close()
        if self._heart.is_alive():  # The driver must not be closed in the middle of a beat.
            self._heart.join(_LAST_BEAT_SECONDS)

    def _apply(self, tx: Transaction) -> None:
        """Take the lock in a transaction that stays open, one applicant at a time."""
        lock(tx, "applicants")
        self._close()  # What an earlier attempt of this transaction left open.
        self._refuse_if_held(tx)
        session = self._open.enter_context(self._server.session())
        # A timeout of zero overrides the server's own.
        self._holder = session.begin_transaction(metadata={"coshare": "computing"}, timeout=0)
        self._open.callback(self._holder.close)
        lock(self._holder, "computing")
        raise Discard(None)

    def _refuse_if_held(self, tx: Transaction) -> None:
        """Raise `StoreBusyError` if there is a live holder. A silent one's hold is ended."""
        holders = tx.run(
            """SHOW TRANSACTIONS
               YIELD transactionId, database, metaData, status, clientAddress, elapsedTime
               WHERE metaData.coshare = 'computing' AND database = $database
                 AND NOT status STARTS WITH 'Terminated'
               RETURN transactionId, clientAddress, elapsedTime.seconds""",
            database=value(tx, "CALL db.info() YIELD name RETURN name"),
        )
        for transaction, address, age in holders.values():
            silence = value(tx, "MATCH (s:CoshareStore) RETURN (timestamp() - s.heartbeat) / 1000")
            if age < SILENCE_SECONDS or (silence is not None and silence < SILENCE_SECONDS):
                raise StoreBusyError.coded(
                    "store.neo4j.busy", address=address, location=self._server.location
                )
            tx.run("TERMINATE TRANSACTION $id", id=transaction).consume()

    def _is_held(self) -> bool:
        with self._in_use:
            try:
                self._holder.run("RETURN 1").consume()
            except (Neo4jError, DriverError):
                return False
            return True

    def _keep_beating(self) -> None:
        beat = "MATCH (s:CoshareStore) SET s.heartbeat = timestamp()"
        while not self._released.wait(HEARTBEAT_SECONDS) and self._is_held():
            with suppress(StoreError):  # The next beat makes up for it.
                self._server.write(lambda tx: value(tx, beat))

    def _close(self) -> None:
        with suppress(Neo4jError, DriverError):  # A lost connection has freed the lock already.
            self._open.close()
