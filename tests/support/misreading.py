"""Faulty readers of files, for the tests of isolated reading. Another process imports them."""

import os
import re
from pathlib import Path


def hang(file):
    """Backtrack for ever, keeping the interpreter's lock. A single file is touched first."""
    if not isinstance(file, list):
        Path(file).touch()
    re.fullmatch("(a+)+", "a" * 100 + "!")


def swell(_):
    """Take a gigabyte, and keep it."""
    held = [b"x" * 10**7 for _ in range(100)]
    hang(held)


def ask_too_much(_):
    return bytes(2**60)


def abort(_):
    os.abort()


def fail(_):
    raise LookupError


def chatter(file):
    print("reading", flush=True)
    return file
