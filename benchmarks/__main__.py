"""Run the benchmarks, and print their figures as Markdown."""

import platform
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, Row, coshare
from benchmarks.commands import methods, runs, scale, upkeep
from benchmarks.sampler import sampler
from coshare.scheduler.workers import available_cores

SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    section.__name__: section for section in (runs, methods, sampler, scale, upkeep)
}


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--data", type=path, help="the real universities; default: synthetic ones")
    parser.add_argument("--generator", type=path, help="a script run as SCRIPT FOLDER --scale N")
    parser.add_argument("--plot", type=path, help="where to save error against time (needs --data)")
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {available_cores()} cores")
    with TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), options.data, options.generator, options.plot)
        for rules in ("vqr-2011-2014", "vqr-2020-2024"):  # fills the compiler's cache
            flags = "--rules", rules, "--tolerance", 0.05
            coshare(bench.folder(), "run", bench.scaled(1), "--out", "out", *flags)
        for name in options.only:
            print(f"\n## {name}\n\n| case | figures |\n|---|---|")
            for case, figures in SECTIONS[name](bench):
                print(f"| {case} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
