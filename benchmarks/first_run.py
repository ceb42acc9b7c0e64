"""The target for a first run, which has to compile: whole commands with an empty cache."""

from collections.abc import Iterator
from sys import executable

from benchmarks.bench import coshare
from benchmarks.checks import POOLED, Check, Runs

MOST = 0.6
"""The longest that a first run may take, as a share of the time of 2.0's."""


def first_run(runs: Runs) -> Iterator[Check]:
    """Check the demo, and under each kind of rules a small university and a large one."""
    yield _check(runs, "the demo", "demo")
    pooled = "pooled, ±0.05", (*POOLED, "--tolerance", 0.05)
    for name, (rules, flags) in (
        ("sapienza685", ("individual quotas", ())),
        ("trento", pooled),
        ("chulalongkorn", ("individual quotas", ())),
        ("chulalongkorn", pooled),
    ):
        data = runs.bench.university(name)
        yield _check(runs, f"{data.name}, {rules}", "run", data, "--out", "out", *flags)


def _check(runs: Runs, case: str, *arguments: object) -> Check:
    folder = runs.bench.folder
    old, new = (
        coshare(folder(), *arguments, variables={"NUMBA_CACHE_DIR": str(folder())}, python=python)
        for python in (runs.python_of("2.0"), executable)
    )
    ratio, notices = new.seconds / old.seconds, new.errors.count("Compiling")
    return Check(
        f"{case}, first run",
        f"{new}; 2.0: {old}; {ratio:.2f} times as long; notices of compiling: {notices}",
        f"{MOST} at most, and one notice",
        ratio <= MOST and notices == 1,
    )
