"""What a run has written, and the figures by which runs are compared."""

import csv
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

SHARES = 0.3, 0.1, 0.05, 0.02, 0.01, 0.0
"""The widths by which proven intervals are counted, as shares of their lower bounds."""
STANDARD_ERRORS = 5
"""How many of its own standard errors an expected value may be off by."""


@dataclass(frozen=True)
class Output:
    """The folder that `coshare run` has written."""

    folder: Path

    @cached_property
    def run(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "run.json").read_text("utf-8")))

    @cached_property
    def researchers(self) -> pd.DataFrame:
        return read_table(self.folder / "shapley.csv", "id")

    @cached_property
    def departments(self) -> pd.DataFrame:
        return read_table(self.folder / "department_scores.csv", "department")

    @property
    def proven_widths(self) -> "pd.Series[float]":
        return self.researchers["upper"] - self.researchers["lower"]

    @property
    def department_widths(self) -> "pd.Series[float]":
        """The width of each department's confidence interval."""
        return self.departments["ci_upper"] - self.departments["ci_lower"]

    def proven_within(self, share: float) -> int:
        """How many researchers have an upper bound at most this share above the lower."""
        return int((self.proven_widths <= share * self.researchers["lower"]).sum())

    def summary(self) -> str:
        counts = ", ".join(f"{share:.0%}: {self.proven_within(share)}" for share in SHARES)
        met = self.run["accuracy_met"]
        return f"accuracy met: {met}; of {len(self.researchers)} within {counts}"


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of a CSV file, as text."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_table(path: Path, key: str) -> pd.DataFrame:
    """A CSV file, indexed by its column `key`."""
    table = pd.read_csv(path, dtype={key: str}, keep_default_na=False, na_values=[""])
    return table.set_index(key)


def worst_error(
    found: pd.DataFrame, expected: pd.DataFrame, epsilon: float, tolerance: float
) -> float:
    """The largest difference, as a part of what the accuracy and the expected errors allow."""
    if set(found.index) != set(expected.index):
        raise ValueError("the run and the expected file do not list the same names")
    asked = (epsilon * expected["shapley"].abs()).clip(lower=tolerance)
    allowed = asked + STANDARD_ERRORS * expected["std_error"]
    return float(((found["shapley"] - expected["shapley"]).abs() / allowed).max(skipna=False))
