"""What the tests need from the machine, and what happens where it is missing."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def unavailable(reason):
    """Skip a test that needs a missing program. In CI nothing may be missing."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"CI must run this test, but {reason}", pytrace=False)
    pytest.skip(f"NOT TESTED: {reason}")


def real_data(name):
    """A real institution's files, which are not ours to distribute. Skips where absent."""
    path = Path(os.environ.get("TEST_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the real data set {name} is absent: set TEST_DATA to its folder")
    return path
