"""Failures that a user can mend. Each message says what is wrong, where, and what to do."""

from collections.abc import Iterator
from contextlib import contextmanager

from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.messages import CodedError


class CoshareError(CodedError):
    """The work could not be done, for a cause that you can mend.

    As a string it is an English sentence that says what is wrong and what to do, and
    `worded("it")` is the Italian one. Programs should rely on its `code` and `fields` instead.
    """


class InputError(CoshareError):
    """A `CoshareError` for which the input, a setting or the request is at fault.

    Nothing was changed.
    """


class NotPermittedError(InputError):
    """The person lacks the role that an action needs. Nothing was changed."""


class RefusalError(CodedError):
    """The method or the rules cannot be applied to this data. The message names a remedy."""


class WorkersError(CodedError):
    """The workers cannot be reached, or were lost."""


@contextmanager
def translated() -> Iterator[None]:
    """Raise the inner packages' errors as the two public ones: `InputError` and `CoshareError`."""
    try:
        yield
    except (StoreInputError, RefusalError) as error:
        raise InputError(error.message) from error
    except (StoreError, WorkersError) as error:
        raise CoshareError(error.message) from error
