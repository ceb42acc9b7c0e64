"""Storing submissions. Those that wait together share one transaction.

Some submissions are checked against the whole graph. Were that read again for each, the last
of a crowd would wait for all the readings before its own.
"""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue

from coshare.campaign.core.edit import Effect
from coshare.campaign.core.log import Editor
from coshare.campaign.deliveries import import_each
from coshare.graph_store.protocol import Store
from coshare.ingest.reading import Delivery


class Intake:
    """Stores deliveries on one thread, in the order in which they came."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting: SimpleQueue[tuple[Delivery, Editor, Future[Effect]]] = SimpleQueue()
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="coshare-intake")

    def add(self, delivery: Delivery, editor: Editor) -> Future[Effect]:
        """Queue a delivery. The future ends once it is stored, or has failed without a trace."""
        future: Future[Effect] = Future()
        self._waiting.put((delivery, editor, future))
        self._writer.submit(self._write_waiting)
        return future

    def close(self) -> None:
        self._writer.shutdown()

    def _write_waiting(self) -> None:
        batch = [self._waiting.get() for _ in range(self._waiting.qsize())]
        if not batch:
            return
        outcomes: Sequence[Effect | Exception]
        try:
            outcomes = import_each(self._store, [item[:2] for item in batch])
        except Exception as error:
            outcomes = [error] * len(batch)
        for (*_, future), outcome in zip(batch, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)
