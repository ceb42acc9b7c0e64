"""Departments' names as the names of files, which every file system takes and tells apart."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

_PUNCTUATION = "_,&'()+-"
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)
"""The names that Windows keeps for devices, and gives to no file."""
_LONGEST = 60
_SHARED_BEGINNING = 24
_LONGEST_WORD = 16


def file_names(names: Sequence[str]) -> list[str]:
    """A file name without its extension for each of these names, distinct in any letter case.

    Long names that begin alike keep the part where they differ. Names that are still alike are
    numbered in their order, and no number makes the name of another.

    A name is cut to 60 characters, before any number.

    >>> file_names(["Law/Economics", "law:economics", "../", "CON", "Facoltà", "เคมี"])
    ['Law Economics', 'law economics 2', '_', 'CON_', 'Facoltà', 'เคมี']
    >>> long = "Department of Industrial and Information Engineering and of Economics"
    >>> file_names([f"{long}, Rome", f"{long}, Rieti"])
    ['Department of Industrial - Rome', 'Department of Industrial - Rieti']
    """
    whole = [unicodedata.normalize("NFC", name) for name in names]
    alike = defaultdict(list)
    for name in whole:
        alike[_key(_plain(name))].append(name)
    return _numbered([_plain(_abridged(name, alike[_key(_plain(name))])) for name in whole])


def _abridged(name: str, alike: Sequence[str]) -> str:
    """A long name without the middle that it shares with others, which would be cut alike."""
    places = enumerate(zip_longest(*alike, fillvalue=""))
    parting = next((at for at, column in places if len(set(map(_key, column))) > 1), 0)
    if len(name) <= _LONGEST or not _SHARED_BEGINNING + _LONGEST_WORD < parting < len(name):
        return name
    word = name[:parting].rpartition(" ")[2][-_LONGEST_WORD:]
    return f"{name[:_SHARED_BEGINNING]} - {word}{name[parting:]}"


def _plain(name: str) -> str:
    """A name cut short, with a space for each character that a file system may refuse."""
    plain = " ".join("".join(c if _fits(c) else " " for c in name[:_LONGEST]).split())
    return f"{plain}_" if not plain or _DEVICE.fullmatch(plain) else plain


def _fits(character: str) -> bool:
    """Whether a character may stand in a file's name. Marks may: they are the vowels of Thai."""
    return unicodedata.category(character)[0] in "LMN" or character in _PUNCTUATION


def _numbered(names: Sequence[str]) -> list[str]:
    """These names, with a number after each that repeats an earlier one."""
    reserved = set(map(_key, names))
    given: dict[str, str] = {}
    for plain in names:
        name, copy = plain, 1
        while _key(name) in given or (copy > 1 and _key(name) in reserved):
            copy += 1
            name = f"{plain} {copy}"
        given[_key(name)] = name
    return list(given.values())


def _key(name: str) -> str:
    """A text that is equal for names which Windows or macOS takes for the same file."""
    return unicodedata.normalize("NFD", name.upper().casefold())
