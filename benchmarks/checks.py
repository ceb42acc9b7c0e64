"""What a target is made of: runs of this and of earlier releases, and a verdict on them."""

from dataclasses import dataclass, field
from pathlib import Path
from sys import executable
from typing import NamedTuple

from benchmarks import baseline
from benchmarks.bench import Bench, Timing, coshare
from benchmarks.outputs import Output

POOLED = "--rules", "vqr-2020-2024"


class Check(NamedTuple):
    """One row of the table of targets: the case, its figures, the target and the verdict."""

    case: str
    figures: str
    target: str
    met: bool


class Run(NamedTuple):
    """One `coshare run`: what it took, and what it wrote."""

    timing: Timing
    output: Output


@dataclass
class Runs:
    """The runs that the targets compare. Each is made once, however many targets refer to it."""

    bench: Bench
    _done: dict[tuple[object, ...], Run] = field(default_factory=dict)
    _pythons: dict[str, Path] = field(default_factory=dict)

    def current(self, data: Path, *flags: object) -> Run:
        """`coshare run` with the code of this checkout."""
        return self._run(executable, data, flags)

    def earlier(self, release: str, data: Path, *flags: object) -> Run:
        """`coshare run` with an earlier release."""
        return self._run(self.python_of(release), data, flags)

    def anew(self, data: Path, *flags: object, python: Path | str = executable) -> Run:
        """A run that no other target shares."""
        folder = self.bench.folder()
        timing = coshare(folder, "run", data, "--out", "out", *flags, python=python)
        return Run(timing, Output(folder / "out"))

    def python_of(self, release: str) -> Path:
        """The interpreter that has an earlier release, with its code compiled."""
        if release not in self._pythons:
            environment = self.bench.baselines.get(release) or baseline.install(release)
            self._pythons[release] = baseline.python_of(environment)
            self.bench.warm_up(self._pythons[release])
        return self._pythons[release]

    def _run(self, python: Path | str, data: Path, flags: tuple[object, ...]) -> Run:
        key = python, data, flags
        for _ in range(2):  # a run that had to compile is repeated
            if key not in self._done or "Compiling" in self._done[key].timing.errors:
                self._done[key] = self.anew(data, *flags, python=python)
        return self._done[key]


def speed(case: str, run: Run, reference: Run, most: float, of: str) -> Check:
    """Check that a run is accurate, and takes at most `most` times as long as that of `of`."""
    ratio, met = run.timing.seconds / reference.timing.seconds, run.output.run["accuracy_met"]
    figures = f"{run.timing}; {of}: {reference.timing}; {ratio:.2f} times as long"
    remark = "" if met else ", but not accurate"
    return Check(case, figures + remark, f"{most:g} at most", met and ratio <= most)
