"""`coshare explain`, from the start of its process to the end, under both kinds of rules."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.bench import Bench, Row, coshare
from benchmarks.outputs import read_rows

RULES = {"vqr-2011-2014": (), "vqr-2020-2024": ("--tolerance", 0.05)}


def explanations(bench: Bench) -> Iterator[Row]:
    """Time the median researcher, the one with most to explain, and the largest department."""
    graded = bench.university("chulalongkorn")
    for data, (rules, flags) in product((graded, bench.real_valued(graded)), RULES.items()):
        folder = bench.folder()
        coshare(folder, "import", data, "--rules", rules)
        coshare(folder, "compute", "--rules", rules, *flags)
        coshare(folder, "export", "--out", "out")
        cases = _cases(folder / "out" / "shapley.csv")
        for subject in cases.values():  # fills the compiler's cache
            coshare(folder, "explain", subject)
        for case, subject in cases.items():
            timing = coshare(folder, "explain", subject, "--out", "pages")
            yield f"{data.name}, {rules}, {case}", str(timing)


def _cases(table: Path) -> dict[str, str]:
    people = sorted(read_rows(table), key=lambda row: float(row["shapley"]))
    entangled = max(people, key=lambda row: float(row["alone"]) - float(row["shapley"]))
    departments = Counter(row["department"] for row in people)
    return {
        "median researcher": people[len(people) // 2]["id"],
        "most overlap": entangled["id"],
        "largest department": departments.most_common(1)[0][0],
    }
