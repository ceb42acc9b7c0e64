"""The ISSNs in a cell, which often has several, with remarks or ISBNs between them."""

import re

_ISSN = re.compile(
    r"(?<![\d-])(\d{4}) ?[-\u2010-\u2013]? ?(\d{3}[\dX])(?![\d-])", re.ASCII | re.IGNORECASE
)
_AS_A_NUMBER = re.compile(r"\d{4,7}", re.ASCII)


def issns(cell: str) -> str | None:
    """A cell's ISSNs in their bare form, separated by semicolons. All else in it is left out.

    >>> issns("1476-4687 (Electronic), 0028-0836; ISBN 978-3-16-148410-0"), issns("2434-561x")
    ('00280836;14764687', '2434561X')
    >>> issns("280836"), issns("2024")  # a spreadsheet took the first for a number
    ('00280836', None)
    """
    if _AS_A_NUMBER.fullmatch(bare := cell.strip()) and _has_check_digit(bare.zfill(8)):
        return bare.zfill(8)
    return ";".join(sorted({"".join(it).upper() for it in _ISSN.findall(cell)})) or None


def _has_check_digit(digits: str) -> bool:
    return sum(int(digit) * (8 - at) for at, digit in enumerate(digits)) % 11 == 0
