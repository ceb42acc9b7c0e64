"""Matching authors by name: its accuracy on real exports, and its time on synthetic ones."""

import csv
import json
import random
import re
import time
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path

from benchmarks.bench import Bench, Row
from coshare.assessment.rules import load_rules
from coshare.graph_store.model import Authorship
from coshare.ingest.reading import ReadOptions, read

OPTIONS = ReadOptions(load_rules("vqr-2020-2024"), estimate_scores=True, match_names=True)


def name_matching(bench: Bench) -> Iterator[Row]:
    if bench.data:
        for case, recall, precision in accuracies(bench.data / "exports", bench.folder()):
            yield case, f"finds {recall:.1%}; {precision:.1%} of them are right"
    for staff, records in ((1250, 25_000), (2500, 50_000), (5000, 100_000)):
        *files, truth = synthetic_export(bench.folder(), staff, records)
        start = time.process_time()
        found = read(files, OPTIONS).dataset().authorships
        seconds = time.process_time() - start
        recall, precision = _accuracy(found, truth)
        figures = f"{seconds:.1f} s of CPU; finds {recall:.1%}; {precision:.1%} of them are right"
        yield f"{staff:,} staff, {records:,} records", figures


def accuracies(exports: Path, folder: Path) -> Iterator[tuple[str, float, float]]:
    """The recall and precision of --match-names, against the authorships that the ids give.

    The staff list has only names, in capitals and surname first. Each is the longest form under
    which the export lists the person.
    """
    scopus, with_ids = exports / "scopus_2025_utb.csv", exports / "scopus_2025_utb_staff.csv"
    records, forms = _table(scopus), defaultdict(set)
    for record in records:
        for name, key in re.findall(r"([^;]+?) \((\d+)\)", record["Author full names"]):
            forms[key].add(name.strip().replace(",", ""))
    people = [(it["id"], forms[it["scopus_id"]]) for it in _table(with_ids)]
    staff = _staff_list(folder, ((key, max(sorted(it), key=len)) for key, it in people if it))
    by_id = ReadOptions(OPTIONS.rules, estimate_scores=True)
    truth = read([scopus, with_ids], by_id).dataset().authorships
    for record in records:
        del record["Author(s) ID"]
        record["Author full names"] = re.sub(r" \(\d+\)", "", record["Author full names"])
    anonymous = _write(folder / "scopus.csv", [list(records[0]), *(it.values() for it in records)])
    for case, export in (("Scopus", scopus), ("Scopus, its own ids hidden too", anonymous)):
        yield case, *_accuracy(read([staff, export], OPTIONS).dataset().authorships, truth)

    openalex = exports / "openalex_works_array.json"
    authors = [
        it["author"] for work in json.loads(openalex.read_bytes()) for it in work["authorships"]
    ]
    names = {it["id"].rpartition("/")[2]: it["display_name"].split() for it in authors if it["id"]}
    chosen = sorted(names)[::2]  # the others are outside co-authors
    with_ids = _write(
        folder / "people.csv", [("id", "openalex_id"), *zip(chosen, chosen, strict=True)]
    )
    truth = read([openalex, with_ids], by_id).dataset().authorships
    people_named = ((f"R{key[1:]}", " ".join([names[key][-1], *names[key][:-1]])) for key in chosen)
    found = read([_staff_list(folder, people_named), openalex], OPTIONS).dataset().authorships
    yield "OpenAlex", *_accuracy({Authorship(f"A{it[0][1:]}", it[1]) for it in found}, truth)


def synthetic_export(folder: Path, staff: int, records: int) -> tuple[Path, Path, set[Authorship]]:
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


def _accuracy(found: Iterable[Authorship], truth: Iterable[Authorship]) -> tuple[float, float]:
    found, truth = set(found), set(truth)
    return len(found & truth) / len(truth), len(found & truth) / len(found)


def _staff_list(folder: Path, people: Iterable[tuple[str, str]]) -> Path:
    def as_personnel_writes(name: str) -> str:
        letters = unicodedata.normalize("NFKD", name.replace("-", " ").upper())
        return "".join(letter for letter in letters if not unicodedata.combining(letter))

    rows = ((key, as_personnel_writes(name)) for key, name in people)
    return _write(folder / "staff.csv", [("id", "name"), *rows])


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _write(path: Path, rows: Iterable[Iterable[str]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path
