"""Recognise retracted works, and notices about another work, such as errata and peer reviews.

Both are ineligible unless the office says otherwise. They are known by their type, or by a title
such as "[Retracted] On tides", "On tides: Correction" or "On tides (vol 3, pg 4, 2021)".
"""

import re
from functools import lru_cache

_NOTICE_TYPE = re.compile(
    r"\b(errat(um|a)|corrigend(um|a)|correction|retracted|retraction|withdrawn|paratext"
    r"|expression of concern)\b"
    r"|^peer.review$",  # Pure ends the type of every refereed article with these words
    re.IGNORECASE,
)
_RETRACTED = (
    r"retracted(?: article| chapter| publication| paper)?|withdrawn(?: article)?|ritirato"
    r"|(?:notice|statement) of (?:retraction|withdrawal|removal)"
    r"|(?:retraction|withdrawal|removal) (?:note|notice|statement)|retraction(?: and replacement)?"
    r"|ritrattazione|r[eé]tracta(?:tion|ci[oó]n)|retrata[cç][aã]o"
)
_CORRECTED = (
    r"(?:author'?s?'? |publisher'?s? |editorial )?(?:corrections?|expression of concern)"
    r"|errat(?:um|a)(?: corrige)?|corrigend(?:um|a)|addendum|fe de erratas?|rettifica|rectificatif"
    r"|berichtigung|correcci[oó]n|corre[cç][aã]o"
)
_LABEL = rf"(?:{_RETRACTED}|{_CORRECTED})"
_TITLE_FORMS = (  # compiled only if a title needs it, as that takes milliseconds
    "(?i)"
    # "Correction: On tides", "Correction to 'On tides'", "Retraction for Alfa et al."
    rf"^{_LABEL}(?: (?:to|of|for|on|in|a|zu))?(?: ?[:“”\"'\u2018«(\[\u2013—]| -|\.?$|\. )"
    rf"|^{_LABEL} (?:to|of|for) [^ ]{{1,40}}(?: [^ ]{{1,40}})? et al\b"
    r"|^(?:erratum|errata corrige|corrigendum|retraction not(?:ice|e)|notice of retraction)\b"
    r"(?! (?:and|as|or|e|in) )"
    r"|^(?-i:RETRACTED|WITHDRAWN) (?=.{0,40}(?-i:[a-z]))"
    # "[Retracted] On tides", "On tides: Retraction"
    rf"|[(\[]{_LABEL}[)\]]|(?:: | - | \u2013 |—|\. ){_LABEL}\.?$"
    # Web of Science: "On tides (vol 12, pg 34, 2020)", "On tides (Retracted article. See vol. 3)"
    r"|\((?:retraction of |withdrawal of )?vol [^ ]{1,12}, [^()]{1,40}, \d{4}\)"
    r"|\([a-z]{3}, 10\.\d"
    r"|\((?:retracted|withdrawn) (?:article|publication)\b"
)
_ABOUT_RETRACTION = re.compile(r"r[eéi]trat|r[eé]tract|withdraw|remov|ritir", re.IGNORECASE)
_ANY_WORD = re.compile(
    r"errat|corrig|correc|correç|r[eé]tra[ct]|ritra|ritir|withdraw|removal |of removal|of concern"
    r"|addendum|re[ct]tific|berichtig|\(vol|, 10\."
)
"""A cheap first test: every one of `_TITLE_FORMS` has one of these, and few other titles do."""


@lru_cache(maxsize=1024)
def is_notice(publication_type: str | None) -> bool:
    """Whether a type is that of a retracted work, or of a notice about another work."""
    return bool(publication_type and _NOTICE_TYPE.search(publication_type))


def notice_type(title: str | None) -> str | None:
    """The type that a title shows a record to have, if it is a notice or a retracted work.

    >>> notice_type("[Retracted] On tides"), notice_type("On tides (vol 12, pg 34, 2020)")
    ('Retracted', 'Erratum')
    >>> notice_type("Correction of tidal errors"), notice_type("On clot retraction")
    (None, None)
    """
    found = title and _ANY_WORD.search(title.lower()) and re.search(_TITLE_FORMS, title)
    if not found:
        return None
    return "Retracted" if _ABOUT_RETRACTION.search(found[0]) else "Erratum"


def unmarked(title: str) -> str:
    """The title of a retracted work without the mark that says so.

    >>> unmarked("RETRACTED: On tides"), unmarked("Erratum: On tides")
    ('On tides', 'Erratum: On tides')
    """
    found = re.search(_TITLE_FORMS, title) if notice_type(title) == "Retracted" else None
    if found is None:
        return title
    return max(title[: found.start()], title[found.end() :], key=len).strip()
