"""The speed and accuracy that a release must reach: whole commands, beside earlier releases."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from sys import executable

from benchmarks.bench import Bench, coshare
from benchmarks.checks import POOLED, Check, Runs, speed
from benchmarks.double_weight import double_weight
from benchmarks.first_run import first_run
from benchmarks.guesses import guesses
from benchmarks.history import history
from benchmarks.outputs import SHARES, Output, read_table, worst_error
from benchmarks.stores import warm_neo4j
from benchmarks.turns import in_turns, medians

EPSILON, TOLERANCE = 0.01, 0.001
"""The default accuracy, where the top score is 1."""
TIME_LIMIT = 120
TINY = 60
"""Researchers in a university whose run is nothing but start-up."""
SEEDS = 4177, 1, 2
"""The seeds of the universities that are made at two sizes. The first is the worst known."""
MONTHS = 5
"""How often the office's short commands are timed, as one of them alone is mostly noise."""


def individual(name: str, runs: Runs) -> Iterator[Check]:
    """Check a run under individual quotas: its time and its proofs against earlier releases."""
    data = runs.bench.university(name)
    old, new = runs.earlier("1.0", data), runs.current(data)
    yield speed(data.name, new, old, 0.6, "1.0")
    yield speed(data.name, new, runs.earlier("2.0", data), 1, "2.0")
    outputs = new.output, old.output
    counts = [[output.proven_within(share) for share in SHARES] for output in outputs]
    widths = [(output.proven_widths.sum(), output.proven_widths.max()) for output in outputs]
    figures = (
        f"{count}, widths {total:.2f} in all and {widest:.3f} at most"
        for count, (total, widest) in zip(counts, widths, strict=True)
    )
    yield Check(
        f"{data.name}: proven within {', '.join(f'{share:.0%}' for share in SHARES)}",
        "; 1.0: ".join(figures),
        "none of these looser than 1.0",
        all(ours >= theirs for ours, theirs in zip(*counts, strict=True))
        and all(ours <= theirs for ours, theirs in zip(*widths, strict=True)),
    )
    if name == "chulalongkorn":
        total, was = (output.department_widths.sum() for output in outputs)
        case = f"{data.name}: departments' intervals added up"
        yield Check(case, f"{total:.2f}; 1.0: {was:.2f}", "1.5 at most", total <= 1.5)
    yield from _agreement(runs.bench, data.name, name, new.output, TOLERANCE)


def pooled(name: str, tolerance: float | None, most: float, runs: Runs) -> Iterator[Check]:
    """Check a run under pooled quotas: at most `most` times 2.0's time, and intervals no wider."""
    data = runs.bench.university(name)
    case = f"{data.name}, pooled, {f'±{tolerance}' if tolerance else 'default'}"
    flags = *POOLED, *(("--tolerance", tolerance) if tolerance else ())
    new, old = runs.current(data, *flags), runs.earlier("2.0", data, *flags)
    yield speed(case, new, old, most, "2.0")
    ours, theirs = new.output.department_widths, old.output.department_widths
    wider = (ours > theirs * (1 + 1e-9)).sum()
    yield Check(
        f"{case}: departments' intervals, the widest and all added up",
        f"{ours.max():.3f} and {ours.sum():.3f}; 2.0: {theirs.max():.3f} and {theirs.sum():.3f}; "
        f"{wider} of {len(ours)} are wider, by {(ours - theirs).clip(0).max():.3f} at most",
        "neither wider than 2.0",
        ours.max() <= theirs.max() and ours.sum() <= theirs.sum(),
    )
    yield from _agreement(runs.bench, case, f"{name}_pooled", new.output, tolerance or TOLERANCE)


def workers(runs: Runs) -> Iterator[Check]:
    """Check that two workers are nearly twice as fast as one, and give the same results."""
    data = runs.bench.university("sapienza685")
    start = runs.current(runs.bench.synthetic(TINY)).timing.seconds
    one, two = (runs.current(data, "--workers", count) for count in (1, 2))
    gain = (one.timing.seconds - start) / (two.timing.seconds - start)
    figures = f"{two.timing.seconds:.1f} s against {one.timing.seconds:.1f} s"
    yield Check(
        f"{data.name}, two workers against one",
        f"{figures}; less {start:.1f} s of start-up, {gain:.2f} times as fast",
        "1.7 at least",
        gain >= 1.7,
    )
    same = one.output.researchers.equals(two.output.researchers)
    yield Check(f"{data.name}, their results", "equal" if same else "differ", "equal", same)


