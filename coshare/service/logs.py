"""The service's own log, in which only the start of an entry stands at the margin."""

import logging

from coshare.text import one_line


class EntryFormatter(logging.Formatter):
    """Puts a message on one line, whatever the names in it hold, and indents its traceback."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s", "%FT%T%z")

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return one_line(super().formatMessage(record))

    def format(self, record: logging.LogRecord) -> str:
        return "\n    ".join(map(one_line, super().format(record).split("\n")))


def log_to_standard_error() -> None:
    """Log coshare's news and every library's warnings."""
    handler = logging.StreamHandler()
    handler.setFormatter(EntryFormatter())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(capture=True)
    logging.getLogger("coshare").setLevel(logging.INFO)
