"""What an institution puts in: researchers, publications and the links between them.

Each field is the one declaration of its column: the readers, both stores, the Cypher mirror and
the exports follow from it. A new field goes last, with a default.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, NamedTuple

from coshare.graph_store.columns import Input
from coshare.graph_store.office import Office


@dataclass(frozen=True, slots=True)
class Researcher:
    """A member of staff, or an external member of a committee. `None` means not stated."""

    id: str
    name: Annotated[
        str | None,
        Input(
            "full name, researcher name, author name, staff name, nominativo, nome e cognome, "
            "cognome e nome, cognome nome, nome completo; employee name, docente"
        ),
    ] = None
    department: Annotated[
        str | None,
        Input(
            "dept, unit of assessment, dipartimento, struttura di afferenza, "
            "dipartimento di afferenza; uoa, unit of assessment name, department name, struttura, "
            "afferenza, dip, unit; uoa number, unit of assessment number, organisational unit, "
            "academic unit, primary group, unità organizzativa; school; faculty, facoltà",
            most=1000,
        ),
    ] = None
    sector: Annotated[
        str | None,
        Input(
            "settore, ssd, settore scientifico disciplinare; ; gsd, gruppo scientifico disciplinare"
        ),
    ] = None
    quota: Annotated[float | None, Input("products expected, prodotti attesi", most=1000)] = None
    """Products expected of this person, in place of the number that the rules give."""
    fte: Annotated[
        float | None,
        Input("full-time equivalent, etp; contracted fte, contract fte, staff fte", most=1),
    ] = None
    new_hire: Annotated[bool | None, Input("neoassunto, neoassunti, neo reclutato")] = None
    orcid: Annotated[str | None, Input("orcid id, id orcid, codice orcid")] = None
    """Their ORCID. Like the two ids below, it may list several, separated by semicolons."""
    scopus_id: Annotated[
        str | None, Input("scopus author id, id scopus; scopus ids, scopus author ids")
    ] = None
    openalex_id: Annotated[str | None, Input("openalex author id, id openalex")] = None
    former: Annotated[bool | None, Input("former staff, is former staff, cessato")] = None
    """Whether they have left: they bring no slot, though their products may be filed."""
    area: Annotated[str | None, Input("area cun, area vqr")] = None
    role: Annotated[
        str | None,
        Input(
            "academic rank, rank, job title, position, academic position, ruolo, qualifica, "
            "fascia, ruolo docente, ruolo accademico, posizione"
        ),
    ] = None
    """Their post, in the office's own words. Only the check of a PhD committee reads it."""
    external: Annotated[
        bool | None,
        Input("external member, esterno, membro esterno, componente esterno, interno/esterno"),
    ] = None
    """Whether they are not on the staff, and count only for the requirements of a PhD committee."""
    login: Annotated[str | None, Input("eppn, edupersonprincipalname, upn, userprincipalname")] = (
        None
    )
    """What the institution's sign-in calls them. It opens their own page, and moves no figure."""


GradeSource = Literal["grade", "reviews", "chances", "estimate", "none"]
"""What a product's chances rest on. A `grade` is one class, finer mark or number."""


