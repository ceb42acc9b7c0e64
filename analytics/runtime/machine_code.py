"""The machine code of kernels on disk, which processes may read and add to at the same time.

A file holds one kernel for one signature, and is named by all that its code depends on. Numba's
own cache numbers its files in an index, which two processes can leave pointing at the wrong one,
and it reads no folder that it cannot write.

A file is loaded as a pickle and run, so whoever can write to its folder can run code as the user.
The folder is safe to delete.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numba
import numpy as np
from numba.core import config
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

INSTALLED = Path(sys.prefix, "share", "coshare")
"""Code that came with the installation, as in the Docker image. It need not be writable."""
PATIENCE_SECONDS = 30
"""The longest wait for another process to compile a kernel: it may have been suspended."""

_ANALYTICS = Path(__file__).parents[1]
_SHAPES_MACHINE_CODE = re.compile(rb"@(kernel|step|routine)|from numba|\(NamedTuple\)")


@cache
def writable_folder() -> Path | None:
    """Where new code is kept: under NUMBA_CACHE_DIR, beside the source, or in the user's cache."""
    chosen = [Path(config.CACHE_DIR, "coshare")] if config.CACHE_DIR else []
    beside, personal = Path(__file__).with_name("__pycache__"), user_cache_dir("numba", False)
    for folder in (*chosen, beside, Path(personal, "coshare")):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            return folder.absolute()
    return None


def source_checksum(folder: Path) -> int:
    """A checksum of the files in a folder and its subfolders that machine code depends on.

    Those are the files that hold compiled functions, use Numba, or define named tuples: compiled
    code finds a tuple's fields by their place, and freezes the constants that lie beside them.
    """
    sources = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return zlib.crc32(b"".join(filter(_SHAPES_MACHINE_CODE.search, sources)))


# Taken on import, so that it describes the source that is running, even after an upgrade.
_SOURCE = _ANALYTICS.resolve(), source_checksum(_ANALYTICS)


class MachineCode(NullCache):
    """The files of one kernel, behind the interface that Numba expects of a cache."""

    def __init__(self, name: str) -> None:
        self._name = name

    def holds(self, signature: Any) -> bool:
        return any(os.access(path, os.R_OK) for path in self._readable(signature))

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._readable(signature):
            with suppress(OSError, zlib.error):  # a missing or damaged file is compiled anew
                parts = pickle.loads(zlib.decompress(path.read_bytes()))
                # Numba would load its whole compiler here, which takes a third of a second.
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = writable_folder()
        if folder is None or compiled.library.has_dynamic_globals:
            return
        draft = folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):  # a full disk costs the next run some time, and this one nothing
            try:
                # Level 0 only adds a check of the bytes.
                draft.write_bytes(zlib.compress(dumps(compiled._reduce()), level=0))
                draft.replace(folder / self._file_name(signature))
            finally:
                draft.unlink(missing_ok=True)

    @contextmanager
    def claimed(self, signature: Any) -> Iterator[None]:
        """Wait for any process that is compiling this code, and then make others wait.

        That only spares work, so a lock that cannot be had is done without.
        """
        from filelock import FileLock  # slow to import

        with ExitStack() as stack:
            if folder := writable_folder():
                lock = FileLock(folder / f"{self._file_name(signature)}.lock", PATIENCE_SECONDS)
                with suppress(OSError, NotImplementedError):
                    stack.enter_context(lock)
            yield

    def _readable(self, signature: Any) -> list[Path]:
        name = self._file_name(signature)
        return [folder / name for folder in (writable_folder(), INSTALLED) if folder]

    def _file_name(self, signature: Any) -> str:
        processor = cpu_target.target_context.codegen().magic_tuple()
        compiler = sys.implementation.cache_tag, numba.__version__, np.__version__
        facts = repr((_SOURCE, compiler, processor, tuple(signature)))
        return f"{self._name}-{hashlib.sha256(facts.encode()).hexdigest()[:20]}.code"
