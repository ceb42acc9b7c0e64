"""A made-up university, for trying coshare out and for benchmarks. Nobody in it is real."""

import csv
import random
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat

# Name, sectors, share of the staff, chance of each further co-author, and papers a head.
_DEPARTMENTS = (
    ("Physics and Astronomy", ("FIS/01", "FIS/05"), 0.16, 0.72, 2.0),
    ("Medicine and Surgery", ("MED/09", "MED/18"), 0.22, 0.68, 2.2),
    ("Computer, Control and Management Engineering", ("ING-INF/04", "ING-INF/05"), 0.17, 0.6, 2.6),
    ("Chemistry", ("CHIM/02", "CHIM/06"), 0.12, 0.66, 2.4),
    ("Mathematics", ("MAT/03", "MAT/05"), 0.09, 0.35, 2.6),
    ("Economics and Statistics", ("SECS-P/01", "SECS-S/01"), 0.1, 0.4, 2.4),
    ("Law", ("IUS/01", "IUS/08"), 0.07, 0.05, 3.0),
    ("History, Philosophy and Cultural Heritage", ("M-STO/02", "M-FIL/01"), 0.07, 0.08, 2.8),
)
_SCORES, _SCORE_WEIGHTS = (1.0, 0.7, 0.4, 0.1, 0.0), (28, 30, 20, 12, 10)
_CAMPUS = 1000
"""A university has one copy of the departments for so many researchers, to keep them plausible."""


def synthetic_university(researchers: int = 240, seed: int = 0) -> Dataset:
    """A university of this size, whose people write in groups and sit on PhD committees.

    >>> len(synthetic_university(50).researchers)
    50
    """
    chance = random.Random(seed)
    width, numbers = len(str(researchers)), count(1)
    staff: dict[str, Researcher] = {}
    papers: list[set[str]] = []
    seats: set[Seat] = set()
    for name, sectors, size, sociability, output in _departments(researchers):
        members = [f"R{next(numbers):0{width}}" for _ in range(size)]
        for place, key in enumerate(members):
            new_hire = chance.random() < 0.15
            sector = sectors[place * len(sectors) // size]
            quota = 1 if new_hire and chance.random() < 0.5 else None
            staff[key] = Researcher(
                key, f"Researcher {key[1:]}", name, sector, quota, None, new_hire
            )
        nearby = list(staff)[-3 * size :]
        papers += _papers(chance, members, nearby, sociability, round(output * size))
        if size >= 25:
            board = chance.sample(members, 12) + chance.sample(nearby, 4)
            seats |= {Seat(f"PhD in {name}", key) for key in board}

    publications, authorships = {}, set()
    for number, authors in enumerate(papers, 1):
        key, score = f"P{number:0{width + 1}}", chance.choices(_SCORES, _SCORE_WEIGHTS)[0]
        publications[key] = Publication(
            key, score, f"Publication {number}", chance.randint(2011, 2014)
        )
        authorships |= {Authorship(author, key) for author in authors}
    return Dataset(staff, publications, frozenset(authorships), frozenset(seats))


def write_university(dataset: Dataset, folder: Path) -> None:
    """Save a synthetic university as the four input tables."""
    people = [
        (p.id, p.name, p.department, p.sector, p.quota, "yes" if p.new_hire else "no")
        for p in dataset.researchers.values()
    ]
    papers = [(p.id, p.score, p.title, p.year) for p in dataset.publications.values()]
    write_table(folder / "researchers.csv", "id,name,department,sector,quota,new_hire", people)
    write_table(folder / "publications.csv", "id,score,title,year", papers)
    write_table(
        folder / "authorships.csv", "researcher_id,publication_id", sorted(dataset.authorships)
    )
    write_table(folder / "committees.csv", "committee,researcher_id", sorted(dataset.seats))


def write_table(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    """Write a CSV file. `header` is its first line."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def _departments(researchers: int) -> Iterator[tuple[str, tuple[str, ...], int, float, float]]:
    """The rows of `_DEPARTMENTS` for each campus, with a head count in place of the share."""
    campuses = max(1, round(researchers / _CAMPUS))
    reached, placed = 0.0, 0
    for campus in range(campuses):
        for name, sectors, share, sociability, output in _DEPARTMENTS:
            reached += share * researchers / campuses
            size, placed = round(reached) - placed, round(reached)
            yield (
                f"{name} {campus + 1}" if campuses > 1 else name,
                sectors,
                size,
                sociability,
                output,
            )


def _papers(
    chance: random.Random, members: list[str], nearby: list[str], sociability: float, number: int
) -> Iterator[set[str]]:
    """The authors of each paper. Co-authors are mostly the lead's neighbours in the staff list."""
    for _ in range(number):
        lead = chance.randrange(len(members))
        authors = {members[lead]}
        while chance.random() < sociability:
            group = members[max(0, lead - 4) : lead + 5]
            authors.add(chance.choice(group if chance.random() < 0.8 else nearby))
        yield authors
