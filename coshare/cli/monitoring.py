"""`coshare monitor`."""


def monitor_command() -> None:
    """Follow a running round."""
