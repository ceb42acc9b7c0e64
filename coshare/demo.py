"""The demonstration: the synthetic university in the VQR 2020-2024, with an office's own files.

Its names are put together from syllables. Nobody in it is real, and its grades are guesses.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count, product
from pathlib import Path

from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale
from coshare.assessment.rules import load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.scoring import under_rules
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.office import Mean, Office
from coshare.synthetic import synthetic_university, write_table

RULES = "vqr-2020-2024"
INSTITUTION = "Synthetic University"
TOLERANCE = 0.01
"""Coarser than the default, so that a first look takes seconds."""

Tables = dict[str, list[dict[str, object]]]
"""The rows of a delivery, by table."""

_HIT_RATE = 0.6
_READERS = tuple(f"Reader {letter}" for letter in "ABCDEF")
_CLASSES = {
    1.0: "Eccezionale",
    0.7: "Eccellente",
    0.4: "Standard",
    0.1: "Rilevanza sufficiente",
    0.0: "Scarsa rilevanza",
}
_GIVEN_NAMES = (
    *("Ada", "Bruno", "Chiara", "Dario", "Elena", "Fabio", "Giulia", "Ivo", "Lucia", "Marco"),
    *("Nicolò", "Olga", "Paolo", "Rita", "Sergio", "Teresa", "Ugo", "Vera"),
)
_SYLLABLES = (
    ("Bra", "Cel", "Dor", "Fal", "Gri", "Lum", "Mor", "Nev", "Pel", "Ros", "Tal", "Ven", "Zef"),
    ("ande", "isco", "ove", "uri", "empo", "alti", "ondra"),
    ("lini", "vetti", "rano", "scu", "dei", "zzo"),
)
_TITLE_WORDS = (
    ("Stability", "Origins", "Limits", "Measures", "Models", "Traces", "Costs", "Patterns"),
    ("sparse", "coastal", "early", "layered", "shared", "rare", "seasonal", "urban", "hidden"),
    ("networks", "archives", "catalysts", "markets", "spectra", "cohorts", "treaties", "lattices"),
    ("under stress", "at scale", "over time", "in theory", "in the field", "across borders"),
)
_NAMESAKES = ("R010", "R150")
"""Two people with one name, which an export's author cannot be matched to without a decision."""
_ROLES = ("PO", "PA", "RTT", "PA", "RU", "PO", "RTDa")
_COORDINATORS = ("R004", "R042", "R105", "R133")
"""Three full professors, and a researcher whose committee fails for that."""


def demo_university() -> Dataset:
    """The demo's dataset: graded in classes, with author counts, national means and its rules.

    >>> demo_university().publications["P0001"].merit_class in _CLASSES.values()
    True
    """
    chance, plain = random.Random(0), synthetic_university()
    names = dict(zip(plain.researchers, _names(chance), strict=False))
    names[_NAMESAKES[1]] = names[_NAMESAKES[0]]
    staff = {
        key: replace(person, name=names[key], quota=None)
        for key, person in plain.researchers.items()
    }
    authors, titles = _authors(plain), _titles(chance)
    publications = {
        key: Publication(
            key,
            item.score,
            title=next(titles),
            year=chance.randint(2020, 2024),
            doi=f"10.5555/demo.{key.lower()}",
            author_count=len(authors[key]) + chance.choice((0, 0, 1, 2, 4)),
            merit_class=_CLASSES[item.score],
        )
        for key, item in plain.publications.items()
    }
    sectors = sorted({person.sector or "" for person in staff.values()})
    means = frozenset(Mean(chance.randint(55, 70) / 100, sector) for sector in sectors)
    dataset = Dataset(
        staff,
        publications,
        plain.authorships,
        plain.seats,
        Office(means=means).with_setting("institution", INSTITUTION),
    )
    return under_rules(dataset, load_rules(RULES))


def as_rows(dataset: Dataset, rules: Rules) -> Tables:
    """The university as a delivery, in the classes of these rules, or else in numbers."""
    scale, products = Scale(rules), dataset.publications.values()
    marks, guesses = _guesses(dataset, scale) if len(scale) > 1 else ({}, {})
    return {
        "researchers": [
            {"id": it.id, "name": it.name} | _post(it) for it in dataset.researchers.values()
        ],
        "publications": [
            {"id": it.id, "score": marks.get(it.id, it.score)}
            | {name: getattr(it, name) for name in ("title", "year", "doi", "author_count")}
            for it in products
        ],
        "authorships": [link._asdict() for link in sorted(dataset.authorships)],
        "committees": [
            seat._asdict() | {"coordinator": "yes" if seat[1] in _COORDINATORS else "no"}
            for seat in sorted(dataset.seats)
        ],
        "means": [
            {"sector": row.sector, "mean": row.mean}
            for row in sorted(dataset.office.means, key=lambda row: row.sector or "")
        ],
        **guesses,
    }


def write_tables(dataset: Dataset, folder: Path) -> None:
    """Write the university as clean tables, linked by their ids."""
    _write(as_rows(dataset, load_rules(RULES)), folder)


