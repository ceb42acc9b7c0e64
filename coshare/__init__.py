"""Choose what a university files in a research assessment, and divide the score by Shapley value.

    select            what to file, as a `Selection`
    divide            who earned what, as a `Division`
    open_results      the `Division` that a store holds
    AllocationGame    the game itself, on any agents and goods

The names in `__all__` are the public API, and `help` on each is its reference. Everything else may
change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from coshare.api.division import Division, divide, open_results
from coshare.api.explanation import Explanation, Figure
from coshare.api.selection import Selection, Verdict, select
from coshare.errors import CoshareError, InputError

__all__ = [
    "AllocationGame",
    "CoshareError",
    "Division",
    "Explanation",
    "Figure",
    "InputError",
    "Pruning",
    "Selection",
    "ShapleyValues",
    "Verdict",
    "divide",
    "open_results",
    "select",
]

if TYPE_CHECKING:
    from coshare.api.game.allocation_game import AllocationGame
    from coshare.api.game.answers import Pruning, ShapleyValues
else:
    # Every command starts by importing this package, and most need no compiler.
    _ON_FIRST_USE = {
        "AllocationGame": "coshare.api.game.allocation_game",
        "Pruning": "coshare.api.game.answers",
        "ShapleyValues": "coshare.api.game.answers",
    }

    def __getattr__(name: str) -> object:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_ON_FIRST_USE[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
