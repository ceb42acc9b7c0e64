"""For `dask worker --preload coshare.scheduler.dask_preload`: compile while waiting for tasks."""

import logging
from contextlib import ExitStack

from coshare.analytics.runtime.second_process import compiling_in_background

_running = ExitStack()


def dask_setup(_: object) -> None:
    _running.enter_context(compiling_in_background(logging.getLogger("distributed.worker")))


def dask_teardown(_: object) -> None:
    _running.close()
