"""Reduce a header, a name or a title to its letters and digits, to compare it with others."""

import re
import unicodedata

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_ASCII_SIGNS = bytes(code for code in range(128) if not chr(code).isalnum())


def fold(text: str) -> str:
    """The text without what people vary in it: case, accents, spaces and punctuation.

    >>> fold(" Unità_di\\nRicerca ")
    'unitadiricerca'
    """
    if text.isascii():  # every title is folded, so speed counts
        return text.encode().translate(None, _ASCII_SIGNS).decode().lower()
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", text).casefold())
