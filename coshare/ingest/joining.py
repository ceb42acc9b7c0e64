"""Find an export's authors on the staff list: by their ids, never by their names."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from coshare.graph_store.model import Authorship, Researcher
from coshare.ingest.content import Byline
from coshare.ingest.problems import Findings, Place
from coshare.text import counted, listed, quoted

Key = tuple[str, str]
Owners = Mapping[Key, Sequence[str]]

_CUT_AT = 100
"""Scopus and OpenAlex list no more authors than this for a work."""


def join(
    bylines: Sequence[Byline], staff: Mapping[str, Researcher], findings: Findings
) -> set[Authorship]:
    """The authorships of the staff. Each export gets a note of what was kept and dropped."""
    by_source = defaultdict(list)
    for byline in dict.fromkeys(bylines):
        by_source[byline.source].append(byline)
    owners = _owners(staff) if bylines else {}
    return {
        link
        for source, export in by_source.items()
        for link in _join_export(source, export, owners, findings)
    }


def _owners(staff: Mapping[str, Researcher]) -> Owners:
    owners = defaultdict(list)
    for person in staff.values():
        owners["id", person.id].append(person.id)
        for scheme in ("orcid", "scopus_id", "openalex_id"):
            for key in filter(None, (getattr(person, scheme) or "").split(";")):
                owners[scheme, key].append(person.id)
    return dict(owners)


def _join_export(
    source: str, bylines: Sequence[Byline], owners: Owners, findings: Findings
) -> set[Authorship]:
    links: set[Authorship] = set()
    used: set[Key] = set()
    authors: Counter[str] = Counter()
    for byline in bylines:
        keys = [key for key in byline.keys if key in owners]
        if byline.authors == 1:
            keys = keys[:1]  # one person, whatever the other ids say: IRIS has mistyped ORCIDs
        used.update(keys)
        ours = {person for key in keys for person in owners[key]}
        links.update(Authorship(person, byline.publication_id) for person in ours)
        inside = max(len(ours), sum(scheme != "orcid" for scheme, _ in keys))  # one may be twice
        authors.update(
            all=byline.authors,
            outside=max(byline.authors - inside, 0),
            unidentified=byline.unidentified,
        )

    for scheme, key in sorted(used):
        if len(people := owners[scheme, key]) > 1:
            fault = f"the {scheme} {quoted(key)} belongs to each of {listed(sorted(people))}"
            findings.problem(Place(source), fault, "Give it to one of them on the staff list")
    if cut := [byline.publication_id for byline in bylines if byline.authors == _CUT_AT]:
        findings.note(
            f"{source}: exactly {_CUT_AT} authors are listed for {listed(cut, most=3)}. "
            "Such a list is usually cut short, so staff may be missing from it."
        )
    if not links:
        schemes = sorted({scheme for byline in bylines for scheme, _ in byline.keys}) or ["id"]
        findings.problem(
            Place(source),
            "none of its authors is on the staff list",
            f"Import it with a researchers table that gives each one's {' or '.join(schemes)}",
        )

    records = len({byline.publication_id for byline in bylines})
    kept = len({link.publication_id for link in links})
    findings.note(
        f"{source}: {counted(records, 'record')} with {counted(authors['all'], 'authorship')}, "
        f"{authors['unidentified']:,} of them without an author id. "
        f"The staff have {counted(len(links), 'authorship')} of {counted(kept, 'publication')}. "
        f"Dropped {counted(authors['outside'], 'authorship')} of outside co-authors "
        f"and {counted(records - kept, 'record')} with none of the staff."
    )
    return links
