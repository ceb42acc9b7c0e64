"""Where tasks run: on this machine's cores, or on a Dask cluster. The results are the same."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager

from coshare.analytics.runtime.tasks import available_cores
from coshare.errors import RefusalError

MOST_THREADS = 1024


def open_workers(spec: int | str | None = None) -> AbstractContextManager[Executor]:
    """Open an executor: so many threads, by default one a core, or Dask at `tcp://HOST:PORT`."""
    where = check_workers(spec)
    if isinstance(where, int):
        return _threads(where)
    from coshare.scheduler.dask_cluster import dask_workers

    return dask_workers(where)


def check_workers(spec: int | str | None) -> int | str:
    """The number of threads or the address that `spec` stands for, or else a `RefusalError`."""
    text = "" if spec is None else str(spec).strip()
    if text.startswith(("tcp://", "tls://")):
        return text
    if text and not (text.isdecimal() and 1 <= int(text) <= MOST_THREADS):
        raise RefusalError.coded("workers.bad_setting", value=text, most=MOST_THREADS)
    return int(text) if text else available_cores()


@contextmanager
def _threads(count: int) -> Iterator[Executor]:
    """A pool of threads, which is enough: compiled code runs without the interpreter's lock."""
    executor = ThreadPoolExecutor(count, thread_name_prefix="coshare-worker")
    try:
        yield executor
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
