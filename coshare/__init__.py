"""Divide a university's research assessment score fairly, by the Shapley value.

What is named here is the public API. Everything else may change between releases.
"""

from coshare.api import Division, divide
from coshare.errors import CoshareError, InputError

__all__ = ["CoshareError", "Division", "InputError", "divide"]
