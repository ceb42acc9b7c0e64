"""The logins in the staff list, by which the institution's sign-in names its people."""

from collections import defaultdict
from collections.abc import Iterable
from string import ascii_lowercase, ascii_uppercase

from coshare.graph_store.model import Researcher

LONGEST_LOGIN = 255
_LOWER = str.maketrans(ascii_uppercase, ascii_lowercase)


def as_login(text: str) -> str:
    """A login in the form that is compared: trimmed, with A to Z in lower case.

    Other letters stay as they are, or the Kelvin sign would sign in as a "k".

    >>> as_login(" A.Verdi@Example.org ")
    'a.verdi@example.org'
    """
    return text.strip().translate(_LOWER)


def plain_login(value: object) -> str | None:
    r"""A value as a login. None unless it is one short line with nothing invisible in it.

    >>> plain_login("A.Verdi"), plain_login("a.verdi\u00a0"), plain_login(["a.verdi"])
    ('a.verdi', None, None)
    """
    if not isinstance(value, str) or not value.isprintable() or value != value.strip():
        return None
    return as_login(value) if 0 < len(value) <= LONGEST_LOGIN else None


def by_login(people: Iterable[Researcher]) -> dict[str, list[str]]:
    """The ids of those who bear each login. Whoever has left, or is external, bears none."""
    bearers = defaultdict(list)
    for person in people:
        if person.login and not (person.former or person.external):
            bearers[as_login(person.login)].append(person.id)
    return dict(bearers)
