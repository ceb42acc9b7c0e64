"""`coshare keep` and `coshare runs`."""


def keep_command() -> None:
    """Name a run."""


def runs_command() -> None:
    """List the runs."""
