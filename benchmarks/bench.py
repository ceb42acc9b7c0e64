"""What every benchmark needs: data, a scratch folder, and a way to time a command."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from shutil import copyfile, copytree
from tempfile import mkdtemp
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import stopwatch
from coshare.synthetic import synthetic_university, write_university
from scripts.neo4j_server import Neo4jServer
from scripts.ports import free_port

Row = tuple[str, str]
"""What was measured, and the figures."""

STORES = "embedded", "Neo4j"
STAND_INS = {"sapienza685": 685, "trento": 827, "chulalongkorn": 3232}
"""Without the real data, a synthetic university of the same size is used, and named."""


class Timing(NamedTuple):
    """What one command took, from the start of its process to the end."""

    seconds: float
    megabytes: float
    errors: str
    """What the command wrote to standard error, such as the notice that it compiles."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


@dataclass(frozen=True)
class Bench:
    """The options of `python -m benchmarks`, and the data, folders and stores made from them."""

    scratch: Path
    data: Path | None = None
    generator: Path | None = None
    plot: Path | None = None
    peers: Path = Path(sys.executable)
    """The Python that runs shapiq."""
    baselines: Mapping[str, Path] = field(default_factory=dict)
    """By release, a virtual environment that has it. `baseline.install` makes any other."""
    history_runs: int = 365

    def university(self, name: str) -> Path:
        """The folder of a real university, or without `--data` that of its synthetic stand-in."""
        return self.data / name if self.data else self.synthetic(STAND_INS[name])

    def scaled(self, scale: int, seed: int = 1) -> Path:
        """A made-up university at this scale: from `--generator`, or else 356 people a unit."""
        if self.generator is None:
            return self.synthetic(356 * scale, seed)
        folder = self.scratch / f"scale{scale}-seed{seed}"
        if not folder.exists():
            command = sys.executable, self.generator, folder, f"--scale={scale}", f"--seed={seed}"
            subprocess.run(command, check=True, capture_output=True)
        return folder

    def real_valued(self, data: Path) -> Path:
        """A university whose scores are all distinct: seven tenths its own, and the rest random."""
        folder = self.scratch / f"{data.name}-real-valued"
        if not folder.exists():
            table = copytree(data, folder, copy_function=copyfile) / "publications.csv"
            products = pd.read_csv(table, dtype=str, keep_default_na=False)
            noise = np.random.default_rng(0).random(len(products))
            products["score"] = 0.7 * products["score"].astype(float) + 0.3 * noise
            products.to_csv(table, index=False)
        return folder

    def expected(self, name: str) -> Path:
        """The file of values from a separate implementation, which only the real data has."""
        if self.data is None:
            raise ValueError("expected values need --data")
        return self.data / "expected" / f"{name}.csv"

    def warm_up(self, python: Path | str = sys.executable) -> None:
        """Fill the compiler's cache and the system's."""
        for rules in ("vqr-2011-2014", "vqr-2020-2024"):
            flags = "--out", "out", "--rules", rules, "--tolerance", 0.05
            coshare(self.folder(), "run", self.synthetic(356), *flags, python=python)

    def folder(self) -> Path:
        """A new, empty folder."""
        return Path(mkdtemp(dir=self.scratch))

    @contextmanager
    def store(self, kind: str) -> Iterator[str]:
        """The location of an empty store: "embedded", or "Neo4j" on a server of its own."""
        if kind == "embedded":
            yield str(self.folder() / "coshare.db")
            return
        os.environ.update(NEO4J_USERNAME="neo4j", NEO4J_PASSWORD=os.urandom(12).hex())
        server = Neo4jServer(self.folder(), free_port(), os.environ["NEO4J_PASSWORD"])
        try:
            server.start()
            yield server.url
        finally:
            server.kill()

    def synthetic(self, researchers: int, seed: int = 0) -> Path:
        folder = self.scratch / f"synthetic{researchers}-seed{seed}"
        write_university(synthetic_university(researchers, seed=seed), folder)
        return folder


def coshare(
    folder: Path,
    *arguments: object,
    variables: Mapping[str, str] | None = None,
    python: Path | str = sys.executable,
) -> Timing:
    """Run the command line in a folder, from the start of its process to the end."""
    ours = "COSHARE_" if python == sys.executable else ("COSHARE_", "PYTHONPATH")
    inherited = {name: text for name, text in os.environ.items() if not name.startswith(ours)}
    # Or a checkout would compile its source at every start, and an installed release never.
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [str(python), "-m", "coshare", *map(str, arguments)]
    ended = subprocess.run(
        [sys.executable, stopwatch.__file__, *command],
        cwd=folder,
        env={**inherited, **(variables or {})},
        capture_output=True,
        text=True,
    )
    if ended.returncode:
        raise RuntimeError(f"{' '.join(command)} failed: {ended.stderr}")
    seconds, megabytes = map(float, ended.stdout.split())
    return Timing(seconds, megabytes, ended.stderr)
