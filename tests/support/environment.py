"""What the tests need from the machine, and what happens where it is missing."""

import os
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
START_SECONDS = 120


def unavailable(reason):
    """Skip a test that needs a missing program. In CI nothing may be missing."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"CI must run this test, but {reason}", pytrace=False)
    pytest.skip(f"NOT TESTED: {reason}")


def real_data(name):
    """The path of a real institution's files, which are not ours to distribute. Skips if absent."""
    path = Path(os.environ.get("TEST_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the real data set {name} is absent: set TEST_DATA to its folder")
    return path


def await_database(database, process, log, not_yet):
    """Return once a new SQL server answers. Until then, asking it raises `not_yet`."""
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            database.run("SELECT 1")
            return
        except not_yet:
            time.sleep(0.05)
    raise RuntimeError(f"{process.args[0]} did not start:\n{log.read_text()}")
