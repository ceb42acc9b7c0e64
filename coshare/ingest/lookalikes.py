"""Names and ids that nearly match, which would split one department or one person in two."""

from collections.abc import Collection, Iterable

from coshare.ingest.problems import Findings, Place
from coshare.text import counted, listed, quoted, spelling


def check_spellings(
    group: str,
    delivered: Iterable[tuple[str | None, Place]],
    kept: Iterable[str | None],
    findings: Findings,
) -> None:
    """Refuse 'PHYSICS' beside a 'Physics' that is delivered, or that the store keeps."""
    places: dict[str, Place] = {}
    for name, place in delivered:
        if name:
            places.setdefault(name, place)
    stored = set(filter(None, kept))
    spellings = {spelling(name): name for name in sorted(stored)}
    for name, place in places.items():
        other = spellings.setdefault(spelling(name), name)
        if other != name and name not in stored:
            where = "the store" if other in stored else places[other]
            fault = f"the {group} {quoted(name)} is written {quoted(other)} in {where}"
            findings.problem(place, fault, "Write it in one way throughout")


def bare_id(key: str) -> str:
    """An id without what typists and spreadsheets change.

    >>> [bare_id(key) for key in ("00123", "123.0", "R7")]
    ['123', '123', 'r7']
    """
    return key.removesuffix(".0").lstrip("0").casefold()


def note_similar_ids(
    noun: str, ids: Iterable[str], delivered: Collection[str], findings: Findings
) -> None:
    """Ids stay as typed, so such pairs may be meant: they get a note and no refusal."""
    first: dict[str, str] = {}
    similar = [
        sorted((other, key))
        for key in ids
        if (other := first.setdefault(bare_id(key), key)) != key
        and (key in delivered or other in delivered)
    ]
    if similar:
        findings.note(
            f"Ids that differ only in letter case or zeros count as separate {noun}s: "
            f"{counted(len(similar), 'pair')}, such as {listed(min(similar))}."
        )
