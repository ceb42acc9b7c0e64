"""The command line, in this process or in one of its own."""

import subprocess
import sys

from typer.testing import CliRunner

from coshare.cli import app
from coshare.errors import InputError

COSHARE = [sys.executable, "-m", "coshare"]


def invoke(*arguments):
    """Standard output of a command that must succeed."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def spawn(*arguments, **options):
    """As a user runs it, with real exit codes and streams."""
    command = [*COSHARE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def attempt(*arguments):
    """The exit code of a command that may be refused, and all that it said."""
    result = CliRunner().invoke(app, list(map(str, arguments)))
    if isinstance(result.exception, InputError):
        return 2, f"{result.output}{result.exception}"
    return result.exit_code, result.output
