"""Failures of a run that a user can mend."""


class RefusalError(Exception):
    """The method or the rules cannot be applied to this data. The message names a remedy."""


class WorkersError(Exception):
    """The workers cannot be reached, or were lost."""
