"""Choose what a university files in a research assessment, and divide the score by Shapley value.

What is named here is the public API. Everything else may change between releases.
"""

from coshare.api.division import Division, divide, open_results
from coshare.api.explanation import Explanation, Figure
from coshare.api.selection import Selection, Verdict, select
from coshare.errors import CoshareError, InputError

__all__ = [
    "CoshareError",
    "Division",
    "Explanation",
    "Figure",
    "InputError",
    "Selection",
    "Verdict",
    "divide",
    "open_results",
    "select",
]
