"""Names and ids that nearly match, which would split one department or one person in two."""

from collections.abc import Collection, Iterable

from coshare.ingest.problems import Findings, Place
from coshare.text import spelling


def check_spellings(
    column: str,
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
            code = "spelt_otherwise_in_store" if other in stored else "spelt_otherwise"
            findings.problem(
                place, code, column=column, name=name, other=other, at=places.get(other)
            )


def bare_id(key: str) -> str:
    """An id without what typists and spreadsheets change.

    >>> [bare_id(key) for key in ("00123", "123.0", "R7", "https://openalex.org/A7")]
    ['123', '123', 'r7', 'a7']
    """
    return key.removeprefix("https://openalex.org/").removesuffix(".0").lstrip("0").casefold()


def note_similar_ids(
    code: str, ids: Collection[str], delivered: Collection[str], findings: Findings
) -> None:
    """Note the pairs of ids such as 00123 and 123, of which one at least is `delivered`.

    Ids stay as typed, so such pairs may be meant, and are not refused.
    """
    if len(set(map(bare_id, ids))) == len(ids):
        return
    first: dict[str, str] = {}
    similar = [
        sorted((other, key))
        for key in ids
        if (other := first.setdefault(bare_id(key), key)) != key
        and (key in delivered or other in delivered)
    ]
    if similar:
        findings.note("", code, count=len(similar), pair=min(similar))


def report_unknown(
    code: str, cited: Iterable[tuple[str, Place]], known: Collection[str], findings: Findings
) -> None:
    """A problem for each id that is not known, with the known one that it resembles."""
    unknown = [(key, place) for key, place in cited if key not in known]
    similar = {bare_id(key): key for key in sorted(known)} if unknown else {}
    for key, place in unknown:
        if meant := similar.get(bare_id(key)):
            findings.problem(place, f"{code}_alike", id=key, meant=meant)
        else:
            findings.problem(place, code, id=key)
