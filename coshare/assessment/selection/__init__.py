"""What to file. It needs no Shapley value, and takes a fraction of a second.

choice       `select`: the best selection that obeys the rules and the office's decisions
decisions    those decisions as bounds on the filing network
conflicts    decisions that cannot all hold
costs        what each decision costs, and what filing a product that is left out would
reserves     products that can stand in for filed ones
notes        what a reader of the selection should know
official     the scores that the official rules read off a filing, and their ranges
breaches     the rules that a list of filed products breaks
checking     `check`: a selection made by hand, against the best
actions      what the office can do to a store: decide, lift, swap, grade, undo
changes      how one of those is checked, written and logged
rows         a filing as rows and as weights
wording      every code as an English sentence
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from coshare.assessment.selection.checking import Verdict, check
    from coshare.assessment.selection.choice import Selection, Slots, select, standing_selection

__all__ = ["Selection", "Slots", "Verdict", "check", "select", "standing_selection"]


def __getattr__(name: str) -> Any:
    """Load the numerical code on first use: exports and reports want only the `wording`."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "checking" if name in ("Verdict", "check") else "choice"
    return getattr(import_module(f"{__name__}.{module}"), name)
