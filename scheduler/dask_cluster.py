"""Workers on many machines: a Dask cluster behind the same interface as local threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from coshare.assessment.history import VERSION
from coshare.errors import WorkersError

if TYPE_CHECKING:
    from distributed import Client

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

PATIENCE = 10
"""Seconds to wait for the scheduler, and then for its first worker."""


@contextmanager
def dask_workers(address: str) -> Iterator[Executor]:
    """Dask runs the tasks of a lost worker again, and a task's result depends on it alone."""
    try:
        from distributed import Client
    except ImportError:
        raise WorkersError("Dask is not installed. Run: pip install 'coshare[dask]'") from None
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise WorkersError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or correct --workers."
        ) from None
    try:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise WorkersError(
                f"The Dask scheduler at {address} has no worker. Run: dask worker {address}"
            ) from None
        yield _Cluster(client, address)
    finally:
        client.close(timeout=1)


class _Cluster(Executor):
    """Dask's own executor reports a lost scheduler as a cancelled task, or not at all."""

    def __init__(self, client: "Client", address: str) -> None:
        self._client, self._address = client, address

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
        local.add_done_callback(lambda _: remote.release())
        remote.add_done_callback(partial(self._deliver, local))
        return local

    def _deliver(self, local: Future[Any], remote: Any) -> None:
        if local.set_running_or_notify_cancel():
            try:
                local.set_result(remote.result())
            except BaseException as error:  # Dask's cancellations are not Exceptions
                local.set_exception(self._lost(error))

    def _lost(self, error: BaseException) -> WorkersError:
        reason = " ".join(str(error).split()) or type(error).__name__
        return WorkersError(
            f"The Dask cluster at {self._address} failed ({reason}). Check that it is up "
            f"and that every worker has coshare {VERSION}, then compute again."
        )


def _run_if_same_release(task: Callable[[], Result], release: str) -> Result:
    if release != VERSION:
        raise RuntimeError(f"a worker has coshare {VERSION}, not {release}")
    return task()
