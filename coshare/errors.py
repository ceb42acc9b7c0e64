"""Failures that a user can mend. Each message says what is wrong, where, and what to do."""


class CoshareError(Exception):
    """The work could not be done."""


class InputError(CoshareError):
    """The input, a setting or the request is at fault. Nothing was changed."""
