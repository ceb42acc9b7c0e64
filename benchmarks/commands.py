"""The sections that time whole commands, each in a process of its own."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from shutil import copytree

from benchmarks.bench import STORES, Bench, Row, Timing, coshare
from benchmarks.outputs import Output
from benchmarks.service import load_test


def runs(bench: Bench) -> Iterator[Row]:
    """Time `coshare run` on both stores, with and without the compiler's cache."""
    hard, large = bench.university("sapienza685"), bench.university("chulalongkorn")
    yield "--help", f"{coshare(bench.folder(), '--help').seconds:.2f} s"
    for data in (hard, large):
        for kind in STORES:
            with bench.store(kind) as store:
                timing, outcome = _run(bench, data, "--store", store)
            yield f"{data.name}, {kind}", f"{timing}; {outcome}"
    timing, _ = _run(bench, hard, variables={"NUMBA_CACHE_DIR": str(bench.folder())})
    yield (
        f"{hard.name}, first run",
        f"{timing}; says that it compiles: {'Compiling' in timing.errors}",
    )


def methods(bench: Bench) -> Iterator[Row]:
    """Time `--method bounds`, and a run whose scores are counts of citations."""
    hard, large = bench.university("sapienza685"), bench.university("chulalongkorn")
    cases = [(hard, ["--method", "bounds"])]
    if bench.data:
        cited = copytree(large, bench.folder() / f"{large.name} by citations")
        header, rows = (cited / "publications.csv").read_text().split("\n", 1)
        header = header.replace("score", "class_score").replace("citations", "score")
        (cited / "publications.csv").write_text(f"{header}\n{rows}")
        cases.append((cited, []))
    for data, flags in cases:
        yield " ".join([data.name, *flags]), "{}; {}".format(*_run(bench, data, *flags))


def shapes(bench: Bench) -> Iterator[Row]:
    """Time a large import, and runs on a crowd of co-authors and on a long chain of them."""
    large = bench.scaled(10)
    for kind in STORES:
        with bench.store(kind) as store:
            timing = coshare(bench.folder(), "import", large, "--store", store)
        yield f"import {large.name}, {kind}", str(timing)

    awkward = {
        "300 authors of the same 3 papers": [(a, p) for a in range(300) for p in range(3)],
        "a chain of 20,000, one product each": [(p + a, p) for p in range(19_999) for a in (0, 1)],
    }
    for name, links in awkward.items():
        table = bench.folder() / "flat.csv"
        rows = "".join(f"R{author},P{paper},1,1\n" for author, paper in links)
        table.write_text(f"researcher_id,publication_id,score,quota\n{rows}")
        yield name, "{}; {}".format(*_run(bench, table))


def upkeep(bench: Bench) -> Iterator[Row]:
    """Time what a standing installation does all day: small runs, reports, and serving."""
    data, folder = bench.university("chulalongkorn"), bench.folder()
    news = folder / "news.csv"
    news.write_text("researcher_id,publication_id,score\nnewcomer,new paper,0.7\n")
    for kind in STORES:
        with bench.store(kind) as store:
            compute = "compute", "--store", store
            coshare(folder, "import", data, "--store", store)
            coshare(folder, *compute)
            yield f"compute, nothing changed, {kind}", str(coshare(folder, *compute))
            coshare(folder, "import", news, "--store", store)
            yield f"compute, one new paper, {kind}", str(coshare(folder, *compute))
            yield f"report, {kind}", str(coshare(folder, "report", "--out", kind, "--store", store))
        with bench.store(kind) as store:
            figures = load_test(data, store).items()
        yield f"service under load, {kind}", ", ".join(f"{name} {x:.4g}" for name, x in figures)


def _run(
    bench: Bench, data: Path, *flags: object, variables: Mapping[str, str] | None = None
) -> tuple[Timing, str]:
    folder = bench.folder()
    timing = coshare(folder, "run", data, "--out", "out", *flags, variables=variables)
    return timing, Output(folder / "out").summary()
