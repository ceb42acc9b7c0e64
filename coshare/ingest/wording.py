"""The names that users know an import's tables, columns, formats and statuses by."""

from coshare.graph_store.model import Researcher
from coshare.messages import catalogue
from coshare.text import printable


def label(section: str, key: str, language: str = "en") -> str:
    """What users call one of our `tables`, `columns`, `formats` or `statuses`, or else its name.

    >>> label("columns", "department", "it")
    'Dipartimento'
    """
    return str(catalogue(language).get(f"import.{section}.{key}", key))


def named(person: Researcher) -> str:
    """A person's name, with what tells them from a namesake.

    >>> named(Researcher("7", "A. Alfa", "Law")), named(Researcher("A. Alfa", "A. Alfa"))
    ('A. Alfa (7, Law)', 'A. Alfa')
    """
    name = person.name or person.id
    others = ", ".join(it for it in (person.id, person.department) if it and it != name)
    return printable(f"{name} ({others})" if others else name)
