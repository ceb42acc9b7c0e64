"""The causes of failures, as fields of a message: an OS error, a pydantic error, or several.

The common ones have a code, and so every language. Any other keeps its author's own words.
"""

import errno
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from coshare.messages import LANGUAGES, Message, catalogue, worded

_CONSTRAINTS = ("gt", "ge", "lt", "le", "min_length", "pattern", "class_name", "expected")
"""The parts of a pydantic error's context that come from the model, and never from the input."""
_PLACE = re.compile(r"line (\d+),? column (\d+)")


@dataclass(frozen=True)
class Joined:
    """A message's field that shows several messages, with a separator between them.

    >>> Joined("; ", [Message("list.none"), "P1"]).worded("it")
    'nessuno; P1'
    """

    separator: str
    parts: Sequence[object]

    def worded(self, language: str) -> str:
        return self.separator.join(worded(part, language) for part in self.parts)


@dataclass(frozen=True)
class Uncapitalised:
    """A message's field that shows a sentence with a small first letter, as after a colon."""

    sentence: str

    def worded(self, language: str) -> str:
        text = worded(self.sentence, language)
        return text[:1].lower() + text[1:]


class Translated(str):
    """An English sentence that carries its translations, for storing what has no single code."""

    translations: dict[str, str]

    @classmethod
    def of(cls, text: str, translations: dict[str, str]) -> Self:
        sentence = cls(text)
        sentence.translations = translations
        return sentence

    def worded(self, language: str) -> str:
        return self.translations.get(language) or str(self)


def translations_of(value: object) -> dict[str, str]:
    """A message or an error in each language but English."""
    return {language: worded(value, language) for language in LANGUAGES if language != "en"}


def message_of(error: BaseException) -> str:
    """The text of an error, which `worded` can still translate once the error is gone."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return Translated.of(str(error), translations_of(error))


def os_cause(error: OSError) -> str:
    """Why the operating system refused, without the number or the path.

    >>> worded(os_cause(OSError(errno.EACCES, "Permission denied")), "it")
    'permesso negato'
    """
    code = f"cause.os.{errno.errorcode.get(error.errno or 0, '').lower()}"
    return Message(code) if code in catalogue("en") else error.strerror or str(error)


def syntax_cause(error: Exception) -> str:
    """Why a parser of JSON or TOML gave up. Its words are English, so others get just the place.

    >>> worded(syntax_cause(ValueError("Invalid value (at line 2, column 7)")), "it")
    'errore alla riga 2, colonna 7'
    """
    place = _PLACE.search(str(error))
    message = Message("cause.syntax")
    if place:
        message = Message("cause.syntax_at", line=place[1], column=place[2])
    return Translated.of(str(error), translations_of(message))


def invalid_cause(problem: Mapping[str, Any]) -> str:
    """What one item of a pydantic `ValidationError.errors()` says, without its place."""
    context = problem.get("ctx", {})
    if problem["type"] == "value_error":
        return message_of(context["error"])
    if (code := f"cause.invalid.{problem['type']}") not in catalogue("en"):
        return str(problem["msg"])
    fields = {name: context[name] for name in _CONSTRAINTS if name in context}
    if " or " in fields.get("expected", ""):
        others, _, last = fields["expected"].rpartition(" or ")
        fields["expected"] = Message("cause.either", others=others, last=last)
    if "min_length" in fields:
        fields["count"] = fields.pop("min_length")
    return Message(code, **fields)
