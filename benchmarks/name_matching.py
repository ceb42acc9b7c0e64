"""Matching authors by name: its accuracy on real exports, and its time on synthetic ones."""

import csv
import json
import random
import re
import time
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from benchmarks.bench import Bench, Row
from benchmarks.outputs import read_rows
from coshare.assessment.rules import load_rules
from coshare.graph_store.model import Authorship, Dataset
from coshare.ingest.reading import ReadOptions, read
from coshare.ingest.review import proposals

OPTIONS = ReadOptions(load_rules("vqr-2020-2024"), estimate_scores=True, match_names=True)

Bylines = dict[str, list[tuple[str, str]]]
"""The id and the name of each author of each publication."""


class Accuracy(NamedTuple):
    """How the authorships that are matched by name compare with the true ones."""

    accepted: float
    """The share of the true authorships that is accepted."""
    right: float
    """The share of the accepted authorships that is true."""
    found: float
    """The share of the true authorships that is accepted or proposed."""

    def __str__(self) -> str:
        return "accepts {:.1%}; {:.1%} of them are right; with proposals {:.1%}".format(*self)


def name_matching(bench: Bench) -> Iterator[Row]:
    if bench.data:
        for case, accuracy in accuracies(bench.data / "exports", bench.folder()):
            yield case, str(accuracy)
    for staff, records in ((1250, 25_000), (2500, 50_000), (5000, 100_000)):
        *files, truth = _synthetic_export(bench.folder(), staff, records)
        start = time.process_time()
        found = read(files, OPTIONS).dataset()
        figures = f"{time.process_time() - start:.1f} s of CPU; {_accuracy(found, truth)}"
        yield f"{staff:,} staff, {records:,} records", figures


def accuracies(exports: Path, folder: Path) -> Iterator[tuple[str, Accuracy]]:
    """How --match-names does against the authorships that the ids give.

    The staff list has only names, in capitals and surname first. Each is the longest form under
    which the export lists the person.
    """
    scopus, with_ids = exports / "scopus_2025_utb.csv", exports / "scopus_2025_utb_staff.csv"
    numbers = {it["scopus_id"] for it in read_rows(with_ids)}
    bylines = {
        record["EID"]: [
            (key, name.strip())
            for name, key in re.findall(r"([^;]+?) \((\d+)\)", record["Author full names"])
        ]
        for record in read_rows(scopus)
    }
    yield from _with_ids_hidden("Scopus", scopus, bylines, numbers, folder)

    openalex = exports / "openalex_works_array.json"
    bylines = {
        work["id"].rpartition("/")[2]: [
            (it["author"]["id"] or "", _surname_first(it["author"]["display_name"]))
            for it in work["authorships"]
        ]
        for work in json.loads(openalex.read_bytes())
    }
    everybody = sorted({key for byline in bylines.values() for key, _ in byline if key})
    # The other half are outside co-authors.
    yield from _with_ids_hidden("OpenAlex", openalex, bylines, set(everybody[::2]), folder)


def _with_ids_hidden(
    source: str, export: Path, bylines: Bylines, staff: Collection[str], folder: Path
) -> Iterator[tuple[str, Accuracy]]:
    """The accuracy on an export as it is, then without its author ids, then with initials only."""
    forms, truth = defaultdict(set), set()
    for publication_id, byline in bylines.items():
        for key, name in (author for author in byline if author[0] in staff):
            forms[f"R{key}"].add(name.replace(",", ""))
            truth.add(Authorship(f"R{key}", publication_id))
    people = _staff_list(folder, ((key, max(sorted(it), key=len)) for key, it in forms.items()))
    yield source, _accuracy(read([people, export], OPTIONS).dataset(), truth)
    for case, written in (("its own ids hidden too", str), ("initials only", _initials)):
        rows = ((key, "; ".join(written(name) for _, name in it), 1) for key, it in bylines.items())
        bare = _write(folder / "export.csv", [("EID", "Author full names", "score"), *rows])
        yield f"{source}, {case}", _accuracy(read([people, bare], OPTIONS).dataset(), truth)


def _surname_first(name: str) -> str:
    return ", ".join(reversed(name.rsplit(maxsplit=1)))


def _initials(name: str) -> str:
    surname, comma, given = name.partition(", ")
    return surname + comma + "".join(f"{word[0]}." for word in re.findall(r"\w+", given))


def _synthetic_export(folder: Path, staff: int, records: int) -> tuple[Path, Path, set[Authorship]]:
    """A staff list with names only, a Scopus export with five authors a record, and the truth."""
    chance = random.Random(0)
    syllables = [first + last for first in "bcdfglmnprstvz" for last in "aeiou"]

    def words(count: int, length: int) -> list[str]:
        return ["".join(chance.choices(syllables, k=length)).title() for _ in range(count)]

    def common(pool: Sequence[str], count: int) -> list[str]:
        weights = list(accumulate(1 / (rank + 50) for rank in range(len(pool))))
        return chance.choices(pool, cum_weights=weights, k=count)

    everybody = staff + records
    surnames, given = common(words(everybody // 2, 4), everybody), common(words(2000, 3), everybody)
    rows = [("Author full names", "Title", "Year", "Cited by", "EID")]
    truth: set[Authorship] = set()
    for number, title in enumerate(words(records, 12)):
        lead, key = chance.randrange(staff), f"2-s2.0-{number}"
        ours = {lead, (lead + chance.randrange(4)) % staff}
        team = [*ours, *chance.sample(range(staff, everybody), 5 - len(ours))]
        byline = "; ".join(f"{surnames[it]}, {given[it]} ({57 * 10**9 + it})" for it in team)
        rows.append((byline, title, str(2020 + number % 5), str(chance.randrange(50)), key))
        truth.update(Authorship(f"R{person}", key) for person in ours)
    people = ((f"R{it}", f"{surnames[it]} {given[it]}") for it in range(staff))
    return _staff_list(folder, people), _write(folder / "scopus.csv", rows), truth


def _accuracy(dataset: Dataset, truth: set[Authorship]) -> Accuracy:
    right = dataset.authorships & truth
    open_matches = proposals(dataset, kind="author")
    proposed = {
        Authorship(it.candidate, each.id) for it in open_matches for each in it.publications
    }
    found = right | (proposed & truth)
    return Accuracy(
        len(right) / len(truth), len(right) / len(dataset.authorships), len(found) / len(truth)
    )


def _staff_list(folder: Path, people: Iterable[tuple[str, str]]) -> Path:
    def as_personnel_writes(name: str) -> str:
        letters = unicodedata.normalize("NFKD", name.replace("-", " ").upper())
        return "".join(letter for letter in letters if not unicodedata.combining(letter))

    rows = ((key, as_personnel_writes(name)) for key, name in people)
    return _write(folder / "staff.csv", [("id", "name"), *rows])


def _write(path: Path, rows: Iterable[Iterable[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path
