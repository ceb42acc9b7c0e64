"""What it takes to weigh one transfer as a scenario, beside a run of the same accuracy."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.bench import Bench, Row, coshare
from benchmarks.outputs import read_rows
from benchmarks.turns import in_turns

TURNS = 5
TOLERANCE = "--tolerance", 0.05


def scenarios(bench: Bench) -> Iterator[Row]:
    """Time `scenario compare` and `compute`, on five classes and on scores that all differ."""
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
        timings = in_turns([partial(coshare, folder, *it) for it in commands.values()], TURNS)
        run, selection, values = (median(it.seconds for it in own) for own in timings)
        yield f"{data.name}, pooled: a transfer's effect on the selection", f"{selection:.1f} s"
        yield (
            "and on the values, at ±0.05",
            f"{values:.1f} s; `compute`: {run:.1f} s; ratio {values / run:.2f}",
        )
        yield "the widest interval of a department", _widths(folder / "move" / "departments.csv")


def _transfer(table: Path) -> str:
    """The `--transfer` that moves the largest department's best author to the second largest."""
    members = defaultdict(list)
    for row in read_rows(table):
        members[row["department"]].append((float(row["shapley"]), row["id"]))
    largest, second, *_ = sorted(members, key=lambda name: -len(members[name]))
    return f"{max(members[largest])[1]}={second}"


def _widths(table: Path) -> str:
    """The widest confidence interval of a department's value, and of its change."""
    rows = read_rows(table)
    value, change = (
        max(float(row[f"{of}_ci_upper"]) - float(row[f"{of}_ci_lower"]) for row in rows)
        for of in ("before", "change")
    )
    return f"of its value {value:.2f}, of its change {change:.2f}"
