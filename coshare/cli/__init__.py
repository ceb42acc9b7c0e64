"""The `coshare` command: `main` runs it, and `commands/` has a module for each subcommand.

A command parses its flags, calls `coshare.campaign` or `coshare.assessment`, and prints. It imports
them only once it runs, so that `--help` loads no heavy library. The commands share:

options            flags that several of them take
opening            the configuration, the store and its results
deliveries         reading and importing files
printing           the language, and printing a message in it
usage              mistakes of usage, in that language
tables             tables, in the terminal and in a file
progress           the progress bar
changes            what is printed after a change to the store
selection_changes  the same, where the change selects anew
forecasts          what is printed of guessed grades
next_steps         the commands that are suggested at the end
explanation_pages  the pages that `report --explain` adds
*_text             a budget, a run and a scenario in the terminal. These load heavy libraries
"""

import gc
import io
import os
import signal
import sys
from types import FrameType, ModuleType
from typing import NoReturn

from coshare.cli.commands import app
from coshare.cli.printing import complain, warn
from coshare.errors import CoshareError, InputError, translated

__all__ = ["app", "main"]


class _Stopped(BaseException):
    """Raised on SIGINT or SIGTERM. It unwinds the stack, so an open transaction is rolled back."""


def main() -> None:
    """Run the command line.

    Exit with 2 for bad input or usage, 1 for any other failure, and 128 + a signal's number.
    """
    # Nothing here gains from linear algebra threads, and --workers promises a number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # or the collector takes half the time of reading a large graph
    _keep_neo4j_from_loading_pandas()
    _never_fail_to_print()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        with translated():
            app(prog_name="coshare")
    except CoshareError as error:
        complain(error)
        _leave(2 if isinstance(error, InputError) else 1)
    except _Stopped as stop:
        warn("cli.stopped")
        _leave(128 + stop.args[0])
    finally:
        gc.freeze()  # or the interpreter would search all that was loaded for cycles as it ends


def _keep_neo4j_from_loading_pandas() -> None:
    """Have Neo4j's driver act as if NumPy, pandas and PyArrow were not installed.

    It would load all three in case it is given their types, which takes twice as long as loading
    the driver itself. Commands give it plain values only. A program that imports coshare may
    give it others, so this is done for the command line alone.
    """
    absent = ModuleType("neo4j._optional_deps")
    vars(absent).update(dict.fromkeys(("np", "pd", "pa", "pa_compute")))
    sys.modules.setdefault(absent.__name__, absent)


def _never_fail_to_print() -> None:
    """Write UTF-8 to a pipe or a file, which Windows would give a code page that lacks "Ł".

    A terminal keeps its encoding, and so does a stream that PYTHONIOENCODING has set: there a
    missing character is written as an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _stop(number: int, _: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
    raise _Stopped(number)


def _leave(status: int) -> NoReturn:
    """Exit without waiting for worker threads, which cannot be interrupted."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
