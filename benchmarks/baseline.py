"""Release 1.0, installed from this repository's history, for the targets to be timed against."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "36549e8"
SHARED_LIBRARIES = "numba", "llvmlite", "numpy", "scipy", "pandas"
"""Pinned to the versions in use, so that only coshare differs."""


def install() -> Path:
    """The virtual environment, from the user's cache folder unless it has yet to be made."""
    pins = [f"{name}=={version(name)}" for name in SHARED_LIBRARIES]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    environment = cache / "coshare-benchmarks" / COMMIT
    receipt, wanted = environment / "installed.txt", "\n".join([sys.version, *pins])
    if receipt.exists() and receipt.read_text() == wanted:
        return environment

    print(f"Installing release 1.0 in {environment}", file=sys.stderr, flush=True)
    with TemporaryDirectory() as scratch:
        source = Path(scratch) / "coshare.tar.gz"
        archive = "git", "archive", "--prefix=coshare/", f"--output={source}", COMMIT
        if subprocess.run(archive, cwd=Path(__file__).parents[1]).returncode:
            raise SystemExit(
                f"This checkout lacks commit {COMMIT}, which is release 1.0. Run "
                "`git fetch --unshallow`, or name an installation of it with --baseline."
            )
        subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
        pip = python_of(environment), "-m", "pip", "install", "--quiet"
        subprocess.run([*pip, source, *pins], check=True, cwd=scratch)
    receipt.write_text(wanted)
    return environment


def python_of(environment: Path) -> Path:
    return environment / "bin" / "python"