def time_limit(runs: Runs) -> Iterator[Check]:
    """Check how narrow the proven intervals become in `TIME_LIMIT` seconds."""
    data = runs.bench.university("sapienza685")
    timing, output = runs.current(data, "--time-limit", TIME_LIMIT)
    within_2, within_1 = output.proven_within(0.02), output.proven_within(0.01)
    yield Check(
        f"{data.name}, --time-limit {TIME_LIMIT}",
        f"{timing}; {within_2} proven within 2%, {within_1} within 1%",
        "685 and 670",
        within_2 == len(output.researchers) and within_1 >= 670,
    )
    yield from _agreement(runs.bench, f"{data.name}, timed", "sapienza685", output, TOLERANCE)


def scale(runs: Runs) -> Iterator[Check]:
    """Check the time and the memory of a university ten times the size."""
    for seed in SEEDS:
        one, ten = (runs.current(runs.bench.scaled(size, seed)) for size in (1, 10))
        yield speed(f"seed {seed}, scale 10", ten, one, 13, "scale 1")
        size = ten.timing.megabytes
        yield Check(f"seed {seed}, scale 10: memory", f"{size:.0f} MB", "under 1000", size < 1000)


def real_valued(runs: Runs) -> Iterator[Check]:
    """Check the time on scores that all differ, against 2.0's on the classes behind them."""
    graded = runs.bench.university("chulalongkorn")
    data = runs.bench.real_valued(graded)
    for case, flags in ("pooled, ±0.05", (*POOLED, "--tolerance", 0.05)), ("individual", ()):
        new, old = runs.current(data, *flags), runs.earlier("2.0", graded, *flags)
        yield speed(f"{data.name}, {case}", new, old, 3, "2.0 on five classes")


def office(kind: str, runs: Runs) -> Iterator[Check]:
    """Check the office's daily commands against 2.0's. The two take turns, on new stores."""
    bench, pythons = runs.bench, (executable, runs.python_of("2.0"))
    data = bench.university("chulalongkorn")
    months = [partial(_office_month, bench, kind, data, python) for python in pythons]
    ours, theirs = map(medians, in_turns(months, MONTHS, swapping=True))
    for case, new in ours.items():
        old = theirs[case]
        figures = f"{new:.2f} s; 2.0: {old:.2f} s; {new / old:.2f} times as long"
        yield Check(f"{data.name}, {kind}: {case}", figures, "1.2 at most", new <= 1.2 * old)


def _office_month(bench: Bench, kind: str, data: Path, python: Path | str) -> dict[str, float]:
    """The seconds of each of the office's daily commands, on a new store."""
    folder, took = bench.folder(), {}
    with bench.store(kind) as store:

        def command(*arguments: object) -> float:
            return coshare(folder, *arguments, "--store", store, python=python).seconds

        took["import"] = command("import", data)
        took["the same import again"] = command("import", data, "--replace")
        command("compute", "--tolerance", 0.05)
        (folder / "news.csv").write_text("researcher_id,publication_id,score\nnewcomer,new,0.7\n")
        took["import of one new paper"] = command("import", "news.csv")
        took["compute after it"] = command("compute", "--tolerance", 0.05)
        command("select", "--out", "out")
        left_out = read_table(folder / "out" / "left_out.csv", "publication_id")
        took["pin"] = command("decide", "pin", left_out.index[left_out["reason"] == "tie"][0])
    return took


TARGETS: dict[str, Callable[[Runs], Iterator[Check]]] = {
    "sapienza685": partial(individual, "sapienza685"),
    "chulalongkorn": partial(individual, "chulalongkorn"),
    "workers": workers,
    "trento-pooled": partial(pooled, "trento", None, 1),
    "pooled-0.05": partial(pooled, "chulalongkorn", 0.05, 1),
    "real-valued": real_valued,
    "guesses": guesses,
    "first-run": first_run,
    "double-weight": double_weight,
    "pooled-0.01": partial(pooled, "chulalongkorn", 0.01, 0.6),
    "office": partial(office, "embedded"),
    "time-limit": time_limit,
    "warm-neo4j": warm_neo4j,
    "scale": scale,
    "office-neo4j": partial(office, "Neo4j"),
    "history": partial(history, "embedded"),
    "history-neo4j": partial(history, "Neo4j"),
    "pooled-default": partial(pooled, "chulalongkorn", None, 1),
}
"""Every target by the name that `--only` takes, the quickest first."""


def _agreement(
    bench: Bench, case: str, name: str, output: Output, tolerance: float
) -> Iterator[Check]:
    """Check a run against the values of a separate implementation, if the real data is given."""
    tables = {name: output.researchers}
    if name.endswith("_pooled"):
        tables[f"{name}_departments"] = output.departments
    for file, found in tables.items() if bench.data else ():
        expected = read_table(bench.expected(file), str(found.index.name))
        worst = worst_error(found, expected, EPSILON, tolerance)
        figures = f"the worst error is {worst:.2f} of what is allowed"
        yield Check(f"{case}: against {file}.csv", figures, "1 at most", worst <= 1)
