"""Failures of a store. Each message is one line that names a remedy and holds no password."""

from coshare.messages import CodedError


class StoreError(CodedError):
    """The store cannot be reached, opened or written."""


class StoreBusyError(StoreError):
    """Another process is computing on this store."""


class StoreInputError(StoreError):
    """The request or the stored data is at fault: bad Cypher, or a bad edit made by hand."""


class NoStoreError(StoreInputError):
    """There is no store at the location, and none was to be created."""
