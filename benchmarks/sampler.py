"""The sampler beside its peers: permutations a second, and error against time on one core."""

import csv
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.bench import Bench, Row
from benchmarks.peers import by_algorithm_1, by_shapiq
from coshare.analytics.game.allocation import Game
from coshare.analytics.methods.fpras import draw
from coshare.analytics.plan import Accuracy, Plan
from coshare.analytics.reduce.layers import decompose
from coshare.analytics.runtime.compiled import Floats
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.permutations import batch_size, sample_batch
from coshare.analytics.solver import solve
from coshare.analytics.unsolved import UnsolvedPart
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.rules import load_rules
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read
from coshare.scheduler.workers import open_workers

Result = TypeVar("Result")
Curve = list[tuple[float, float]]


def sampler(bench: Bench) -> Iterator[Row]:
    """Against shapiq and against Algorithm 1 over SciPy."""
    data, rules = bench.university("sapienza685"), load_rules("vqr-2011-2014")
    assessment = Assessment(read([data], ReadOptions(rules)).dataset(), rules)
    game = assessment.game
    yield from _rates(game)
    if bench.data:
        with (bench.data / "expected" / f"{data.name}.csv").open() as file:
            expected = {row["id"]: float(row["shapley"]) for row in csv.DictReader(file)}
        curves = _curves(game, np.array([expected[key] for key in assessment.agent]))
        for name, curve in curves.items():
            yield name, ", ".join(f"{error:.2g} after {seconds:.1f} s" for seconds, error in curve)
        if bench.plot:
            _plot(curves, data.name, bench.plot)


def _timed(work: Callable[[], Result]) -> tuple[float, Result]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def _rates(game: Game) -> Iterator[Row]:
    """The best of three turns each. coshare samples every layer that its reductions leave."""
    layers = UnsolvedPart.of(decompose(game).pieces, np.zeros(game.size))
    size = batch_size(layers.joint)
    batches = [
        partial(sample_batch, layers.pieces, layers.known, (seed,), size) for seed in range(40)
    ]

    def sample(count: int) -> None:
        with open_workers(count) as workers:
            list(TaskRunner(workers).run(batches))

    contenders: dict[str, tuple[int, Callable[[], object]]] = {
        "shapiq over SciPy": (6, partial(by_shapiq, game, 6)),
        "Algorithm 1 over SciPy": (6, partial(by_algorithm_1, game, 6)),
        "coshare, 1 worker": (2 * size * len(batches), partial(sample, 1)),
        "coshare, 2 workers": (2 * size * len(batches), partial(sample, 2)),
    }
    turns = [[count / _timed(work)[0] for count, work in contenders.values()] for _ in range(3)]
    rates = np.max(turns, axis=0)
    for name, rate in zip(contenders, rates, strict=True):
        yield name, f"{rate:,.1f} permutations a second, {rate / rates[0]:,.1f} times shapiq"
    yield "2 workers against 1", f"{rates[3] / rates[2]:.2f} times"


def _curves(game: Game, truth: Floats) -> dict[str, Curve]:
    def error(estimate: Floats) -> float:
        return float(np.abs(estimate / UNITS - truth).max())

    def compiled(game: Game, permutations: int) -> Floats:
        return draw(game, truth, (0,), permutations).tally.mean

    curves: dict[str, Curve] = {}
    for name, estimator, counts in (
        ("shapiq over SciPy, error", by_shapiq, (2, 6, 18, 54)),
        ("Algorithm 1 over SciPy, error", by_algorithm_1, (2, 6, 18, 54)),
        ("Algorithm 1 compiled, error", compiled, (2000, 6000, 18_000, 54_000)),
    ):
        estimator(game, 1)
        timed = [_timed(partial(estimator, game, count)) for count in counts]
        curves[name] = [(seconds, error(estimate)) for seconds, estimate in timed]

    plan, solutions = Plan(accuracy=Accuracy(tolerance=0.001 * UNITS)), []
    for limit in (1, 1, 3, 9, 27):  # the first only loads the compiled code
        runner = TaskRunner(deadline=time.monotonic() + limit)
        solutions.append(_timed(partial(solve, game, plan, runner)))
    found = [(seconds, solution.intervals) for seconds, solution in solutions[1:]]
    curves["coshare, error"] = [(seconds, error(x.estimate)) for seconds, x in found]
    curves["coshare, widest proven interval"] = [
        (seconds, float((x.upper - x.lower).max()) / UNITS) for seconds, x in found
    ]
    return curves


def _plot(curves: Mapping[str, Curve], name: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for (label, curve), colour in zip(curves.items(), ("C1", "C3", "C2", "C0", "C0"), strict=True):
        axes.loglog(
            *np.transpose(curve), "o--" if "proven" in label else "o-", c=colour, label=label
        )
    axes.set(xlabel="Seconds on one core", ylabel="Points, worst researcher", title=name)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)