def write_office_files(dataset: Dataset, folder: Path) -> None:
    """Write what an office gets: a staff list without author ids, a Scopus export, grades."""
    people = (
        (it.id, _surname_first(it).upper(), *_post(it).values())
        for it in dataset.researchers.values()
    )
    header = "Matricola,Cognome e Nome,Struttura di afferenza,SSD,Neoassunto,Ruolo"
    write_table(folder / "staff.csv", header, people)
    header = "Authors,Author full names,Author(s) ID,Title,Year,DOI,Document Type,Source,EID"
    write_table(folder / "scopus.csv", header, _scopus_records(dataset))
    tables = as_rows(dataset, load_rules(RULES))
    grades = ((row["doi"], row["score"]) for row in tables["publications"])
    write_table(folder / "grades.csv", "DOI,Classe di merito", grades)
    for name in ("reviews", "chances"):
        tables[name] = [
            {"doi": dataset.publications[str(row.pop("publication_id"))].doi, **row}
            for row in tables[name]
        ]
    replaced = "researchers", "publications", "authorships"
    _write({name: rows for name, rows in tables.items() if name not in replaced}, folder)


def _guesses(dataset: Dataset, scale: Scale) -> tuple[dict[str, str], Tables]:
    """Each product's first grade, by id, and the tables of reviews, chances and assumptions.

    A quarter of the products have reviews, a few have chances, and a few are not yet graded.
    """
    chance, top = random.Random(1), len(scale) - 1
    ladder = load_rules(RULES).class_scores
    marks: dict[str, str] = {}
    tables: Tables = {"reviews": [], "chances": []}
    for key, item in dataset.publications.items():
        place, lot = round(top * ladder.index(item.score) / (len(ladder) - 1)), chance.random()
        marks[key] = NOT_YET_GRADED if lot < 0.03 else scale.names[place]
        if 0.03 <= lot < 0.05:
            other = place - 1 if place else 1
            tables["chances"] += (
                {"publication_id": key, "class": scale.names[at], "probability": probability}
                for at, probability in ((place, 0.7), (other, 0.3))
            )
        elif lot >= 0.75:
            for reader in sorted(chance.sample(_READERS, chance.choice((1, 2, 2, 3)))):
                seen = min(max(place + chance.choice((-1, 0, 0, 0, 1)), 0), top)
                mark = scale.names[seen] + chance.choice(("", "", "", "", "+", "-"))
                tables["reviews"].append({"publication_id": key, "reviewer": reader, "grade": mark})
    return marks, tables | {"assumptions": [{"assumption": "hit_rate", "value": _HIT_RATE}]}


def _write(tables: Tables, folder: Path) -> None:
    for name, rows in tables.items():
        write_table(folder / f"{name}.csv", ",".join(rows[0]), (row.values() for row in rows))


def _scopus_records(dataset: Dataset) -> Iterator[tuple[object, ...]]:
    """The publications as the rows of a Scopus export, with outsiders to fill each byline."""
    authors, outsiders = _authors(dataset), count(1)
    numbers = {key: number for number, key in enumerate(dataset.researchers, 1)}
    for number, item in enumerate(dataset.publications.values(), 1):
        byline = [
            (_surname_first(dataset.researchers[key], ", "), 57_000_000_000 + numbers[key])
            for key in authors[item.id]
        ]
        while len(byline) < (item.author_count or 0):
            byline.append(("Outsider, Any", 58_000_000_000 + next(outsiders)))
        yield (
            "; ".join(f"{name.replace(',', '')[: name.index(',') + 2]}." for name, _ in byline),
            "; ".join(f"{name} ({key})" for name, key in byline),
            "; ".join(str(key) for _, key in byline),
            *(item.title, item.year, item.doi, "Article", "Scopus"),
            f"2-s2.0-{85_000_000_000 + number}",
        )


def _post(person: Researcher) -> dict[str, object]:
    """The columns of the staff list that describe a person's job."""
    new_hire = "yes" if person.new_hire else "no"
    role = _ROLES[int(person.id[1:]) % len(_ROLES)]
    return {
        "department": person.department,
        "sector": person.sector,
        "new_hire": new_hire,
        "role": role,
    }


def _surname_first(person: Researcher, separator: str = " ") -> str:
    return separator.join(reversed((person.name or "").split()))


def _authors(dataset: Dataset) -> Mapping[str, list[str]]:
    authors = defaultdict(list)
    for researcher_id, publication_id in sorted(dataset.authorships):
        authors[publication_id].append(researcher_id)
    return authors


def _names(chance: random.Random) -> Iterator[str]:
    surnames = ["".join(parts) for parts in product(*_SYLLABLES)]
    for surname in chance.sample(surnames, len(surnames)):
        yield f"{chance.choice(_GIVEN_NAMES)} {surname}"


def _titles(chance: random.Random) -> Iterator[str]:
    titles = ["{} of {} {} {}".format(*words) for words in product(*_TITLE_WORDS)]
    return iter(chance.sample(titles, len(titles)))
