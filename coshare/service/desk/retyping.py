"""Put back into a refused form what had been typed into it."""

from collections.abc import Mapping


class TypedFields:
    """The fields of a refused form, which a template asks for as it renders each form of a page.

    Only the form that was sent gets them back. Its name and hidden fields tell which that is.

    >>> typed = TypedFields({"form_name": "grade", "publication": "P1", "note": "Asked"})
    >>> typed.enter("grade", {"publication": "P1"}), typed.value("note")
    ('', 'Asked')
    >>> typed.enter("grade", {"publication": "P2"}), typed.value("note", "")
    ('', '')
    """

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = fields
        self._is_this_form = False

    def enter(self, name: str, hidden: Mapping[str, object]) -> str:
        """Begin the form that has this name and these hidden fields. It renders as nothing."""
        given = {"form_name": name, **hidden}.items()
        self._is_this_form = all(
            self._fields.get(key) == str(value) for key, value in given if value is not None
        )
        return ""

    def value(self, name: str, default: object = None) -> object:
        """What was typed into a field of the present form, or else `default`.

        A field that was left as it was also gets the default, which may be newer.
        """
        typed = self._fields.get(name) if self._is_this_form else None
        return default if typed in (None, self._fields.get(f"was-{name}")) else typed
