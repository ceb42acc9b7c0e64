"""One transfer as a scenario, beside a run of the same accuracy. The commands take turns."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.bench import Bench, Row, coshare

TURNS = 5
TOLERANCE = "--tolerance", 0.05


def scenarios(bench: Bench) -> Iterator[Row]:
    """The largest department's best author moves to the second largest."""
    graded = bench.university("chulalongkorn")
    for data in (graded, bench.real_valued(graded)):
        folder = bench.folder()
        coshare(folder, "run", data, "--rules", "vqr-2020-2024", *TOLERANCE, "--out", "out")
        transfer = _transfer(folder / "out" / "shapley.csv")
        coshare(folder, "scenario", "add", "move", "--transfer", transfer)
        commands = {
            "run": ("compute", "--full", *TOLERANCE),
            "selection": ("scenario", "compare", "move", "--selection-only"),
            "values": ("scenario", "compare", "move", *TOLERANCE, "--out", "move"),
        }
        coshare(folder, *commands["values"])  # fills the compiler's cache
        turns = [
            {name: coshare(folder, *command).seconds for name, command in commands.items()}
            for _ in range(TURNS)
        ]
        run, selection, values = (median(turn[name] for turn in turns) for name in commands)
        yield f"{data.name}, pooled: a transfer's effect on the selection", f"{selection:.1f} s"
        yield (
            "and on the values, at ±0.05",
            f"{values:.1f} s; `compute`: {run:.1f} s; ratio {values / run:.2f}",
        )
        yield "the widest interval of a department", _widths(folder / "move" / "departments.csv")


def _transfer(table: Path) -> str:
    members = defaultdict(list)
    for row in _rows(table):
        members[row["department"]].append((float(row["shapley"]), row["id"]))
    largest, second, *_ = sorted(members, key=lambda name: -len(members[name]))
    return f"{max(members[largest])[1]}={second}"


def _widths(table: Path) -> str:
    value, change = (
        max(float(row[f"{of}_ci_upper"]) - float(row[f"{of}_ci_lower"]) for row in _rows(table))
        for of in ("before", "change")
    )
    return f"of its value {value:.2f}, of its change {change:.2f}"


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
