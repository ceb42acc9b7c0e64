"""The three kinds of compiled function, and the array types that they take.

A `kernel` is called from Python. A `step` or a `routine` is called from compiled code, with
positional arguments, among which signed integers are widened to 64 bits.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from coshare.analytics.runtime.lowering import OPTIONS, KernelCompiler, register_subroutine
from coshare.analytics.runtime.machine_code import MachineCode, writable_folder
from coshare.messages import Message

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

as_int = cast(Callable[[Any], int], np.int64)
"""Turns any integer into a signed one of 64 bits."""

Function = TypeVar("Function", bound=Callable[..., Any])

_listeners: list[Callable[[], None]] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and is kept on disk."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(Function, Kernel(function))


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls, and have it inlined there.

    Each call is optimised by itself, so a long step is best called from few places.
    """
    register_subroutine(function, inline=True)
    return function


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls, without forcing it inline."""
    register_subroutine(function, inline=False)
    return function


class Kernel(CPUDispatcher):
    """A function that is loaded from disk, or else compiled, when it first meets a signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {}, dict(OPTIONS), KernelCompiler)
        self._cache = MachineCode(f"{function.__module__}.{function.__name__}")

    def compile(self, signature: Any) -> Any:
        # Numba's lock comes first, or a thread could wait for a claim that another thread holds.
        with global_compiler_lock:
            if signature in self.overloads or self._cache.holds(signature):
                return super().compile(signature)
            for listener in _listeners.copy():
                listener()
            with self._cache.claimed(signature):
                return super().compile(signature)


@contextmanager
def on_first_compilation(notify: Callable[[Message], object]) -> Iterator[None]:
    """Call `notify` once, with a notice for the user, if a kernel turns out not to be on disk."""
    pending = [notify]

    def listener() -> None:
        if pending:
            kept = writable_folder() is not None
            pending.pop()(Message("solver.compiling" if kept else "solver.compiling_unkept"))

    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
