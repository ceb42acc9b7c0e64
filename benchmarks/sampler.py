"""The solver beside its peers, on one core: permutations a second, and error against time.

Times are processor seconds, which other work on the machine disturbs less than the clock's.
"""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks import peers
from benchmarks.bench import Bench, Row
from benchmarks.outputs import read_table
from coshare.analytics.game.allocation import Game
from coshare.analytics.methods.fpras import draw
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.reduce.layers import decompose
from coshare.analytics.runtime.compiled import Floats
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.permutations import sample_batch
from coshare.analytics.solver import solve
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.rules import load_rules
from coshare.ingest.reading import ReadOptions, read

Result = TypeVar("Result")
Curve = list[tuple[float, float]]

PERMUTATIONS = 2, 6, 18
"""The peers' budgets: as many coalitions as so many permutations have."""
SECONDS = 0.3, 1, 3, 9
PROVEN = "coshare, widest proven interval"


def sampler(bench: Bench) -> Iterator[Row]:
    """Compare the solver with shapiq and the paper's Algorithm 1. Errors need the real data."""
    data, rules = bench.university("sapienza685"), load_rules("vqr-2011-2014")
    assessment = Assessment(read([data], ReadOptions(rules)).dataset(), rules)
    game = assessment.game
    yield from _rates(bench, game)
    if bench.data:
        expected = read_table(bench.expected(data.name), "id")["shapley"]
        curves = {}
        for name, curve in _curves(bench, game, expected[list(assessment.agent)].to_numpy()):
            if isinstance(curve, str):
                yield name, curve
                continue
            curves[name] = curve
            yield name, ", ".join(f"{error:.2g} after {seconds:.1f} s" for seconds, error in curve)
        if bench.plot:
            _plot(curves, data.name, bench.plot)


def _timed(work: Callable[[], Result]) -> tuple[float, Result]:
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def _ask_peer(
    bench: Bench, game: Game, estimator: str, permutations: tuple[int, ...]
) -> list[tuple[float, Floats]] | str:
    """A peer's seconds and values for each budget of permutations, or why there are none."""
    file = bench.folder() / "game.npz"
    problem = peers.Problem(game.graph.quota, game.value / UNITS, game.edge_agent, game.edge_good)
    np.savez(file, **problem._asdict())
    budgets = (str(count * game.size) for count in permutations)
    ended = subprocess.run(
        [str(bench.peers), "-P", peers.__file__, str(file), estimator, *budgets],
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    if ended.returncode:
        return f"not run: {(ended.stderr.splitlines() or ['it was stopped'])[-1]}"
    lines = map(json.loads, ended.stdout.splitlines())
    return [(seconds, np.array(values)) for seconds, values in lines]


def _rates(bench: Bench, game: Game) -> Iterator[Row]:
    """The permutations a second of each sampler. coshare's covers every layer that stays open."""
    for estimator in ("PermutationSamplingSV", peers.ALGORITHM_1):
        found = _ask_peer(bench, game, estimator, (3,))
        rate = found if isinstance(found, str) else f"{3 / found[0][0]:.1f} permutations a second"
        yield f"{estimator} over SciPy", rate
    sample = partial(sample_batch, decompose(game).pieces, np.zeros(game.size), (0,))
    sample(1)
    yield "coshare", f"{4000 / _timed(partial(sample, 2000))[0]:,.0f} permutations a second"


def _curves(bench: Bench, game: Game, truth: Floats) -> Iterator[tuple[str, Curve | str]]:
    """Each estimator's worst error against its processor seconds, or why it was not run."""

    def error(points: Floats) -> float:
        return float(np.abs(points - truth).max())

    for estimator in (*peers.SHAPIQ, peers.ALGORITHM_1):
        name = f"shapiq's {estimator}" if estimator in peers.SHAPIQ else f"{estimator} over SciPy"
        found = _ask_peer(bench, game, estimator, PERMUTATIONS)
        yield name, found if isinstance(found, str) else [(s, error(x)) for s, x in found]

    counts = 1, 2000, 8000, 32_000  # the first only loads the compiled code
    drawn = [_timed(partial(draw, game, truth, (0,), count)) for count in counts][1:]
    yield "Algorithm 1, compiled", [(s, error(x.sums.mean / UNITS)) for s, x in drawn]

    plan, solved = Plan(accuracy=TargetAccuracy(tolerance=0.001 * UNITS)), []
    solve(game, plan)  # compiles or loads all the code that a timed run can need
    for limit in SECONDS:
        runner = TaskRunner(clock=time.process_time, deadline=time.process_time() + limit)
        seconds, solution = _timed(partial(solve, game, plan, runner))
        solved.append((seconds, solution.intervals))
    yield "coshare", [(s, error(x.estimate / UNITS)) for s, x in solved]
    yield PROVEN, [(s, float((x.upper - x.lower).max()) / UNITS) for s, x in solved]


def _plot(curves: Mapping[str, Curve], name: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.6, 4.4), layout="constrained")
    axes = figure.subplots()
    for number, (label, curve) in enumerate(curves.items(), 1):
        ours = label.startswith("coshare")
        marker = "o" if ours else "sv^Dx+*P"[number % 8]
        style = marker + ("--" if label == PROVEN else "-")
        axes.loglog(*np.transpose(curve), style, c="C0" if ours else f"C{number}", label=label)
    axes.set(xlabel="Processor seconds", ylabel="Error of the worst researcher, points", title=name)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)
