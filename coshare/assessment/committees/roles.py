"""What an office's word for a post stands for. The shipped words are in `roles.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal, get_args

from coshare.text import spelling

Role = Literal["full", "associate", "researcher", "other"]
ROLES: tuple[Role, ...] = get_args(Role)
PROFESSORS = ("full", "associate")

_SUBJECT = re.compile(r" (of|in) (?!practice|tenure|residence)")
"""Parts a post from its subject, as in "Professor of Law"."""
_NOT_IN_POST = re.compile("emerit|honorary|visiting|adjunct|retired")
"""Words after the subject that make the post another, as in "of Law (Emeritus)"."""
_ORDINAL = re.compile(r"\b(i|ii|1|2)a\b")
"""An Italian ordinal, as in "2a fascia"."""
_WORD = re.compile("[a-z0-9]+")


def role_of(text: str | None, own: Mapping[str, Role] | None = None) -> Role | None:
    """The role that a text stands for, or None if it is missing or not recognised.

    The office's `own` words stand over the shipped ones.

    >>> [role_of(it) for it in ("P.O.", "Prof. di II fascia", "RTD-b", "Reader in Law", "Docente")]
    ['full', 'associate', 'researcher', 'associate', None]
    """
    if not text:
        return None
    given = (role for word, role in (own or {}).items() if spelling(word) == spelling(text))
    return next(given, None) or _shipped_role(text)


@lru_cache(maxsize=1024)
def _shipped_role(text: str) -> Role | None:
    idle, roles = _vocabulary()
    post, *subject = _SUBJECT.split(_ORDINAL.sub(r"\1", text.casefold()))
    if any(map(_NOT_IN_POST.search, subject)):
        return None
    key = _key(post, idle)
    # An Italian researcher's title goes on to cite the law and the kind of contract.
    return "researcher" if key.startswith(("ricercat", "rtd")) else roles.get(key)


@cache
def _vocabulary() -> tuple[frozenset[str], dict[str, Role]]:
    """The words that tell nothing of a post, and the role of each post by its `_key`."""
    document = tomllib.loads((files(__package__) / "roles.toml").read_text("utf-8"))
    idle = frozenset(document["idle"].split())
    words = ((word, role) for role in ROLES for word in document["roles"][role].split(","))
    return idle, {_key(word, idle): role for word, role in words}


def _key(text: str, idle: frozenset[str]) -> str:
    """The telling words of a text, run together, so that "R.T.D." is "RTD"."""
    plain = unicodedata.normalize("NFKD", text.replace("ª", "").replace("°", "")).casefold()
    words = _WORD.findall(plain)
    is_acronym = all(len(word) == 1 for word in words)
    return "".join(word for word in words if is_acronym or word not in idle)
