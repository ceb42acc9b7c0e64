"""The process in which the service has files read. `isolation` starts it and watches it.

It takes a pickled function on standard input, writes `BEGUN`, calls the function, and writes the
pickled result or `InputError`. Any other failure ends it, with a traceback in the service's log.
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

from coshare.errors import InputError

BEGUN = b"!"
"""Written before the reading starts. An end of the process after it is blamed on the files."""
OUT_OF_MEMORY = 70
"""The exit code when the system has refused memory."""

_PR_SET_PDEATHSIG = 1


def main(seconds: float) -> None:
    """Serve one request, and end after `seconds` at the latest."""
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not be taken for the answer
    work = pickle.load(sys.stdin.buffer)
    _never_outlive_the_service(seconds)
    answer.write(BEGUN)
    answer.flush()
    try:
        try:
            outcome = work()
        except InputError as error:
            outcome = error
        pickle.dump(outcome, answer, pickle.HIGHEST_PROTOCOL)
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    answer.close()
    os._exit(0)  # clearing up a large delivery takes seconds


def _never_outlive_the_service(seconds: float) -> None:
    """Make this process end by itself, since a service that is killed cannot end it.

    Standard input closes with the service. Code that keeps the interpreter's lock, as a regular
    expression does, hides that from our thread, but not from Linux or from faulthandler's timer.
    """
    threading.Thread(target=_end_with_standard_input, daemon=True).start()
    faulthandler.enable()
    faulthandler.dump_traceback_later(seconds, exit=True)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        with suppress(OSError):  # where memory runs out, this process goes and the service stays
            Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with_standard_input() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main(float(sys.argv[1]))
