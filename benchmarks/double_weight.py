"""The targets for a selection in which colleagues share many products of double weight."""

import csv
import json
import random
import shutil
from collections.abc import Iterator
from pathlib import Path
from sys import executable
from typing import Any, NamedTuple

from benchmarks.bench import Bench, Timing, coshare
from benchmarks.checks import POOLED, Check, Runs
from benchmarks.outputs import read_rows

SHARE = 0.3
"""The share of the products that have double weight."""
MOST_RATIO, MOST_SECONDS, MOST_GAP = 0.25, 60, 0.001


class Step(NamedTuple):
    """One command's timing, and the selection that results from it."""

    timing: Timing
    record: dict[str, Any]
    """The content of selection.json."""

    @property
    def gap(self) -> float:
        return float(self.record["optimality_gap"])

    def __str__(self) -> str:
        return f"{self.timing}, {self.record['submitted_total']:,.1f} points, gap {self.gap:.4%}"


def double_weight(runs: Runs) -> Iterator[Check]:
    """Check `select` and a pin against 2.0, and at ten times the size, where 2.0 does not end."""
    bench, gap = runs.bench, f"a gap under {MOST_GAP:.1%}"
    data = _doubled(bench, bench.university("chulalongkorn"))
    ours, pinned = _steps(bench, data)
    for command, timing in _timings_before(bench, data, pinned, runs.python_of("2.0")).items():
        step, case = ours[command], f"{data.name}, pooled, {SHARE:.0%} double weight: `{command}`"
        ratio = step.timing.seconds / timing.seconds
        figures = f"{step}; 2.0: {timing}; {ratio:.2f} times as long"
        met = ratio <= MOST_RATIO and step.gap < MOST_GAP
        yield Check(case, figures, f"{MOST_RATIO} at most, {gap}", met)

    data = _doubled(bench, bench.scaled(10), author_count=3)
    for command, step in _steps(bench, data)[0].items():
        case = f"{data.name}, pooled, {SHARE:.0%} double weight: `{command}`"
        met = step.timing.seconds <= MOST_SECONDS and step.gap < MOST_GAP
        yield Check(case, str(step), f"{MOST_SECONDS} s at most, {gap}", met)


def _steps(bench: Bench, data: Path) -> tuple[dict[str, Step], str]:
    """Time `select` and a pin, and name the pinned product: the first left out at a cost."""
    folder = _imported(bench, data, executable)

    def record() -> dict[str, Any]:
        return dict(json.loads((folder / "out/selection.json").read_text(encoding="utf-8")))

    selecting = coshare(folder, "select", "--out", "out")
    if "Compiling" in selecting.errors:
        return _steps(bench, data)
    steps = {"select": Step(selecting, record())}
    left_out = read_rows(folder / "out/left_out.csv")
    pinned = next(row["publication_id"] for row in left_out if float(row["cost"] or 0) > 0)
    pinning = coshare(folder, "decide", "pin", pinned)
    coshare(folder, "select", "--out", "out")
    return steps | {"decide pin": Step(pinning, record())}, pinned


def _timings_before(bench: Bench, data: Path, pinned: str, python: Path) -> dict[str, Timing]:
    """Time the same two commands with an earlier release."""
    folder = _imported(bench, data, python)
    return {
        "select": coshare(folder, "select", "--out", "out", python=python),
        "decide pin": coshare(folder, "decide", "pin", pinned, python=python),
    }


def _imported(bench: Bench, data: Path, python: Path | str) -> Path:
    folder = bench.folder()
    coshare(folder, "import", data, *POOLED, python=python)
    return folder


def _doubled(bench: Bench, data: Path, **columns: object) -> Path:
    """A copy of a university with a `SHARE` of double weights, and these columns for all."""
    copy, chance = shutil.copytree(data, bench.folder() / data.name), random.Random(0)
    rows = [
        row | columns | {"double_weight": "yes" if chance.random() < SHARE else "no"}
        for row in sorted(read_rows(data / "publications.csv"), key=lambda row: row["id"])
    ]
    with (copy / "publications.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])
    return copy
