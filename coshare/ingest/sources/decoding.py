"""Turn a text file's bytes into text.

A byte-order mark is believed, and UTF-16 is also known without one. Otherwise UTF-8 is tried, then
the configured code page, or with none Windows-1252, which is assumed with a note. A file is refused
if it looks like another alphabet, or like UTF-8 with a few foreign bytes.
"""

import codecs
import re

from coshare.ingest.problems import Note, refused

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LATIN = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# What other alphabets look like when they are taken for Windows-1252.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[ƒ¤¦¨¬¯¹³¼¾][A-Za-z]|\ufffd")
_ASCII = "".join(map(chr, range(128)))


def decode(source: str, data: bytes, code_page: str | None) -> tuple[str, tuple[Note, ...]]:
    """The text, and a note if its encoding had to be assumed."""
    marked = _evident_encoding(data)
    try:
        return data.decode(marked or "utf-8"), ()
    except UnicodeDecodeError as error:
        if marked or (not code_page and _is_mostly_utf8(data)):
            line = error.object.count(b"\n", 0, error.start) + 1
            raise refused(
                source,
                "foreign_byte",
                encoding=error.encoding.upper(),
                byte=error.object[error.start],
                line=line,
            ) from None
    if not code_page:
        return _assume_western(source, data)
    try:
        return data.decode(code_page), ()
    except UnicodeError:
        raise refused(source, "wrong_code_page", encoding=code_page) from None


def glimpse(data: bytes) -> str:
    """The text as far as its format shows in it, even if the bytes are damaged or cut off."""
    return data.decode(_evident_encoding(data) or "utf-8", errors="replace")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of a header is zero.
    even, odd = data[0:16:2], data[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    damaged = data.decode(errors="replace")
    return bool(_UTF8_LATIN.search(data)) and "\ufffd" * 3 not in damaged


def _assume_western(source: str, data: bytes) -> tuple[str, tuple[Note, ...]]:
    text = data.decode("cp1252", errors="replace")
    if odd := _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        guess = from_bytes(data[:1_000_000]).best()
        line = text.count("\n", 0, odd.start()) + 1
        encoding = guess.encoding if guess else "cp1251"
        raise refused(source, "unknown_code_page", line=line, encoding=encoding)
    at = len(text) - len(text.lstrip(_ASCII))
    word = re.findall(r"\w{0,40}[^\x00-\x7f]\w{0,40}", text[max(at - 20, 0) : at + 20])[0]
    return text, (Note.coded(source, "code_page_assumed", word=word),)
