"""The plain text of a title or a name that is written in LaTeX."""

import logging
import re
from functools import lru_cache
from typing import Any

from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexwalker import LatexWalker, get_default_latex_context_db

from coshare.ingest import limits

_UNESCAPED = re.compile(r"(?<!\\)([%&#])")
_MACROS = get_default_latex_context_db()  # or else it is built anew for every name
_LOOKS_PER_CHARACTER = 10

# A macro that the library cannot read stays as it was written, which needs no word in the log.
logging.getLogger("pylatexenc").addHandler(logging.NullHandler())


def plain_text(latex: str) -> str:
    r"""The text with accents and symbols as characters. What cannot be read only loses its braces.

    >>> plain_text(r"{P}erch\'e 50%")
    'Perché 50%'
    """
    if "\\" in latex and len(latex) <= limits.TEXT:  # a longer text will be refused anyway
        try:
            return _typeset(latex)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass  # as for a macro that lacks its arguments
    return latex.replace("{", "").replace("}", "").replace("~", " ")


@lru_cache(maxsize=10_000)  # the papers of a collaboration repeat its thousands of names
def _typeset(latex: str) -> str:
    nodes, _, _ = _Parser(_UNESCAPED.sub(r"\\\1", latex)).get_latex_nodes()
    return _TYPESETTER.nodelist_to_text(nodes)


class _Parser(LatexWalker):  # type: ignore[misc]
    """A LaTeX parser that raises `ValueError` instead of taking exponential time.

    The library reads an argument again if it finds no end to it, and so at each level of nesting.
    """

    def __init__(self, latex: str) -> None:
        super().__init__(latex, latex_context=_MACROS)
        self._looks_left = _LOOKS_PER_CHARACTER * len(latex)

    def get_token(self, *arguments: Any, **options: Any) -> Any:
        self._looks_left -= 1
        if self._looks_left < 0:
            raise ValueError(self.s)
        return super().get_token(*arguments, **options)


class _Typesetter(LatexNodes2Text):  # type: ignore[misc]
    """A typesetter that raises `ValueError` on too long a text: each accent over one doubles it."""

    def nodelist_to_text(self, nodelist: Any) -> str:
        text = str(super().nodelist_to_text(nodelist))
        if len(text) > limits.TEXT:
            raise ValueError(len(text))
        return text


_TYPESETTER = _Typesetter()
