"""Earlier releases, installed from this repository's history, to time the targets against."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

COMMITS = {"1.0": "36549e8", "2.0": "ab3f80a"}
SHARED_LIBRARIES = "numba", "llvmlite", "numpy", "scipy", "pandas"
"""Pinned to the versions in use, so that only coshare differs."""


def install(release: str) -> Path:
    """A release's virtual environment, from the user's cache folder unless it is yet to be made."""
    commit = COMMITS[release]
    pins = [f"{name}=={version(name)}" for name in SHARED_LIBRARIES]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    environment = cache / "coshare-benchmarks" / commit
    receipt, wanted = environment / "installed.txt", "\n".join([sys.version, *pins])
    if receipt.exists() and receipt.read_text() == wanted:
        return environment

    print(f"Installing release {release} in {environment}", file=sys.stderr, flush=True)
    with TemporaryDirectory() as scratch:
        source = Path(scratch) / "coshare.tar.gz"
        archive = "git", "archive", "--prefix=coshare/", f"--output={source}", commit
        if subprocess.run(archive, cwd=Path(__file__).parents[1]).returncode:
            raise SystemExit(
                f"This checkout lacks commit {commit}, which is release {release}. Run "
                "`git fetch --unshallow`, or give an installation as --baseline RELEASE=PATH."
            )
        subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
        pip = python_of(environment), "-m", "pip", "install", "--quiet"
        subprocess.run([*pip, source, *pins], check=True, cwd=scratch)
    receipt.write_text(wanted)
    return environment


def python_of(environment: Path) -> Path:
    return environment / "bin" / "python"
