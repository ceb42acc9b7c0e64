"""Retracted works, and notices about another work, such as errata. Neither may be filed."""

import re
from functools import lru_cache

_NOTICE_TYPE = re.compile(
    r"\b(errat(um|a)|corrigend(um|a)|correction|retracted|retraction|withdrawn|paratext"
    r"|expression of concern)\b"
    r"|^peer.review$",  # Pure ends the type of every refereed article with these words
    re.IGNORECASE,
)
_NOTICE_TITLE = re.compile(
    r"(erratum|errata corrige|corrigendum|retraction (note|notice)|notice of retraction)\b"
    r"|((author|publisher) )?correction( to)? ?[:“\"]|(retracted( article| chapter)?|withdrawn) ?:",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def is_notice(publication_type: str | None) -> bool:
    """Whether a type is that of a retracted work, or of a notice about another work."""
    return bool(publication_type and _NOTICE_TYPE.search(publication_type))


def notice_type(title: str | None) -> str | None:
    """The type that a title shows a record to have, if it is a notice or a retracted work."""
    if not title or not _NOTICE_TITLE.match(title):
        return None
    return "Retracted" if title.lower().startswith(("retr", "with")) else "Erratum"
