"""Workers on many machines: a Dask cluster behind the same interface as local threads."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from coshare.assessment.history import VERSION
from coshare.causes import message_of
from coshare.errors import WorkersError
from coshare.messages import Message

if TYPE_CHECKING:
    from distributed import Client

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
"""Seconds to wait for the scheduler, and then for its first worker."""
ABSENCE_SECONDS = 60.0
"""How long a run waits when no worker is left, or the scheduler is silent, before it fails."""
WATCH_SECONDS = 1.0
"""How often the scheduler is asked whether it has workers."""


@contextmanager
def dask_workers(address: str, clock: Callable[[], float] = time.monotonic) -> Iterator[Executor]:
    """The workers of the Dask scheduler at this address. Dask reruns the tasks of a lost one."""
    try:
        from distributed import Client
    except ImportError:
        raise WorkersError.coded("workers.no_dask") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise WorkersError.coded(
            "workers.no_scheduler", address=address, reason=str(error)
        ) from None
    try:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise WorkersError.coded("workers.none", address=address) from None
        with _Cluster(client, address, clock) as cluster:
            yield cluster
    finally:
        with suppress(TimeoutError):  # a silent scheduler does not answer this either
            client.close(timeout=1)


class _Cluster(Executor):
    """An executor on a Dask cluster, which raises `WorkersError` once the cluster is lost.

    Dask's own reports a lost scheduler as a cancelled task, or not at all, and waits for ever
    for new workers when all are gone.
    """

    def __init__(self, client: "Client", address: str, clock: Callable[[], float]) -> None:
        self._client, self._address, self._clock = client, address, clock
        self._pending: set[Future[Any]] = set()
        self._deserted: WorkersError | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="coshare-dask-watch", daemon=True).start()

    def submit(
        self,
        function: Callable[Parameters, Result],
        /,
        *args: Parameters.args,
        **kwargs: Parameters.kwargs,
    ) -> Future[Result]:
        local: Future[Result] = Future()
        try:
            task = partial(function, *args, **kwargs)
            remote = self._client.submit(_run_if_same_release, task, VERSION, pure=False)
        except Exception as error:  # a closed client raises a plain Exception
            raise self._lost(error) from error
        self._pending.add(local)
        local.add_done_callback(self._pending.discard)
        local.add_done_callback(lambda _: remote.release())
        remote.add_done_callback(partial(self._deliver, local))
        if self._deserted:
            raise self._deserted
        return local

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _watch(self) -> None:
        """Fail every pending task once no worker has been seen for `ABSENCE_SECONDS`."""
        last_seen = self._clock()
        while not self._closed.wait(WATCH_SECONDS):
            if self._has_workers():
                last_seen = self._clock()
            elif self._clock() - last_seen > ABSENCE_SECONDS:
                silence = TimeoutError(Message("workers.silent", seconds=ABSENCE_SECONDS))
                self._deserted = self._lost(silence)
                for local in self._pending.copy():
                    with suppress(InvalidStateError):
                        local.set_exception(self._deserted)
                return

    def _has_workers(self) -> bool:
        """Whether the scheduler answers, and has a worker. It drops one after its `worker-ttl`."""
        try:
            scheduler: Any = self._client.scheduler
            return bool(self._client.sync(scheduler.ncores, callback_timeout=CONNECT_SECONDS))
        except Exception:
            return False

    def _deliver(self, local: Future[Any], remote: Any) -> None:
        """Pass the outcome of a task on the cluster to the future that its caller holds."""
        if local.done():
            return
        with suppress(InvalidStateError):  # it was cancelled or given up meanwhile
            try:
                result = remote.result()
            except BaseException as error:  # Dask's cancellations are not Exceptions
                local.set_exception(self._lost(error))
            else:
                local.set_result(result)

    def _lost(self, error: BaseException) -> WorkersError:
        if not isinstance(reason := message_of(error), Message):
            reason = " ".join(reason.split()) or type(error).__name__
        return WorkersError.coded(
            "workers.lost", address=self._address, reason=reason, version=VERSION
        )


def _run_if_same_release(task: Callable[[], Result], release: str) -> Result:
    """Run a task on a worker, unless its release differs and so might give other figures."""
    if release != VERSION:
        # Plain text, since the two releases need not have the same codes.
        raise RuntimeError(f"a worker has coshare {VERSION}, not {release}")
    return task()
