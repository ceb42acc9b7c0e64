"""How the hot loops are compiled, and the array types that they take."""

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

as_int = cast(Callable[[Any], int], np.int64)
"""Widens an integer to 64 bits, since a function is compiled anew for each width it is given."""

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code allocates nothing, so it can do without reference counts, which would
# otherwise be updated for every array of a named tuple at every call.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def source_checksum(folder: Path) -> str:
    """A checksum of all compiled code in a folder and its subfolders.

    Numba renews a cached function when its own file changes, but not when a function that
    it calls does. With this in every name, no update can leave stale code running.
    """
    sources = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    compiled = (source for source in sources if re.search(b"@(kernel|step|routine)", source))
    return f"{zlib.crc32(b''.join(compiled)):08x}"


_CHECKSUM = source_checksum(Path(__file__).parents[1])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk."""
    function.__qualname__ += f"_{_CHECKSUM}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return cast(Function, numba.njit(**_OPTIONS)(function))


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls, and have it inlined there."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls, once and without inlining it."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": False}
    return cast(Function, numba.njit(**options)(function))


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel turns out not to be in the cache."""
    pending = [notify]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
