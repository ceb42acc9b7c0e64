"""Run the benchmarks, and print their figures as Markdown, each as soon as it is known.

The exit code is 1 if a target is missed.
"""

import platform
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, Row
from benchmarks.checks import Runs
from benchmarks.commands import methods, runs, shapes, upkeep
from benchmarks.desk import desk
from benchmarks.explanations import explanations
from benchmarks.history import personal_data
from benchmarks.name_matching import name_matching
from benchmarks.sampler import sampler
from benchmarks.scenarios import scenarios
from benchmarks.selection import selection
from benchmarks.targets import TARGETS
from coshare.analytics.runtime.tasks import available_cores

SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    section.__name__: section
    for section in (
        runs,
        methods,
        sampler,
        shapes,
        upkeep,
        selection,
        explanations,
        name_matching,
        desk,
        scenarios,
        personal_data,
    )
}


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    names = [name for only in options.only for name in (TARGETS if only == "targets" else [only])]
    print(f"Python {platform.python_version()}, {platform.machine()}, {available_cores()} cores")
    with TemporaryDirectory() as scratch:
        paths = options.data, options.generator, options.plot, options.peers
        bench = Bench(Path(scratch), *paths, dict(options.baseline), options.history_runs)
        bench.warm_up()
        met = _check_targets(bench, [name for name in names if name in TARGETS])
        for name in filter(SECTIONS.__contains__, names):
            print(f"\n## {name}\n\n| case | figures |\n|---|---|", flush=True)
            for case, figures in SECTIONS[name](bench):
                print(f"| {case} | {figures} |", flush=True)
    return 0 if met else 1


def _check_targets(bench: Bench, names: Sequence[str]) -> bool:
    """Print the table of these targets, and return whether all are met."""
    if names:
        print(
            "\n## targets\n\n| case | figures | target | verdict |\n|---|---|---|---|", flush=True
        )
    shared, all_met = Runs(bench), True
    for name in names:
        for case, figures, target, met in TARGETS[name](shared):
            print(f"| {case} | {figures} | {target} | {'met' if met else 'MISSED'} |", flush=True)
            all_met &= bool(met)
    return all_met


def _parser() -> ArgumentParser:
    def path(text: str) -> Path:
        return Path(text).absolute()  # a virtual environment's Python is a link that must stay one

    def installation(text: str) -> tuple[str, Path]:
        release, _, folder = text.rpartition("=")
        return release or "1.0", path(folder)

    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=["targets", *TARGETS, *SECTIONS],
        default=["targets", *SECTIONS],
        metavar="NAME",
        help=f"all the `targets`, or some: {', '.join(TARGETS)}; sections: {', '.join(SECTIONS)}",
    )
    for name, text in {
        "data": "the real universities; default: synthetic ones",
        "generator": "a script run as SCRIPT FOLDER --scale N --seed S",
        "plot": "where to save error against time (needs --data)",
    }.items():
        parser.add_argument(f"--{name}", type=path, help=text)
    parser.add_argument(
        "--baseline",
        type=installation,
        action="append",
        default=[],
        metavar="RELEASE=PATH",
        help="a virtual environment with release 1.0 or 2.0; default: install it from git",
    )
    parser.add_argument(
        "--peers",
        type=path,
        default=Path(sys.executable),
        help="a Python with shapiq; its newest estimators need 3.12 and xgboost; default: this one",
    )
    parser.add_argument(
        "--history-runs", type=int, default=Bench.history_runs, help="the long history's length"
    )
    return parser


if __name__ == "__main__":
    sys.exit(main())
