"""The names that users know an import's tables, columns, formats and statuses by."""

from coshare.messages import catalogue


def label(section: str, key: str, language: str = "en") -> str:
    """What users call one of our `tables`, `columns`, `formats` or `statuses`, or else its name.

    >>> label("columns", "department", "it")
    'Dipartimento'
    """
    return str(catalogue(language).get(f"import.{section}.{key}", key))