@dataclass(frozen=True, slots=True)
class Publication:
    """A research product. Where its grade is a guess, `score` is the expected score."""

    id: str
    score: Annotated[
        float,
        Input(
            "punteggio, voto, punteggio stimato; class, grade, rating, classe, classe di merito, "
            "valutazione, giudizio, stima, predicted grade, star rating",
            most=1_000_000,
        ),
    ]
    title: Annotated[
        str | None, Input("publication title, titolo, display_name; output title, article title")
    ] = None
    year: Annotated[
        int | None,
        Input(
            "publication year, anno, anno di pubblicazione; year of publication, "
            "anno pubblicazione; publication date, date published, data pubblicazione, "
            "data di pubblicazione; reporting date 1"
        ),
    ] = None
    doi: Annotated[str | None, Input("codice doi")] = None
    score_estimated: bool = False
    """Whether the score was inferred from citations or journals, and not supplied."""
    author_count: Annotated[
        int | None,
        Input(
            "number of authors, authors count, total authors, total authors count, "
            "total number of authors, numero autori, numero di autori, n autori",
            most=100_000,
        ),
    ] = None
    """The number of all its authors, inside the institution or not."""
    double_weight: Annotated[
        bool | None,
        Input("double weighted, double weighting, propose double weighting, peso doppio"),
    ] = None
    type: Annotated[
        str | None,
        Input("document type, publication type, output type, item type, tipologia, tipo prodotto"),
    ] = None
    eligible: Annotated[bool | None, Input("ammissibile")] = None
    merit_class: str | None = None
    """The class or mark that the score was given as, so that other rules can weigh it anew."""
    citations: Annotated[
        int | None,
        Input("cited by, cited_by_count, citazioni; citation count, times cited", most=10**9),
    ] = None
    """Its citations: read only to estimate scores, and kept for later imports to rank against."""
    openalex_percentile: Annotated[
        float | None, Input("citation_normalized_percentile.value", most=1)
    ] = None
    other_ids: Annotated[str | None, Input("alternative ids, altri identificativi")] = None
    """The ids of its records in other sources, separated by semicolons."""
    score_missing: bool = False
    """Whether the input gave no score, and no count to estimate one from. It then counts as 0."""
    awarded: Annotated[
        str | None,
        Input("awarded grade, awarded class, panel grade, classe assegnata, esito; esito vqr"),
    ] = None
    """The class that the panel gave. It ends the guessing, and decides the score."""
    issn: Annotated[
        str | None,
        Input(
            "issns, eissn, issn-l, print issn, pissn, online issn, electronic issn, journal issn, "
            "issn print, issn online, issn electronic, codice issn, issn rivista, rivista: issn, "
            "rivista: codice issn, rivista: eissn, dc.identifier.issn, dc.identifier.eissn, "
            "dc.relation.issn, primary_location.source.issn, primary_location.source.issn_l, "
            "host_venue.issn, source issn, source issn-l"
        ),
    ] = None
    """The ISSNs of its journal, separated by semicolons."""
    chances: str | None = None
    """JSON: the probability of each class, by name. After an award, the guess as it stood."""
    grade_source: GradeSource | None = None
    grade_std: float | None = None
    """The standard deviation of its score over `chances`. None where the score counts as known."""

    @property
    def unscored(self) -> bool:
        """Whether its 0 only stands in for a score, as the office has not graded it since."""
        return self.score_missing and not self.score and self.merit_class is None


class Authorship(NamedTuple):
    researcher_id: str
    publication_id: str


class Seat(NamedTuple):
    """A researcher's place on a PhD committee."""

    committee: str
    researcher_id: str


@dataclass(frozen=True)
class Dataset:
    """An authorship graph, or a part of one. Every link ends at records that are present."""

    researchers: Mapping[str, Researcher] = field(default_factory=dict)
    publications: Mapping[str, Publication] = field(default_factory=dict)
    authorships: frozenset[Authorship] = frozenset()
    seats: frozenset[Seat] = frozenset()
    office: Office = field(default_factory=Office)
    """The office's tables, whose rows may name records that have gone. See `Store.snapshot`."""

    def present_id(self, key: str) -> str:
        """The id of the product that a record has been merged into, or else its own."""
        if key in self.publications:
            return key
        return merged_ids(self.publications.values()).get(key, key)

    def staff_only(self) -> "Dataset":
        """The graph that is assessed: without external members, their authorships and seats."""
        if not (outside := {key for key, it in self.researchers.items() if it.external}):
            return self
        return replace(
            self,
            researchers={key: it for key, it in self.researchers.items() if key not in outside},
            authorships=frozenset(it for it in self.authorships if it.researcher_id not in outside),
            seats=frozenset(it for it in self.seats if it.researcher_id not in outside),
        )


def split_ids(ids: str | None) -> list[str]:
    """The ids in a column that lists several."""
    return ids.split(";") if ids else []


def merged_ids(publications: Iterable[Publication]) -> dict[str, str]:
    """For the id of each record that was merged into one of these, the id of that one.

    An id that several publications list is left out.

    >>> merged_ids([Publication("P1", 1.0, other_ids="W7;W8")])
    {'W7': 'P1', 'W8': 'P1'}
    """
    claims = [
        (key, it.id) for it in publications if it.other_ids for key in split_ids(it.other_ids)
    ]
    counts = Counter(key for key, _ in claims)
    return {key: own_id for key, own_id in claims if counts[key] == 1}
