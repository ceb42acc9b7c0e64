"""Take titles and degrees off a name, and never a word that may be part of it.

Baron, Bishop and Ma are surnames, so a list of all the world's titles would do harm. A title that
stays on only makes a fit loose, and the match is still proposed.
"""

import re

from coshare.ingest.matching.words import plain_words

_ANYWHERE = frozenset({
    "assoc", "associate", "asst", "assistant", "avv", "beng", "bsc", "btech", "dipl", "doctor",
    "dott", "dottor", "dottssa", "dr", "dra", "drs", "dssa", "emerita", "emeritus", "esq", "frcp",
    "frcs", "fres", "frs", "hab", "habil", "honorary", "inz", "jr", "lecturer", "llb", "llm", "mba",
    "mbbs", "mgr", "mph", "mr", "mres", "mrs", "mtech", "phd", "prof", "profa", "profesor",
    "profesora", "professeur", "professor", "professora", "professore", "professoressa", "profssa",
    "sr", "univ", "uyesi",
})  # fmt: skip
"""The titles and degrees that are no part of a name, wherever they stand."""
_BEFORE_A_NAME = frozenset({
    "adj", "ao", "apl", "ar", "arch", "dame", "datin", "dato", "datuk", "doc", "doz", "em", "eng",
    "engr", "gor", "haji", "hajjah", "hj", "hjh", "hon", "ing", "ir", "jur", "lic", "madya", "mag",
    "mdm", "med", "miss", "mme", "ms", "mult", "nat", "ogr", "pd", "phil", "pol", "priv", "rer",
    "rev", "sc", "senior", "seri", "sig", "sigra", "sir", "smt", "soc", "techn", "ts", "vet", "yrd",
})  # fmt: skip
"""The words that are titles only before a name. Elsewhere they may be part of it."""
_ALL = _ANYWHERE | _BEFORE_A_NAME
_UNUSUAL = re.compile(r"[(]|\w\w\.|,[^,]*,|\B[A-Z][a-z]")
"""What a name with an unlisted title or degree has, and few others."""
_DEGREE = re.compile(r"[A-Z][A-Za-z]{0,4}\.?(Dr|Sc|Eng|Phil|Tech)\.?")
_ABBREVIATION = re.compile(r"[^\W\d_]{2,6}\.|h\.c\.|o\.")
_REMARK = re.compile(r"\([^()]*\)")
_JOINED = re.compile(r"\b(prof|dr|dott)\.(?!ssa|-)", re.IGNORECASE)


def without_titles(written: str) -> str:
    """The name alone, also without remarks in brackets.

    >>> without_titles("doc. RNDr. Jan Alfák, CSc."), without_titles("Alfa, Anna, M.D., Ph.D.")
    ('Jan Alfák', 'Alfa, Anna')
    >>> without_titles("Dr. Mohd. Alfa Beta"), without_titles("Alfa JR")
    ('Mohd. Alfa Beta', 'Alfa JR')
    """
    if _ALL.isdisjoint(plain_words(written)) and not _UNUSUAL.search(written):
        return written.strip(" ,")
    text = _JOINED.sub(r"\1. ", _REMARK.sub(" ", written))
    parts = [part.split() for part in text.split(",")]
    capitals = text.isupper()
    names = [name for part in parts if (name := _name_in(part, capitals, alone=len(parts) == 1))]
    degrees = [name for name in names[2:] if name.isupper() or "." in name]
    return ", ".join(names[: len(names) - len(degrees)])


def _name_in(tokens: list[str], capitals: bool, *, alone: bool) -> str:
    """What is left of the words between two commas. A whole name keeps two words."""
    titles = [_is_title(token, capitals) for token in tokens]
    spare = titles.count(False) - (2 if alone else 1)
    for at, token in enumerate(tokens):
        if not titles[at]:
            if spare <= 0 or not _may_lead(token, capitals, any(titles[at:]), any(titles[:at])):
                break
            titles[at], spare = True, spare - 1
    return " ".join(token for token, title in zip(tokens, titles, strict=True) if not title)


def _is_title(token: str, capitals: bool) -> bool:
    words = plain_words(token)
    if all(len(word) == 1 for word in words) or (not capitals and _is_two_capitals(token)):
        return False
    joined = not _ANYWHERE.isdisjoint(words) and _ALL.issuperset(words)
    return joined or "".join(words) in _ANYWHERE or _DEGREE.fullmatch(token) is not None


def _may_lead(token: str, capitals: bool, before_title: bool, after_title: bool) -> bool:
    """Whether a word that stands before all the others of a name is a title."""
    words = plain_words(token)
    if _ABBREVIATION.fullmatch(token) and (before_title or token.islower()):
        return True
    if not words or not _BEFORE_A_NAME.issuperset(words):
        return False
    plain_capitals = token.isupper() and "." not in token
    return before_title or (after_title and capitals) or not plain_capitals


def _is_two_capitals(token: str) -> bool:
    return len(token) == 2 and token.isupper()
